"""What an output's name asks for: one file in some format, or a folder of Parquet shards."""

import os

from raybook.errors import UsageError
from raybook.formats.base.format import Family, Format
from raybook.formats.input.manifests import is_folder
from raybook.formats.input.reading import STANDARD_STREAM
from raybook.formats.registry import FORMATS, checked_format, extension_of, format_of
from raybook.formats.streams.compression import without_compression_suffix
from raybook.storage import Url, innermost, redacted

# Nobody who names an output so expects a folder.
_PICTURES = {".html", ".htm", ".xhtml", ".svg", ".png", ".jpg", ".jpeg", ".gif", ".pdf", ".dot"}
_OTHER_FILES = {
    *(".xls", ".xlsx", ".ods", ".doc", ".docx", ".odt", ".rtf", ".tex", ".xml", ".yaml", ".yml"),
    *(".db", ".sqlite", ".duckdb", ".sql", ".avro", ".orc", ".pkl", ".pickle", ".npy", ".npz"),
    *(".graphml", ".gexf", ".gml", ".ttl", ".rdf", ".amr", ".spacy", ".7z", ".rar"),
}


def is_single_file(target: Url) -> bool:
    """Whether an output is one file, and not a folder. A file that cannot be written is refused."""
    if os.fspath(target) == STANDARD_STREAM:
        return True
    format, extension, name = format_of(target), extension_of(target), innermost(target).lower()
    is_named_as_file = format or extension in _PICTURES | _OTHER_FILES
    if not (is_named_as_file or without_compression_suffix(name) != name) or is_folder(target):
        return False
    if format and _is_written(format):
        return True
    drawings = " For drawings, use `raybook show`." if extension in _PICTURES else ""
    endings = " ".join(f.extensions[0] for f in _written() if f.extensions)
    raise UsageError(
        f"raybook does not write such a file as {redacted(target)}.{drawings} The output formats "
        f"are: {endings}. For a folder of Parquet shards, leave the extension out."
    )


def output_format(name: str) -> Format:
    if not _is_written(format := checked_format(name)):
        names = ", ".join(format.name for format in _written())
        raise UsageError(f"The {format.name} format is only read. Write one of: {names}.")
    return format


def _written() -> list[Format]:
    return [format for format in FORMATS.values() if _is_written(format)]


def _is_written(format: Format) -> bool:
    return format.write is not None or format.family is Family.PARQUET
