"""The formats, and how a file's name or content leads to one."""

import os
import pkgutil

from raybook.errors import InputError, UsageError
from raybook.formats.base.format import Format
from raybook.formats.streams.compression import without_compression_suffix
from raybook.formats.streams.head import Head
from raybook.storage import Url, innermost

# A line for each format. Of two that recognise a file, the first reads it.
_REGISTERED = (
    "tables.parquet:PARQUET",
    "graphs.sdp:SDP",
    "graphs.conllu:CONLLU",
    "graphs.conllu:CONLLU_PLUS",
    "graphs.semeval2016:SEMEVAL_2016",
    "graphs.conll_srl:CONLL_2008",
    "graphs.conll_srl:CONLL_2009",
    "graphs.mrp:MRP",
    "documents.json_values:JSON",
    "documents.json_lines:JSON_LINES",
    "documents.warc:WARC",
    "documents.wiki_extractor:WIKI_EXTRACTOR",
    "documents.whole_files:HTML",
    "documents.whole_files:MARKDOWN",
    "documents.whole_files:DOCUMENT",
    "documents.plain_text:TEXT",
    "documents.plain_text:LINES",
    "tables.delimited:CSV",
    "tables.delimited:TSV",
    "tables.arrow:ARROW",
    "base.archives:TAR",
    "base.archives:ZIP",
    "graphs.readable:READABLE",
)

FORMATS: dict[str, Format] = {
    format.name: format
    for format in (pkgutil.resolve_name(f"raybook.formats.{place}") for place in _REGISTERED)
}
EXTENSIONS = {ending: format for format in FORMATS.values() for ending in format.extensions}

# Plain text when such a file is the input, though in a folder it is seldom part of the corpus.
_PLAIN = ("", ".log", ".out", ".rst")
_EXTENSIONS_BY_REMEDY = {
    "Save the sheet as CSV.": ".xls .xlsx .xlsm .ods .numbers",
    "Save it as plain text.": ".doc .docx .odt .rtf .pdf .epub .mobi .pages .ppt .pptx .odp .tex",
    "Unpack it first.": ".7z .rar .lz4 .br .snappy",
    "For the text between its tags, say --from html.": ".xml .rss .atom .sgml .tei .ttml",
    "Save the subtitles as plain text, without their numbers and times.": (
        ".srt .vtt .ass .ssa .sbv .sub .lrc"
    ),
    "Export the messages' decoded bodies as JSON Lines or CSV, with a `text` for each.": (
        ".mbox .mbx .eml .emlx .msg .pst .mht .mhtml"
    ),
    "Export the notebook as Markdown.": ".ipynb",
    "Export the table as Parquet or CSV.": (
        ".avro .orc .db .sqlite .duckdb .sql .dta .sav .rds .pkl .pickle"
    ),
}
_REMEDIES = {
    extension: remedy
    for remedy, extensions in _EXTENSIONS_BY_REMEDY.items()
    for extension in extensions.split()
}


def extension_of(url: Url) -> str:
    """In lower case, less that of a compression. The `.00` of `wiki.00` is none."""
    extension = os.path.splitext(without_compression_suffix(innermost(url)))[1]
    is_known = extension in EXTENSIONS or extension in _REMEDIES
    return extension if is_known or extension[1:].isalpha() else ""


def format_of(url: Url) -> Format | None:
    """The format that a file's extension stands for, whatever its case and compression."""
    return EXTENSIONS.get(extension_of(url))


def remedy_for(extension: str) -> str | None:
    """What to do with a well-known kind of file that raybook does not read."""
    return _REMEDIES.get(extension)


def checked_format(name: str) -> Format:
    if name.lower() not in FORMATS:
        raise UsageError(f"Unknown format {name!r}. Use one of: {', '.join(FORMATS)}.")
    return FORMATS[name.lower()]


def detect(url: str, head: Head, named: str | None) -> Format:
    """A file's format: by its first bytes, the user's word, its extension or its first lines."""
    asked = checked_format(named) if named else None
    if binary := _recognised(head, is_binary=True):
        return binary
    if asked:
        return asked
    usual = EXTENSIONS.get(head.extension)
    if usual and not usual.shares_extensions:
        return usual
    if found := _recognised(head, is_binary=False) or usual:
        return found
    # A spreadsheet or a program may be text as well, but parsing it as prose helps nobody.
    if head.extension not in _PLAIN:
        as_text = "" if "\0" in head.text else "If it is plain text, say --from text. "
        remedy = remedy_for(head.extension) or f"{as_text}Known are: {' '.join(EXTENSIONS)}."
        raise InputError(f"{url} is in no format that raybook knows. {remedy}")
    return FORMATS["text"]


def _recognised(head: Head, is_binary: bool) -> Format | None:
    return next(
        (f for f in FORMATS.values() if f.is_binary == is_binary and f.recognises(head)), None
    )
