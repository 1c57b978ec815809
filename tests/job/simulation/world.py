"""Processes and threads that take turns on a simulated clock, so that a seed fixes all they do."""

import heapq
import itertools
from dataclasses import dataclass
from types import SimpleNamespace

from greenlet import getcurrent, greenlet


class Killed(BaseException):
    """Unwinds a dead process. Its `finally` blocks run, but whatever they wait for raises again."""


@dataclass(eq=False)
class Process:
    job: object
    pid: int
    machine: str
    is_refused: str | None = None  # the folder that this machine may not use
    dies_at: float = float("inf")
    frozen_until: float = 0.0


class World:
    def __init__(self):
        self.now = 0.0
        self.processes = []
        self._agenda, self._turns = [], itertools.count()
        self._scheduler = getcurrent()

    @property
    def process(self):
        return getcurrent().process

    def new_process(self, job, machine, **traits):
        self.processes.append(Process(job, len(self.processes), machine, **traits))
        return self.processes[-1]

    def spawn(self, process, function, delay=0.0):
        def live():
            try:
                self.sleep(delay)
                function()
            except Killed:
                pass

        task = greenlet(live, self._scheduler)
        task.process = process
        self.wake(task, self.now)
        return task

    def wake(self, task, when):
        task.turn = next(self._turns)
        heapq.heappush(self._agenda, (when, task.turn, task))

    def run(self):
        while self._agenda:
            when, turn, task = heapq.heappop(self._agenda)
            if turn == task.turn and not task.dead:
                self.now = when
                task.switch()

    def sleep(self, seconds):
        process, until = self.process, self.now + seconds
        while True:
            if self.now >= process.dies_at:
                raise Killed
            if until is None:
                if self.now >= process.frozen_until:
                    return
                until = process.frozen_until
            self.wake(getcurrent(), until)
            self._scheduler.switch()
            until = None

    def as_time(self):
        return SimpleNamespace(monotonic=lambda: self.now, sleep=self.sleep)

    def as_os(self):
        def kill(pid, signal):
            if self.processes[pid].dies_at <= self.now:
                raise ProcessLookupError

        return SimpleNamespace(getpid=lambda: self.process.pid, kill=kill)

    def as_threading(self):
        world = self

        class Thread:
            def __init__(self, target, args, daemon):
                self._run = lambda: target(*args)

            def start(self):
                self._task = world.spawn(world.process, self._run)

            def join(self):
                while not self._task.dead:
                    world.sleep(0.02)

        class Event:
            _is_set, _waiter = False, None

            def set(self):
                self._is_set = True
                if self._waiter is not None:
                    world.wake(self._waiter, world.now)

            def wait(self, seconds):
                if not self._is_set:
                    self._waiter = getcurrent()
                    world.sleep(seconds)
                    self._waiter = None
                return self._is_set

        class Lock:
            _is_held = False

            def __enter__(self):
                while self._is_held:
                    world.sleep(0.02)
                self._is_held = True

            def __exit__(self, *error):
                self._is_held = False

        return SimpleNamespace(Thread=Thread, Event=Event, Lock=Lock)
