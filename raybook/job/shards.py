"""Dividing the input into shards, and naming the output of each."""

import hashlib
import math
import re
from dataclasses import dataclass, field
from functools import cached_property

import pyarrow as pa

from raybook.job.isolation import Isolation
from raybook.storage import InputFile

# A few minutes of parsing: little to lose with a spot machine, and plenty for one upload.
LARGEST_SHARD_BYTES = 32 << 20
# A small corpus is divided more finely, to keep every worker busy.
SMALLEST_SHARD_BYTES = 256 << 10
ENOUGH_SHARDS = 64


@dataclass(frozen=True)
class InputShard:
    """The unit of work: a file, or one of `parts` even runs of its row groups or its bytes."""

    file: InputFile
    part: int = 0
    parts: int = 1
    # What the driver adds from the prescans, from the finished shards, and after crashes.
    lines_before: int = field(default=0, compare=False)
    kept: pa.Schema | None = field(default=None, compare=False)
    output_schema: pa.Schema | None = field(default=None, compare=False)
    isolation: Isolation = field(default=Isolation(), compare=False)

    @cached_property
    def stem(self) -> str:
        """A name that follows from the input's, sorts like it, and that no other shard has."""
        readable = re.sub(r"[^\w-]+", "-", _without_extension(self.file.name)).lstrip("_-")
        readable = readable.encode()[-150:].decode(errors="ignore").lstrip("_") or "shard"
        digest = hashlib.sha256(self.file.name.encode(errors="surrogateescape")).hexdigest()[:10]
        return f"{readable}.{digest}" + (f".{self.part:05}" if self.parts > 1 else "")

    @property
    def identity(self) -> str:
        return identity_of(self.file)

    @property
    def size(self) -> float:
        return self.file.size / self.parts

    def label(self, file: str) -> str:
        return file + (f" (part {self.part + 1} of {self.parts})" * (self.parts > 1))

    def __str__(self) -> str:
        return self.label(self.file.url)


def output_name(stem: str) -> str:
    return f"{stem}.parquet"


def rejects_name(stem: str) -> str:
    return f"_rejects/{stem}.jsonl"


def identity_of(file: InputFile) -> str:
    return f"{file.name}|{file.size}|{file.version}"


def name_in(identity: str) -> str:
    return identity.rsplit("|", 2)[0]


def count_parts(file: InputFile, total_bytes: int, most: int | None = None) -> int:
    """How to divide a file of a corpus of some size. The file may allow only so many parts."""
    needed = max(1, math.ceil(file.size / LARGEST_SHARD_BYTES))
    share = ENOUGH_SHARDS * file.size // max(total_bytes, 1)
    wanted = max(needed, min(share, file.size // SMALLEST_SHARD_BYTES))
    return wanted if most is None else max(1, min(wanted, most))


def _without_extension(name: str) -> str:
    return re.sub(r"(\.[A-Za-z]\w*){1,2}$", "", name)
