"""The promises, checked at every change to the output by one who knows all that has happened.

Nothing here reads the job record. A line of input is `PATH VERSION NUMBER`, and a row of output is
that line, the number that the job gave it, and the model.
"""

import json
from collections import defaultdict

from raybook.storage.renaming import backup_path
from tests.job.simulation.stand_ins import FATAL, UNREADABLE

OUTPUT = "root/out"
SUCCESS = f"{OUTPUT}/_SUCCESS"
DERIVED = "root/derived"  # the output of a job that reads OUTPUT
FOREIGN = f"{OUTPUT}/notes.txt"


class Rules:
    def __init__(self, world):
        self.files = {}
        self.jobs = []
        self.violations = []
        self.lines = {}  # of every version of every input
        self.seen = defaultdict(list)  # for each input, when it became which version, or None
        self.deleted_at = {}
        self._world = world
        self._written = {}
        self._writers = []
        self._finished_outputs = []  # the lines under each _SUCCESS so far
        self._rejected = set()

    def require(self, holds, rule):
        if not holds:
            self.violations.append(f"at {self._world.now:.2f} s, {rule}")

    def on_change(self, job, path, data):
        if path.startswith(f"{DERIVED}/"):
            if path == f"{DERIVED}/_SUCCESS" and data is not None:
                is_whole = self._lines_in(DERIVED) in self._finished_outputs
                self.require(is_whole, "a reader's _SUCCESS covers an unfinished input")
            return
        self.require(path.startswith(f"{OUTPUT}/") and path != FOREIGN, f"{path} was touched")
        if not (_is_shard(path) or _is_rejects(path) or path.endswith(("_SUCCESS", "job.json"))):
            return
        if job not in self._writers:
            self._writers.append(job)
        self.require(job is self._writers[-1], f"{path} was changed amid another job's changes")
        if path == SUCCESS and data is not None:
            self.check_success(job)
            job.has_marked_success = True
            self._finished_outputs.append(self._lines_in(OUTPUT))
        elif _is_shard(path) or _is_rejects(path):
            self.require(SUCCESS not in self.files, f"{path} changed under _SUCCESS")
        if _is_rejects(path) and data is not None:
            self._check_rejects(job, data)
        if _is_shard(path):
            # The old file may have been renamed to make room.
            names = [name for name in (path, backup_path(path)) if name in self.files]
            if old := self._rows(names[:1] if data is not None or path in self.files else []):
                self._check_loss(job, path, old, None if data is None else json.loads(data))
            self._written[path] = self._world.now, job

    def check_success(self, job):
        """One whole version of every input, once, and nothing else."""
        rows = self._rows(filter(_is_shard, self.files))
        self.require({model for *_, model in rows} <= {job.model}, "_SUCCESS covers another model")
        found = defaultdict(list)
        for line, number, _ in [*rows, *self._rejects()]:
            path, version, written_number = line.split()[:3]
            is_in_place = number == int(written_number) or path.endswith(".parquet")
            is_in_place = is_in_place or number is None  # Its worker died.
            self.require(is_in_place, f"{line} was numbered {number}")
            found[path].append((int(version), line))
        for path, lines in found.items():
            version = lines[0][0]
            is_whole = sorted(line for _, line in lines) == sorted(self.lines[path, version])
            self.require(is_whole, f"_SUCCESS covers no one whole version of {path}")
            is_current = path.startswith(job.folder) and version in self._versions(path, job)
            self.require(is_current, f"_SUCCESS covers version {version} of {path}, not the input")
        self.require(found, "_SUCCESS covers nothing")
        kinds = _kinds(found)
        for path in self._steady_inputs(job):
            is_chosen = path.rpartition(".")[2] in kinds
            self.require(path in found or not is_chosen, f"_SUCCESS does not cover {path}")

    def _check_rejects(self, job, data):
        """A sound row is blamed only where workers die for no reason, again and again."""
        for line in (json.loads(row)["id"] for row in data.splitlines()):
            self._rejected.add(line)
            is_bad = line.endswith((UNREADABLE, FATAL))
            self.require(is_bad or job.trouble.lost_workers, f"{line} was rejected")

    def _lines_in(self, folder):
        shards = (
            path for path in self.files if path.startswith(folder) and path.endswith(".parquet")
        )
        return sorted(line for line, *_ in self._rows(shards))

    def _check_loss(self, job, path, old, new):
        """Nothing finished goes unless it has been replaced, or the user has let it go."""
        source, (since, writer) = old[0][0].split()[0], self._written[path]
        later = [other for other in self.jobs if other is not writer and other.ended >= since]
        if new is not None:
            is_same_job = (writer.folder, writer.model) == (job.folder, job.model)
            is_allowed = is_same_job or any(other.overwrite for other in later)
            self.require(is_allowed, f"another job replaced {path} without --overwrite")
            return
        others = self._rows(name for name in self.files if _is_shard(name) and name != path)
        remaining = {line for line, *_ in others}
        if not self._is_held(source, remaining):
            is_forced = any(other.overwrite or other.prune for other in later)
            is_deleted = self.deleted_at.get(source, -1) >= writer.started
            self.require(is_forced or is_deleted, f"{path} was removed, but {source} never was")
            # Another input's file of the same name may be its replacement.
            namesake = job.folder + source.split("/", 2)[2]
            steady = self._steady_inputs(job)
            unparsed = [path for path in steady if not self._is_held(path, remaining)]
            is_done = _kinds(line.split()[0] for line in remaining) - _kinds(unparsed)
            is_replaced = is_done or not steady or self._is_held(namesake, remaining)
            self.require(is_replaced, f"{path} was removed before its replacement was published")

    def _is_held(self, path, lines):
        versions = (version for _, version in self.seen.get(path, ()) if version)
        return any(
            all(line in lines or line in self._rejected for line in self.lines[path, version])
            for version in versions
        )

    def _versions(self, path, job):
        """What an input has been while a job ran."""
        before = [version for when, version in self.seen[path] if when <= job.started]
        since = [version for when, version in self.seen[path] if when > job.started]
        return {*(before[-1:] or [None]), *since}

    def _steady_inputs(self, job):
        paths = (path for path in self.seen if path.startswith(job.folder))
        return [path for path in paths if None not in self._versions(path, job)]

    def _rows(self, paths):
        return [row for path in paths for row in json.loads(self.files[path].data)]

    def _rejects(self):
        for path in filter(_is_rejects, self.files):
            for line in map(json.loads, self.files[path].data.splitlines()):
                yield line["id"], line["row"], None


def _kinds(paths):
    return {path.rpartition(".")[2] for path in paths}


def _is_shard(path):
    return path.startswith(OUTPUT) and path.endswith(".parquet")


def _is_rejects(path):
    return path.startswith(f"{OUTPUT}/_rejects/") and path.endswith(".jsonl")
