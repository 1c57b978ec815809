"""Which of the files in a folder, or under a glob, are the corpus."""

import re
import warnings

from raybook.corpus.storage import InputFile, Url, find_files
from raybook.errors import LossWarning
from raybook.formats.documents import plain_text
from raybook.formats.registry import PARQUET, format_of

_PAPERWORK = re.compile(
    r"(.*/)?((readme|licen[sc]e|copying|notice)(\.\w+)?|(dataset_infos?|metadata|state)\.json)",
    re.IGNORECASE,
)


def data_files(source: Url) -> list[InputFile]:
    """Parquet files if there are any, else other formats, else plain text, else all files."""
    files = find_files(source)
    files = [file for file in files if not _PAPERWORK.fullmatch(file.name)] or files
    best = min(map(_rank, files))
    passed_over = [file.name for file in files if _rank(file) > best and format_of(file.name)]
    if passed_over:
        warnings.warn(
            f"{source} mixes formats, so {len(passed_over):,} files such as {passed_over[0]} are "
            "not read. Name them with a glob to read them.",
            LossWarning,
            stacklevel=2,
        )
    return [file for file in files if _rank(file) == best]


def _rank(file: InputFile) -> int:
    return {PARQUET: 0, plain_text.NAME: 2, None: 3}.get(format_of(file.name), 1)
