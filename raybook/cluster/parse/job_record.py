"""The record, kept in an output folder, of what raybook owns there and what is finished.

`_raybook/job.json` lists every shard before any of its files is written. As shards finish, the
driver adds small `done-*.json` files, and now and then folds them into `job.json`. So resuming
takes one listing and a few reads, however many shards there are.
"""

import json
import time
import uuid
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from raybook.cluster.parse.shards import Shard, output_name, rejects_name
from raybook.corpus.storage import is_temporary, join, list_folder, read_bytes, remove, write_bytes
from raybook.errors import JobError, StorageError

FORMAT_VERSION = 1
SUCCESS = "_SUCCESS"
REPORT = "_report.json"
_JOB = "_raybook/job.json"
_ADDITIONS = "_raybook/done-"
_MOST_ADDITIONS = 100
# A longer record costs more to rewrite, and so is saved less often.
_SAVE_SECONDS = 0.5
_SAVE_SECONDS_A_SHARD = 1e-4


class Completion(TypedDict):
    size: int  # of the output file
    tally: dict[str, float]


class Entry(TypedDict):
    identity: str
    parts: int
    done: Completion | None


class JobRecord:
    """Only the driver writes it, and only after the files that it vouches for are published."""

    def __init__(self, folder: str) -> None:
        self.folder = folder
        self.sizes = self._list()
        self.source = ""
        self.recipe: dict[str, Any] | None = None  # the model's fingerprint and the options
        self.entries: dict[str, Entry] = {}
        self._generation = ""
        self._additions = [name for name in self.sizes if name.startswith(_ADDITIONS)]
        self._unsaved: dict[str, Completion] = {}
        self._saved_at = time.monotonic()

    def load(self) -> None:
        if _JOB not in self.sizes:
            return
        try:
            job = self._read(_JOB)
            if job["format_version"] > FORMAT_VERSION:
                raise JobError(f"{self.folder} was written by a newer raybook. Upgrade raybook.")
            self.source, self.recipe = job["input"], job["recipe"]
            self.entries = {
                stem: Entry(identity=entry["identity"], parts=entry["parts"], done=entry["done"])
                for stem, entry in job["shards"].items()
                if "/" not in stem
            }
            for name in self._additions:
                if name.startswith(_ADDITIONS + job["generation"]):
                    for stem, completion in self._read(name).items():
                        self.entries[stem]["done"] = completion
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise JobError(
                f"The job record in {join(self.folder, '_raybook')} is damaged, so raybook cannot "
                "tell which files are its own. Remove the output folder, or choose another."
            ) from error

    def is_done(self, shard: Shard) -> bool:
        """Whether this very input was parsed, and its files are still as they were written."""
        entry = self.entries.get(shard.stem)
        return bool(entry and entry["identity"] == shard.identity and self._intact(shard.stem))

    def begin(
        self, source: str, recipe: dict[str, Any], shards: Sequence[Shard], keep: bool
    ) -> list[Shard]:
        """Remove all that is stale, claim the names of `shards`, and return those left to do."""
        kept = {
            shard.stem: self.entries[shard.stem] for shard in shards if keep and self.is_done(shard)
        }
        pending = [shard for shard in shards if shard.stem not in kept]
        stale = [stem for stem in self.entries if stem not in kept]
        if pending or stale:
            # The promise goes before anything that it covers.
            self._remove([SUCCESS, REPORT])
            self._remove([name(stem) for stem in stale for name in (output_name, rejects_name)])
        self.source, self.recipe = source, recipe
        self.entries = kept | {
            shard.stem: Entry(identity=shard.identity, parts=shard.parts, done=None)
            for shard in pending
        }
        self._rewrite()
        return pending

    def add(self, shard: Shard, completion: Completion) -> None:
        self.entries[shard.stem]["done"] = self._unsaved[shard.stem] = completion

    def save_when_due(self) -> None:
        """What a killed driver had not saved is merely parsed again, onto the same names."""
        pause = max(_SAVE_SECONDS, _SAVE_SECONDS_A_SHARD * len(self.entries))
        if not self._unsaved or time.monotonic() - self._saved_at < pause:
            return
        self._saved_at = time.monotonic()
        if len(self._additions) >= _MOST_ADDITIONS:
            self._rewrite()
            return
        name = f"{_ADDITIONS}{self._generation}-{len(self._additions):03}.json"
        self._write(name, self._unsaved)
        self._additions.append(name)
        self._unsaved = {}

    def audit(self) -> list[str]:
        """Strike out, and return, the finished shards whose files the driver cannot see."""
        self.sizes = self._list()
        lost = [
            stem for stem, entry in self.entries.items() if entry["done"] and not self._intact(stem)
        ]
        for stem in lost:
            self.entries[stem]["done"] = None
        return lost

    def close(self, report: Mapping[str, Any]) -> None:
        """Save, clear away the drafts of killed workers, and write the report and the marker."""
        self._rewrite()
        self._remove([name for name in self.sizes if is_temporary(name)])
        write_bytes(join(self.folder, REPORT), json.dumps(report, indent=2).encode() + b"\n")
        if report["status"] == "complete":
            write_bytes(join(self.folder, SUCCESS), b"")

    def foreign_tables(self) -> list[str]:
        """Parquet files that a reader of the folder would take for part of the output."""
        own = {output_name(stem) for stem in self.entries}
        tables = [name for name in self.sizes if name.endswith(".parquet") and name[0] not in "_."]
        return [name for name in tables if name not in own]

    def _intact(self, stem: str) -> bool:
        done = self.entries[stem]["done"]
        if not done or self.sizes.get(output_name(stem)) != done["size"]:
            return False
        return bool(done["tally"].get("rejected_rows")) == (rejects_name(stem) in self.sizes)

    def _rewrite(self) -> None:
        self._generation = uuid.uuid4().hex[:12]
        job = {"format_version": FORMAT_VERSION, "generation": self._generation}
        self._write(
            _JOB, job | {"input": self.source, "recipe": self.recipe, "shards": self.entries}
        )
        remove([join(self.folder, name) for name in self._additions])
        self._additions, self._unsaved = [], {}

    def _list(self) -> dict[str, int]:
        return {file.name: file.size for file in list_folder(self.folder)}

    def _read(self, name: str) -> Any:
        return json.loads(read_bytes(join(self.folder, name)))

    def _write(self, name: str, value: object) -> None:
        write_bytes(join(self.folder, name), json.dumps(value, separators=(",", ":")).encode())

    def _remove(self, names: Sequence[str]) -> None:
        present = [name for name in names if self.sizes.pop(name, None) is not None]
        remove([join(self.folder, name) for name in present])
        # An object store reports no failure when it refuses part of a bulk removal.
        if present and (left := self._list().keys() & present):
            raise StorageError(
                f"Cannot remove the stale file {join(self.folder, min(left))}. "
                "Check the permission to delete there."
            )
