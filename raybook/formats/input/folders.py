"""Which of the files in a folder, under a glob or in an archive are the corpus."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from functools import partial
from typing import NamedTuple

from raybook.formats.base.format import Family
from raybook.formats.base.notices import Notices
from raybook.formats.base.source import Reading
from raybook.formats.input.manifests import (
    MAX_MANIFEST_BYTES,
    hidden_logs,
    is_manifest,
    notice_table_logs,
    stale_shards,
)
from raybook.formats.registry import checked_format, extension_of, format_of, remedy_for
from raybook.storage import (
    EARLIER_OUTPUT,
    UNFINISHED_INPUT,
    InputFile,
    Url,
    absolute,
    find_files,
    read_bytes,
    root_of,
)

_METADATA_FILE = re.compile(
    r"(.*/)?((readme|licen[sc]e|copying|notice)(\.\w+)?|metadata\.(json|csv)"
    r"|(dataset_infos?|dataset_dict|state)\.json|cache-[0-9a-f]{16}(_\d+_of_\d+)?\.arrow)",
    re.IGNORECASE,
)
_FILE_WEIGHT = 1 << 16  # in bytes, so that among small files their number decides

_OTHER_FORMAT = (
    "Files in another format than the rest of the input are not read. "
    "To read them, name them with a glob, or their format with --from."
)
_NO_FORMAT = (
    "Files with an unknown extension or none are not read. "
    "To read them, name them with a glob, and their format with --from."
)
_NAMED_LIKE_METADATA = (
    "Files that are named like metadata files are not read. If they are part of it, rename them."
)
_STALE = "Shards of an earlier save, which the data set no longer lists, are not read."
_DANGLING = "Links that lead nowhere are not read. Restore their targets, or remove them."


class Choice(NamedTuple):
    files: list[InputFile]
    left_out: list[InputFile]


def choose_files(
    source: Url, reading: Reading, notices: Notices, *, skip_earlier_outputs: bool = False
) -> Choice:
    """`skip_earlier_outputs` leaves out what a run has written into its own input folder."""
    on_earlier_output = partial(notices.add, "left_out", EARLIER_OUTPUT)
    found = find_files(
        source,
        on_dangling=partial(notices.add, "left_out", _DANGLING),
        on_unfinished=partial(notices.add, "unfinished_input", UNFINISHED_INPUT),
        on_earlier_output=on_earlier_output if skip_earlier_outputs else None,
    )
    manifests = {
        file.name: read_bytes(file.url)
        for file in found
        if is_manifest(file.name) and file.size <= MAX_MANIFEST_BYTES
    }
    sizes = {file.name: file.size for file in found}
    chooser = Chooser(sizes.items(), reading)
    chooser.stale = stale_shards(sizes, manifests, notices)
    if tables := [name for name in sizes if _family(name) is Family.PARQUET]:
        is_one_file = found[0].url == absolute(source)
        hidden = [] if is_one_file else hidden_logs(root_of(source), tables)
        notice_table_logs([*sizes, *hidden], notices)
    choice = Choice([], [])
    for file in found:
        (choice.files if chooser.takes(file.name, notices) else choice.left_out).append(file)
    return choice


class Chooser:
    """Takes one family of formats, as a corpus is seldom in two and often has stray files."""

    def __init__(self, files: Iterable[tuple[str, int]], reading: Reading) -> None:
        """`files` are names and sizes."""
        self.stale: Collection[str] = ()  # the files that a manifest no longer lists
        counts: Counter[Family] = Counter()
        weights: Counter[Family] = Counter()
        for name, size in files:
            if not _METADATA_FILE.fullmatch(name):
                counts[_family(name)] += 1
                weights[_family(name)] += size + _FILE_WEIGHT
        asked = checked_format(reading.format).family if reading.format else None
        self._family = asked if asked in counts else _main_family(counts, weights)

    def takes(self, name: str, notices: Notices, path: str = "") -> bool:
        """Whether a file is read. `path` goes before its name in the notice if it is not."""
        if self._family is None:
            return True  # There is nothing but metadata files, so they must be meant.
        family = _family(name)
        if _METADATA_FILE.fullmatch(name):
            if family is self._family and family is not Family.ARROW:
                notices.add("left_out", _NAMED_LIKE_METADATA, path + name)
            else:
                notices.add("paperwork", "Metadata files are not read.", path + name)
            return False
        if name in self.stale:
            notices.add("left_out", _STALE, path + name)
            return False
        if family is not self._family:
            notices.add("left_out", _why_left_out(name), path + name)
        return family is self._family


def _why_left_out(name: str) -> str:
    if remedy := remedy_for(extension := extension_of(name)):
        return f"Files that end in {extension} are not read. {remedy}"
    return _OTHER_FORMAT if format_of(name) else _NO_FORMAT


def _family(name: str) -> Family:
    if format := format_of(name):
        return format.family
    return Family.FOREIGN if extension_of(name) else Family.NAMELESS


def _main_family(counts: Counter[Family], weights: Counter[Family]) -> Family | None:
    """The first in order, unless a later one is clearly more of the input."""
    if not counts:
        return None
    best = min(counts)
    for family in sorted(counts.keys() - {Family.FOREIGN}):
        # One large table is a corpus, but one large archive or text is often a copy of the rest.
        is_table = family is Family.DELIMITED and best is Family.DOCUMENTS
        if weights[family] > weights[best] and (counts[family] > counts[best] or is_table):
            best = family
    return best
