"""Refusing an output that a later run would read as input, or that would replace the input."""

import os
import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from fsspec.implementations.local import LocalFileSystem
from fsspec.utils import glob_translate

from raybook.errors import UsageError
from raybook.storage import InputFile, locate


def refuse_overlap(source: str, files: Sequence[InputFile], target: str, is_folder: bool) -> None:
    if "-" in (source, target) or type(locate(source)[0]) is not type(locate(target)[0]):
        return
    output = _real_path(target)
    overlaps = any(_real_path(file.url).is_relative_to(output) for file in files)
    if is_folder and not overlaps:
        shard, pattern = output / "shard.parquet", _real_path(source)
        wildcards = re.compile(glob_translate(str(pattern)))
        overlaps = any(
            path == pattern or wildcards.match(str(path)) for path in (shard, *shard.parents)
        )
    if overlaps:
        raise UsageError(f"The output {target} overlaps the input {source}. Write it elsewhere.")


def _real_path(url: str) -> PurePosixPath:
    fs, path = locate(url)
    return PurePosixPath(os.path.realpath(path) if isinstance(fs, LocalFileSystem) else path)
