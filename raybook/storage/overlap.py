"""An output that lies inside its own input, where a later run would read it as corpus."""

import os
import re
import warnings
from collections.abc import Sequence
from pathlib import PurePosixPath

from fsspec.implementations.local import LocalFileSystem
from fsspec.utils import glob_translate

from raybook.errors import LossWarning, UsageError
from raybook.storage.globs import is_hidden
from raybook.storage.locations import beside, locate, name_of
from raybook.storage.own_outputs import marker_name
from raybook.storage.stat import InputFile, stat_file
from raybook.storage.urls import Url, redacted
from raybook.storage.writing import write_bytes


def refuse_overlap(source: str, files: Sequence[InputFile], target: str, is_folder: bool) -> None:
    """Refuse an output that would replace input, or a folder whose shards would become input."""
    if not _share_storage(source, target):
        return
    output = _real_path(target)
    replaces_input = any(_real_path(file.url).is_relative_to(output) for file in files)
    if replaces_input or (is_folder and _covers(source, output / "shard.parquet")):
        raise UsageError(f"The output {target} overlaps the input {source}. Write it elsewhere.")


def mark_output(source: Url, target: Url) -> None:
    """If a file that has just been written lies inside `source`, warn, and mark it as output."""
    if not _share_storage(source, target) or is_hidden(name_of(target)):
        return
    if _covers(source, _real_path(target)) and (written := stat_file(target)):
        write_bytes(beside(target, marker_name(written.name)), str(written.size).encode())
        warnings.warn(
            f"The output {redacted(target)} lies inside the input {redacted(source)}. Later jobs "
            "leave it out, but other programs will not. Write outputs elsewhere.",
            LossWarning,
            stacklevel=2,
        )


def _share_storage(source: Url, target: Url) -> bool:
    return "-" not in (source, target) and type(locate(source)[0]) is type(locate(target)[0])


def _covers(source: Url, file: PurePosixPath) -> bool:
    """Whether a folder or a glob stands for a file, or for a folder above it."""
    pattern = _real_path(source)
    wildcards = re.compile(glob_translate(str(pattern)))
    return any(path == pattern or wildcards.match(str(path)) for path in (file, *file.parents))


def _real_path(url: Url) -> PurePosixPath:
    fs, path = locate(url)
    return PurePosixPath(os.path.realpath(path) if isinstance(fs, LocalFileSystem) else path)
