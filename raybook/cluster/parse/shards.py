"""Dividing the input into shards, and naming the output of each."""

import hashlib
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from raybook.corpus.storage import InputFile, open_file
from raybook.errors import InputError
from raybook.formats.base.compression import without_compression_suffix
from raybook.formats.registry import PARQUET, format_of
from raybook.formats.tables.parquet import count_row_groups

# A few minutes of parsing: little to lose with a spot machine, and plenty for one upload.
LARGEST_SHARD_BYTES = 32 << 20
# A small corpus is divided more finely, to keep every worker busy.
SMALLEST_SHARD_BYTES = 256 << 10
ENOUGH_SHARDS = 64


@dataclass(frozen=True)
class Shard:
    """The unit of work: a file, or one of `parts` even runs of a Parquet file's row groups."""

    file: InputFile
    part: int = 0
    parts: int = 1

    @property
    def stem(self) -> str:
        """A name that follows from the input's, sorts like it, and that no other shard has."""
        readable = re.sub(r"[^\w-]+", "-", _without_extension(self.file.name)).lstrip("_-")
        readable = readable.encode()[-150:].decode(errors="ignore").lstrip("_") or "shard"
        digest = hashlib.sha256(self.file.name.encode(errors="surrogateescape")).hexdigest()[:10]
        return f"{readable}.{digest}" + (f".{self.part:05}" if self.parts > 1 else "")

    @property
    def identity(self) -> str:
        return identity_of(self.file)

    def __str__(self) -> str:
        return self.file.url + (f" (part {self.part + 1} of {self.parts})" * (self.parts > 1))


def output_name(stem: str) -> str:
    return f"{stem}.parquet"


def rejects_name(stem: str) -> str:
    return f"_rejects/{stem}.jsonl"


def identity_of(file: InputFile) -> str:
    return f"{file.name}|{file.size}|{file.version}"


def is_divisible(file: InputFile) -> bool:
    """Only Parquet can be read in parts, and only if the file is not compressed as a whole."""
    name = file.name.lower()
    return format_of(name) == PARQUET and name == without_compression_suffix(name)


def divide(files: Sequence[InputFile], earlier_parts: Mapping[str, int]) -> Iterator[Shard]:
    """The shards of some files. A file that an earlier run divided is divided the same way."""
    for file in files:
        parts = earlier_parts.get(identity_of(file)) or _count_parts(file, len(files))
        yield from (Shard(file, part, parts) for part in range(parts))


def _count_parts(file: InputFile, files: int) -> int:
    if not is_divisible(file):
        return 1
    needed = max(1, math.ceil(file.size / LARGEST_SHARD_BYTES))
    if files >= ENOUGH_SHARDS:
        # Size alone decides, so that planning makes no request for each file.
        return needed
    wanted = max(needed, min(ENOUGH_SHARDS // files, file.size // SMALLEST_SHARD_BYTES))
    if wanted == 1:
        return 1
    try:
        with open_file(file.url) as opened:
            return max(1, min(wanted, count_row_groups(opened, file.url)))
    except InputError:
        return 1  # It will fail alone, when its turn comes.


def _without_extension(name: str) -> str:
    return re.sub(r"(\.[A-Za-z]\w*){1,2}$", "", name)
