"""Every change that the driver makes to an output folder, in an order that survives a kill.

`_raybook/job.json` lists every shard before any of its files is written. As shards finish, the
driver adds small `done-*.json` files, and now and then folds them into `job.json`. So resuming
takes one listing and a few reads, however many shards there are.
"""

import json
import time
import uuid
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from raybook.errors import JobError
from raybook.job.lease import Lease
from raybook.job.record import FORMAT_VERSION, SUCCESS, Completion, JobRecord, Sizes
from raybook.job.shards import Shard, output_name, rejects_name
from raybook.storage import is_temporary, join, list_folder, read_bytes, remove, write_bytes

REPORT = "_report.json"
_JOB = "_raybook/job.json"
_ADDITIONS = "_raybook/done-"
_MOST_ADDITIONS = 100
# A longer record costs more to rewrite, and so is saved less often.
_SAVE_SECONDS = 0.5
_SAVE_SECONDS_A_SHARD = 1e-4


def read_folder(folder: str) -> tuple[JobRecord, dict[str, int]]:
    """The job record, which is empty if there is none, and the size of every file."""
    sizes = _list(folder)
    if _JOB not in sizes:
        return JobRecord(), sizes
    try:
        stored = json.loads(read_bytes(join(folder, _JOB)))
        if stored["format_version"] > FORMAT_VERSION:
            raise JobError(f"{folder} was written by a newer raybook. Upgrade raybook.")
        record, prefix = JobRecord.from_json(stored), _ADDITIONS + stored["generation"]
        for name in sizes:
            if name.startswith(prefix):
                for stem, completion in json.loads(read_bytes(join(folder, name))).items():
                    record.entries[stem]["done"] = completion
    except FileNotFoundError as error:
        raise JobError(f"Another job is changing {folder}. Try again.") from error
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise JobError(
            f"The job record in {join(folder, '_raybook')} is damaged, so raybook cannot "
            "tell which files are its own. Remove the output folder, or choose another."
        ) from error
    return record, sizes


class OutputFolder:
    """Only the lease's holder has one. It vouches for a file only after that is published."""

    def __init__(self, lease: Lease, record: JobRecord, sizes: Sizes) -> None:
        self.url, self.record = lease.folder, record
        self._lease, self._files = lease, set(sizes)
        self._generation = ""
        self._additions = [name for name in sizes if name.startswith(_ADDITIONS)]
        self._unsaved: dict[str, Completion] = {}
        self._saved_at = time.monotonic()

    def begin(self, pending: Sequence[Shard]) -> None:
        """Claim the names of some shards. Their earlier files stay until workers replace them."""
        if pending or self.record.obsolete:
            # The promise goes before anything that it covers.
            self._remove([SUCCESS, REPORT])
        for shard in pending:
            self.record.entries[shard.stem]["done"] = None
        self._rewrite()

    def finish(self, shard: Shard, completion: Completion) -> None:
        self.record.entries[shard.stem]["done"] = self._unsaved[shard.stem] = completion

    def save_when_due(self) -> None:
        """What a killed driver had not saved is merely parsed again, onto the same names."""
        self._lease.raise_if_lost()
        pause = max(_SAVE_SECONDS, _SAVE_SECONDS_A_SHARD * len(self.record.entries))
        if not self._unsaved or time.monotonic() - self._saved_at < pause:
            return
        self._saved_at = time.monotonic()
        if len(self._additions) >= _MOST_ADDITIONS:
            self._rewrite()
            return
        # This needs no lease: a job that took over reads only the additions of its own generation.
        name = f"{_ADDITIONS}{self._generation}-{len(self._additions):03}.json"
        write_bytes(join(self.url, name), _compact(self._unsaved))
        self._additions.append(name)
        self._unsaved = {}

    def audit(self) -> list[str]:
        """Strike out, and return, the finished shards whose files the driver cannot see."""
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
        self._write(REPORT, json.dumps(report, indent=2).encode() + b"\n")
        if is_complete:
            self._write(SUCCESS, b"")

    def _leftovers(self) -> Iterable[str]:
        """The drafts of killed workers, and the rejects of inputs that have since been mended."""
        yield from sorted(filter(is_temporary, self._files))
        for stem, entry in self.record.entries.items():
            if entry["done"] and not entry["done"]["tally"].get("rejected_rows"):
                yield rejects_name(stem)

    def _rewrite(self) -> None:
        self._generation = uuid.uuid4().hex[:12]
        self._write(_JOB, _compact(self.record.to_json() | {"generation": self._generation}))
        remove([join(self.url, name) for name in self._additions])
        self._additions, self._unsaved = [], {}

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
