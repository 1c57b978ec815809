"""Every change that the driver makes to an output folder, in an order that survives a kill.

`_raybook/job.json` lists every shard before any of its files is written. As shards finish, the
driver adds small `done-*.json` files, a journal, and now and then folds them into `job.json`. So
resuming takes one listing and a few reads, however many shards there are.
"""

import json
import time
import uuid
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from raybook.errors import JobError
from raybook.job.lease import Lease
from raybook.job.record import FORMAT_VERSION, Completion, JobRecord, Sizes
from raybook.job.shards import InputShard, output_name, rejects_name
from raybook.job.stream import json_bytes
from raybook.storage import is_temporary, join, list_folder, read_bytes, remove, write_bytes
from raybook.storage.own_outputs import JOB_RECORD, SUCCESS
from raybook.storage.renaming import backup_path, is_backup

REPORT = "_report.json"
_JOURNAL_PREFIX = "_raybook/done-"
_MAX_JOURNAL_FILES = 100
# A longer record costs more to rewrite, and so is saved less often.
_SAVE_SECONDS = 0.5
_SAVE_SECONDS_A_SHARD = 1e-4


def read_folder(folder: str) -> tuple[JobRecord, dict[str, int]]:
    """The job record, which is empty if there is none, and the size of every file."""
    sizes = _list(folder)
    record_name = next(
        (name for name in (JOB_RECORD, backup_path(JOB_RECORD)) if name in sizes), None
    )
    if record_name is None:
        return JobRecord(), sizes
    try:
        stored = json.loads(read_bytes(join(folder, record_name)))
        if stored["format_version"] > FORMAT_VERSION:
            raise JobError(f"{folder} was written by a newer raybook. Upgrade raybook.")
        record, prefix = JobRecord.from_json(stored), _JOURNAL_PREFIX + stored["generation"]
        for name in sizes:
            if name.startswith(prefix):
                for stem, completion in json.loads(read_bytes(join(folder, name))).items():
                    record.entries[stem]["done"] = completion
        record.shard_counts()  # Every index into `made_by` must be valid.
    except FileNotFoundError as error:
        raise JobError(f"Another job is changing {folder}. Try again.") from error
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise JobError(
            f"The job record in {join(folder, '_raybook')} is damaged, so raybook cannot "
            "tell which files are its own. Remove the output folder, or choose another."
        ) from error
    return record, sizes


class OutputFolder:
    """Only the lease's holder has one. It records a file only after that is published."""

    def __init__(self, lease: Lease, record: JobRecord, sizes: Sizes) -> None:
        self.url, self.record = lease.folder, record
        self._lease, self._files = lease, set(sizes)
        self._generation = ""
        self._journal = [name for name in sizes if name.startswith(_JOURNAL_PREFIX)]
        self._unsaved: dict[str, Completion] = {}
        self._saved_at = time.monotonic()

    def begin(self, pending: Sequence[InputShard]) -> None:
        """Claim the names of some shards. Their earlier files stay until workers replace them."""
        if pending or self.record.obsolete:
            # The marker is removed before anything that it covers changes.
            self._remove([SUCCESS, REPORT])
        for shard in pending:
            self.record.entries[shard.stem]["done"] = None
        self._rewrite()

    def is_done(self, shard: InputShard) -> bool:
        return bool(self.record.entries[shard.stem]["done"])

    def finish(self, shard: InputShard, completion: Completion) -> None:
        completion["made_by"] = len(self.record.made_by) - 1
        self.record.entries[shard.stem]["done"] = self._unsaved[shard.stem] = completion

    def save_when_due(self) -> None:
        """What a killed driver had not saved is merely parsed again, onto the same names."""
        self._lease.raise_if_lost()
        pause = max(_SAVE_SECONDS, _SAVE_SECONDS_A_SHARD * len(self.record.entries))
        pause = max(pause, self._lease.shortest_save_seconds)
        if not self._unsaved or time.monotonic() - self._saved_at < pause:
            return
        self._saved_at = time.monotonic()
        if len(self._journal) >= _MAX_JOURNAL_FILES:
            self._rewrite()
            return
        # This needs no lease: a job that took over reads only the journal of its own generation.
        name = f"{_JOURNAL_PREFIX}{self._generation}-{len(self._journal):03}.json"
        write_bytes(join(self.url, name), _compact(self._unsaved))
        self._journal.append(name)
        self._unsaved = {}

    def audit(self) -> list[str]:
        """Mark as not done, and return, the finished shards whose files the driver cannot see."""
        sizes, entries = _list(self.url), self.record.entries
        self._files = set(sizes)
        done = (stem for stem, entry in entries.items() if entry["done"])
        lost = [stem for stem in done if not self.record.is_intact(stem, sizes)]
        for stem in lost:
            entries[stem]["done"] = None
        return lost

    def close(self, report: Mapping[str, Any]) -> None:
        """After an audit: save, remove what has been replaced, write the report and the marker."""
        is_complete = report["status"] == "complete"
        if not is_complete:
            self._remove([SUCCESS])
        self._rewrite()
        replaced = self.record.replaced()
        self._remove(
            [*self._leftovers(), *map(output_name, replaced), *map(rejects_name, replaced)]
        )
        if replaced:
            for stem in replaced:
                del self.record.obsolete[stem]
            self._rewrite()
        self._write(REPORT, json_bytes(report, indent=2) + b"\n")
        if is_complete:
            self._write(SUCCESS, b"")

    def _leftovers(self) -> Iterable[str]:
        """The temporary files of killed workers, and the rejects of inputs that were mended."""
        yield from sorted(filter(is_temporary, self._files))
        if all(entry["done"] for entry in self.record.entries.values()):
            yield from sorted(filter(is_backup, self._files))
        for stem, entry in self.record.entries.items():
            if entry["done"] and not entry["done"]["tally"].get("rejected_rows"):
                yield rejects_name(stem)

    def _rewrite(self) -> None:
        self._generation = uuid.uuid4().hex[:12]
        self._write(JOB_RECORD, _compact(self.record.to_json() | {"generation": self._generation}))
        remove([join(self.url, name) for name in self._journal])
        self._journal, self._unsaved = [], {}

    def _write(self, name: str, data: bytes) -> None:
        write_bytes(join(self.url, name), data, guard=self._lease.confirm)

    def _remove(self, names: Sequence[str]) -> None:
        present = [name for name in names if name in self._files]
        if not present:
            return
        self._lease.confirm()
        remove([join(self.url, name) for name in present])
        self._files.difference_update(present)


def _compact(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


def _list(folder: str) -> dict[str, int]:
    return {file.name: file.size for file in list_folder(folder)}
