"""An object store and a network disk, any call to which may fail, lag, half happen or be fatal."""

import io
from pathlib import Path
from typing import NamedTuple

from fsspec import AbstractFileSystem
from greenlet import getcurrent

from raybook.storage.conditional_writes import (
    ConditionalStore,
    UnsupportedConditionError,
    Versioned,
)
from tests.job.simulation.world import Killed

# What a store does with the condition of a write. On the first two, compare-and-swap is atomic.
CONDITIONS = ("enforced", "unquoted only", "always refused", "not understood", "ignored")
# When a rename does nothing, and reports no error.
SILENT_RENAMES = ("never", "onto a file", "at random")
_MOST_CALLS = 20_000


class File(NamedTuple):
    data: bytes
    version: int


class Storage:
    """The files, and the fate of each call. `on_change` sees a job's change before it is made."""

    def __init__(self, world, random, on_change):
        self.files = {}
        self._world, self._random, self._on_change = world, random, on_change
        self._versions = 0
        self.conditions = random.choices(CONDITIONS, [5, 2, 1, 1, 1])[0]
        self.silent_renames = random.choice(SILENT_RENAMES)

    @property
    def is_atomic(self):
        return self.conditions in CONDITIONS[:2]

    def skips_rename(self, job, path):
        if self.silent_renames == "at random":
            return self._random.random() < job.trouble.failures
        return self.silent_renames == "onto a file" and path in self.files

    def put(self, path, data):
        self._versions += 1
        self.files[path] = File(data, self._versions)

    def change(self, job, path, data):
        if data is None and path not in self.files:
            return
        self._on_change(job, path, data)
        if data is None:
            del self.files[path]
        else:
            self.put(path, data)

    def call(self, path, effect, half=None, is_guarded=False):
        """`effect` and `half` take the job. A guarded call is one that follows a lease's check."""
        world, random = self._world, self._random
        process = world.process
        job, trouble = process.job, process.job.trouble
        world.sleep(0)
        job.calls += 1
        if job.calls == _MOST_CALLS:
            job.history.rules.require(False, f"a job calls {path} without end")
            job.kill()
        is_driver = getcurrent() is job.task
        if job.calls == trouble.kill_at:
            job.kill()
            if process is job.driver:  # What it had sent may arrive after its death.
                self._arrive_late(random.choice([effect, half, None]), job)
                raise Killed
        if is_driver and job.calls >= trouble.interrupt_at:
            trouble.interrupt_at = float("inf")
            raise KeyboardInterrupt
        # No lease can stop a process that stalls between its check and its write. Where the
        # store has no atomic write, every renewal of the lease is such a check and write.
        may_freeze = is_driver and not is_guarded and self.is_atomic
        freezes = may_freeze and job.calls >= trouble.freeze_at
        if freezes:
            trouble.freeze_at = float("inf")
        self._travel(freezes and random.random() < 0.5)

        if process.is_refused and path.startswith(process.is_refused):
            raise PermissionError("Forbidden on this machine")
        if random.random() < trouble.refusals:
            raise PermissionError("Forbidden")
        if random.random() < trouble.failures or job.calls in trouble.outage:
            if not is_guarded and random.random() < 0.2:
                self._arrive_late(effect, job)
            else:
                _quietly(random.choice([effect, half, None, None]), job)
            raise ConnectionError("Connection reset")
        result = effect(job)
        self._travel(freezes)
        return result

    def _travel(self, freezes):
        world, random = self._world, self._random
        if freezes:
            world.process.frozen_until = world.now + random.uniform(10, 60)
        is_slow = random.random() < world.process.job.trouble.delays
        world.sleep(random.uniform(0, 0.5 if is_slow else 0.02))

    def _arrive_late(self, effect, job):
        network = self._world.new_process(job, "network")
        self._world.spawn(network, lambda: _quietly(effect, job), self._random.uniform(0, 2))


def _quietly(effect, job):
    try:
        return effect and effect(job)
    except FileNotFoundError:
        return None


class ObjectStore(AbstractFileSystem):
    protocol = "objects"
    storage = None

    def ls(self, path, detail=True, **options):
        def listing(job):
            below = (name for name in self.storage.files if name.startswith(f"{path}/"))
            children = {"/".join(name.split("/")[: path.count("/") + 2]) for name in below}
            if not children:
                raise FileNotFoundError(path)
            return [self._entry(child) for child in sorted(children)]

        path = self._strip_protocol(path)
        return self.storage.call(path, listing)

    def info(self, path, **options):
        path = self._strip_protocol(path)
        return self.storage.call(path, lambda job: self._entry(path))

    def cat_file(self, path, **options):
        return self.storage.call(path, lambda job: self._data(path))

    def open(self, path, mode, **options):
        return _Reader(self, path, self.cat_file(path))

    def put_file(self, source, path, **options):
        data = Path(source).read_bytes()
        self._guarded(path, lambda job: self.storage.change(job, path, data))

    def rm(self, paths, **options):
        def remove(some):
            return lambda job: [self.storage.change(job, path, None) for path in some]

        self._guarded(paths[0], remove(paths), remove(paths[::2]))

    def rm_file(self, path):
        self.rm([path])

    def pipe_file(self, path, data):
        self._guarded(path, lambda job: self.storage.change(job, path, data))

    def _guarded(self, path, effect, half=None):
        self.storage.call(path, effect, half, is_guarded=True)

    def _data(self, path):
        if path not in self.storage.files:
            raise FileNotFoundError(path)
        return self.storage.files[path].data

    def _entry(self, path):
        if file := self.storage.files.get(path):
            return {"name": path, "type": "file", "size": len(file.data), "ETag": file.version}
        if any(name.startswith(f"{path}/") for name in self.storage.files):
            return {"name": path, "type": "directory", "size": 0}
        raise FileNotFoundError(path)


class Disk(ObjectStore):
    """A file can be seen half written here, so publishing takes a rename."""

    protocol = "disk"

    def makedirs(self, path, exist_ok):
        pass

    def put_file(self, source, path, **options):
        def write(some):
            return lambda job: self.storage.change(job, path, some)

        data = Path(source).read_bytes()
        self._guarded(path, write(data), write(data[: len(data) // 2]))

    def mv(self, source, path, **options):
        def rename(job):
            data = self._data(source)
            if not self.storage.skips_rename(job, path):
                self.storage.change(job, path, data)
                del self.storage.files[source]

        self._guarded(path, rename)


class PlainDisk(Disk):
    """It has no conditional writes or locks, like HDFS, so the lease is written and renamed."""

    protocol = "plain"


class Conditional(ConditionalStore):
    def read(self, path):
        return self.fs.storage.call(path, lambda job: self._current(path))

    def write(self, path, new, version):
        storage = self.fs.storage

        def write_if_unchanged(job):
            current = self._current(path).version
            if storage.conditions == "not understood":
                return None
            holds = {
                "enforced": version == current,
                "unquoted only": version == (current and current.strip('"')),
                "always refused": False,
                "ignored": True,
            }[storage.conditions]
            if holds:
                storage.change(job, path, new)
            return holds

        if (is_written := storage.call(path, write_if_unchanged)) is None:
            raise UnsupportedConditionError
        return is_written

    def _current(self, path):
        file = self.fs.storage.files.get(path)
        return Versioned(file.data, f'"{file.version}"') if file else Versioned(None, None)


class _Reader(io.BytesIO):
    """Each read gets a piece of whatever the file holds by then."""

    def __init__(self, store, path, data):
        super().__init__(data)
        self._store, self._path = store, path

    def read(self, size):
        start = self.tell()
        piece = self._store.cat_file(self._path)[start : start + min(size, 400)]
        self.seek(start + len(piece))
        return piece
