"""One seeded history: a user who changes the input, and runs jobs that things happen to."""

import re
import uuid
import warnings
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, partial
from random import Random
from types import SimpleNamespace
from unittest.mock import patch

import fsspec

from raybook.errors import JobError, LossWarning, RaybookError
from raybook.job import (
    execution,
    folder_job,
    lease,
    output_folder,
    prescan,
    probes,
    report,
    run,
    shards,
    sources,
    worker,
)
from raybook.job.request import Request
from raybook.progress import ProgressCallback
from raybook.storage import conditional_writes, locations, retry, urls
from tests.job.simulation import stand_ins
from tests.job.simulation.rules import DERIVED, FOREIGN, OUTPUT, SUCCESS, Rules
from tests.job.simulation.stores import Conditional, Disk, ObjectStore, PlainDisk, Storage
from tests.job.simulation.world import World

NEVER = float("inf")
_LITTER = re.compile(f"{OUTPUT}/.*(raybook-draft|raybook-backup|lease)")
MAIN, OTHER = "root/in/", "root/other/"
# fsspec takes longer to parse a URL than the simulation takes to answer it.
_resolve = cache(fsspec.core.url_to_fs)


@dataclass
class Trouble:
    """Shares of all calls, and the numbers of single ones."""

    failures: float = 0
    refusals: float = 0
    delays: float = 0
    lost_workers: float = 0
    outage: range = range(0)
    kill_at: float = NEVER
    interrupt_at: float = NEVER
    freeze_at: float = NEVER
    has_no_cluster: bool = False
    longest_shard: float = 1

    @classmethod
    def draw(cls, random):
        """Each kind is left out of most runs, so that it cannot always hide the others."""
        call = partial(random.randint, 1, random.choice([40, 100, 200]))
        kinds = {
            "failures": random.choice([0.03, 0.15]),
            "refusals": random.choice([0.01, 0.04]),
            "delays": 0.1,
            "lost_workers": 0.3,
            "outage": range(start := call(), start + random.randint(5, 20)),
            "kill_at": call(),
            "freeze_at": call(),
            "longest_shard": 25,
        }
        rare = {"interrupt_at": call(), "has_no_cluster": True}
        drawn = {name: value for name, value in kinds.items() if random.random() < 0.3}
        return cls(**drawn, **{name: rare[name] for name in rare if random.random() < 0.07})


@dataclass(eq=False)
class Job(ProgressCallback):
    history: "History" = field(repr=False)
    folder: str = MAIN
    model: str = "first"
    overwrite: bool = False
    prune: bool = False
    trouble: Trouble = field(default_factory=Trouble)
    calls, started, ended, has_marked_success, report, error = 0, NEVER, NEVER, False, None, None

    def start(self, delay=0.0):
        world, random = self.history.world, self.history.random
        bad_node = {"bad": random.choice([self.folder, OUTPUT])} if random.random() < 0.2 else {}
        self.nodes = bad_node | dict.fromkeys("ab"[: random.randint(1, 2)])
        self.driver = world.new_process(self, random.choice(["laptop", "head"]))
        self.task = world.spawn(self.driver, self._run, delay)
        return self

    def kill(self):
        """Its workers learn of it later."""
        world = self.history.world
        lag = self.history.random.choice([0, 1, 40])
        for process in world.processes:
            if process.job is self:
                process.dies_at = min(
                    process.dies_at, world.now + lag * (process is not self.driver)
                )

    def reach_cluster(self):
        if self.trouble.has_no_cluster:
            raise JobError("Cannot join the Ray cluster.")

    def notice(self, message):
        self.history.note(f"process {self.driver.pid}: {message}")

    def _run(self):
        history, self.started = self.history, self.history.world.now
        history.rules.jobs.append(self)
        self.notice(f"starts {self}")
        source, target = (f"{history.protocol}://{path}" for path in (self.folder, OUTPUT))
        choices = {"overwrite": self.overwrite, "prune": self.prune, "product": stand_ins.Rows()}
        try:
            self.report = run.run_parse(
                Request(source + history.glob, target, self.model, callback=self, **choices)
            )
            history.rules.require(self.has_marked_success, "a job ended well without _SUCCESS")
        except (RaybookError, KeyboardInterrupt) as error:
            self.error = str(error)
        finally:
            self.ended = history.world.now
            self.notice(f"ends: {'done' if self.report else self.error or 'killed'}")


class Reader(Job):
    """A second job, whose input is the output folder, whatever state that is in."""

    def _run(self):
        history = self.history
        self.notice("starts to read the output")
        source, target = (f"{history.protocol}://{path}" for path in (OUTPUT, DERIVED))
        choices = {"prune": True, "product": stand_ins.Rows(), "callback": self}
        with suppress(RaybookError, KeyboardInterrupt):
            self.report = run.run_parse(Request(f"{source}/*.parquet", target, "first", **choices))


class History:
    def __init__(self, seed):
        self.random, self.world, self.log = Random(seed), World(), []
        self.rules = Rules(self.world)
        self.storage = Storage(self.world, self.random, self._on_change)
        self.rules.files = self.storage.files
        self.protocol = self.random.choices([ObjectStore, Disk, PlainDisk], [4, 3, 1])[0].protocol
        if self.protocol == PlainDisk.protocol:
            self.storage.conditions = "not understood"
        self._fatal_share = self.random.choice([0, 0, 0, 0.03])
        self._has_readers = self.random.random() < 0.25
        self.glob = self.random.choice(["", "", "*/*", "**/*.txt"])
        self._unplugged = {}

    def note(self, event):
        self.log.append(f"{self.world.now:8.2f} {event}")

    def run(self):
        """The rules that were broken."""
        random = self.random
        self.storage.put(FOREIGN, b"mine")
        for folder in (f"{MAIN}a", f"{MAIN}a", f"{MAIN}b", OTHER + random.choice("ac")):
            self._write(f"{folder}/{random.randrange(4)}.txt")
        with self._simulated():
            for _ in range(random.randint(1, 4)):
                self._disturbed_run()
                self.world.now += random.choice([0.1, 30])
                for _ in range(random.randint(0, 2)):
                    self._change_input()
                if self.rules.violations:
                    return self.rules.violations
            self._undisturbed_run()
        return self.rules.violations

    def _disturbed_run(self):
        random = self.random
        allowed = {"overwrite": random.random() < 0.1, "prune": random.random() < 0.1}
        Job(self, trouble=Trouble.draw(random), **allowed).start()
        while random.random() < 0.3:
            other = random.choice([{}, {}, {"folder": OTHER}, {"model": "second"}])
            rival = Job(
                self, overwrite=random.random() < 0.3, trouble=Trouble.draw(random), **other
            )
            rival.start(random.uniform(0, random.choice([0.1, 5, 20])))
        while random.random() < 0.3:
            user = self.world.new_process(None, "user")
            self.world.spawn(user, self._change_input, random.uniform(0.01, random.choice([4, 20])))
        if self._has_readers:
            Reader(self).start(random.uniform(0, random.choice([5, 15, 60])))
        self.world.run()

    def _undisturbed_run(self):
        """The same command, with an option only where it has good reason to ask for one."""
        require, jobs = self.rules.require, self.rules.jobs
        self._plug_in()
        self.world.now += 1
        last = self._alone()
        if "--overwrite" in (last.error or ""):
            others = [job for job in jobs if (job.folder, job.model) != (MAIN, "first")]
            require(others, "the same command was refused")
            last = self._alone(overwrite=True)
        elif "--prune" in (last.error or ""):
            has_parquet = any(path.endswith(".parquet") for path in self.rules.seen)
            require(self.rules.deleted_at or has_parquet, "the same input was refused")
            last = self._alone(prune=True)
        require(last.report, f"an undisturbed run failed: {last.error}")
        if last.report:
            require(SUCCESS in self.storage.files, "an undisturbed run left no _SUCCESS")
            self.rules.check_success(last)
            again = self._alone().report
            require(again and not again["run"]["shards"], "a finished job was done again")
            litter = [path for path in self.storage.files if _LITTER.match(path)]
            require(not litter, f"a finished job left {litter}")
            if self._has_readers:
                self._read_finished_output()

    def _read_finished_output(self):
        Reader(self).start()
        self.world.run()
        is_marked = f"{DERIVED}/_SUCCESS" in self.storage.files
        self.rules.require(is_marked, "a reader of the finished output left no _SUCCESS")

    def _alone(self, **allowed):
        alone = Job(self, **allowed).start()
        self.world.run()
        return alone

    def _change_input(self):
        random, files = self.random, self.storage.files
        present = sorted(path for path in files if path.startswith(MAIN))
        kind = random.choice(["add", "change", "change", "delete", "rename", "unplug", "parquet"])
        if self._unplugged and random.random() < 0.5:
            self._plug_in()
        elif kind == "add":
            self._write(f"{MAIN}{random.choice('ac')}/{random.randrange(6)}.txt")
        elif kind == "change":
            self._write(random.choice(present))
        elif kind == "parquet":
            folders = sorted({path.rpartition("/")[0] for path in present})
            for number in range(random.choice([1, 6])):
                self._write(f"{folders[number % len(folders)]}/{number}.parquet")
        elif kind == "unplug":
            for path in (path for path in present if path.startswith(f"{MAIN}b/")):
                self._unplugged[path] = files[path]
                self._set(path, None)
        elif sum(path.endswith(".txt") and "/b/" not in path for path in present) > 1:
            path = random.choice(present)
            self.rules.deleted_at[path] = self.world.now
            self._set(path, None)
            if kind == "rename":
                self._write(f"{MAIN}a/renamed-{random.randrange(9)}.txt")

    def _plug_in(self):
        while self._unplugged:
            self._set(*self._unplugged.popitem())

    def _write(self, path):
        random, version = self.random, len(self.rules.lines) + 1
        endings = {
            "": 0.9,
            f" {stand_ins.UNREADABLE}": 0.1,
            f" {stand_ins.FATAL}": self._fatal_share,
        }
        lines = [
            f"{path} {version} {number}"
            + random.choices(list(endings), endings.values())[0] * (number > 0)
            for number in range(random.choice([1, 3, 3, 10, 16]))
        ]
        self.rules.lines[path, version] = lines
        self.storage.put(path, "".join(f"{line}\n" for line in lines).encode())
        self._set(path, self.storage.files[path])

    def _set(self, path, file):
        if file:
            self.storage.files[path] = file
        else:
            del self.storage.files[path]
        version = file and int(file.data.split()[1])
        self.rules.seen[path].append((self.world.now, version))
        self.note(f"the user: {path} is now {f'version {version}' if file else 'away'}")

    def _on_change(self, job, path, data):
        self.note(f"process {job.driver.pid}: {'removes' if data is None else 'writes'} {path}")
        self.rules.on_change(job, path, data)

    @contextmanager
    def _simulated(self):
        world, random = self.world, self.random
        replacements = [
            (ObjectStore, "storage", self.storage),
            (uuid, "uuid4", lambda: uuid.UUID(int=random.getrandbits(128))),
            (retry, "random", random),
            (locations, "_resolve", lambda access: _resolve(access.url)),
            *((module, "time", world.as_time()) for module in (retry, lease, output_folder)),
            (lease, "threading", world.as_threading()),
            (lease, "os", world.as_os()),
            (lease, "_pid_space", lambda: world.process.machine),
            (folder_job, "start_pool", partial(stand_ins.Pool.start, world, random)),
            (run, "Model", SimpleNamespace(load=stand_ins.load_model)),
            (sources, "read_part", stand_ins.read_part),
            (prescan, "count_lines", stand_ins.count_lines),
            (probes, "most_parts", lambda *file: None),
            (worker, "read_ahead", iter),
            (execution, "read_schema", lambda url: None),
            *((module, "peak_memory", int) for module in (worker, report)),
            (shards, "SMALLEST_SHARD_BYTES", 100),
            (shards, "ENOUGH_SHARDS", 12),
            (output_folder, "_MAX_JOURNAL_FILES", 3),
        ]
        with ExitStack() as stack:
            for module, name, value in replacements:
                stack.enter_context(patch.object(module, name, value))
            stack.enter_context(warnings.catch_warnings(action="ignore", category=LossWarning))
            yield


urls.OBJECT_STORES.add(ObjectStore.protocol)
for store in (ObjectStore, Disk, PlainDisk):
    fsspec.register_implementation(store.protocol, store, clobber=True)
for store in (ObjectStore, Disk):
    conditional_writes.STORES[store.protocol] = Conditional
