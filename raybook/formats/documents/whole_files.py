"""Files that are one document: web pages, Markdown, and any text on request.

The markup stays in the text, so that offsets count in the file. A note says of what kind it is.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import replace

from raybook.corpus.validated import Validated
from raybook.formats.base.format import Family, Format
from raybook.formats.base.source import Source
from raybook.formats.documents import plain_text
from raybook.formats.documents.page_encodings import Page, decode_page
from raybook.formats.streams.compression import read_error_context
from raybook.formats.streams.head import Head
from raybook.formats.streams.lines import Lines
from raybook.formats.streams.views import peek, read_at_most
from raybook.formats.tables.records import Record, read_records

MAX_DOCUMENT_BYTES = 16 << 20
TOO_LARGE = f"the document is longer than the limit of {MAX_DOCUMENT_BYTES:,} bytes"

_PAGE_START = re.compile(
    r"\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*+<(!doctype\s+html|html)[\s>]", re.I | re.S
)

_DAMAGED_PAGES = "Characters of web pages could not be decoded, and were replaced by U+FFFD"


def read_document(source: Source, markup: str | None = None) -> Iterator[Validated]:
    with read_error_context(source.url):
        data = read_at_most(source.stream, MAX_DOCUMENT_BYTES + 1)
    is_page = markup == "html" and not source.head.named_encoding
    page = decode_page(data) if is_page and len(data) <= MAX_DOCUMENT_BYTES else None
    if page and page.is_text and not page.is_guessed:
        record = page_record(page, source)
    else:  # A user can name one file's encoding, so it is not guessed.
        record = document(data, source.url, source.head.encoding)
    record.row["id"] = source.id
    return read_records([record._replace(markup=markup)], source)


def read_markdown(source: Source) -> Iterator[Validated]:
    with read_error_context(source.url):
        start, stream = peek(source.stream, MAX_DOCUMENT_BYTES + 1)
    source = replace(source, stream=stream)
    if len(start) <= MAX_DOCUMENT_BYTES:
        return read_document(source, "markdown")
    source.notice("Markdown files that are too long to be one document are read as plain text")
    return plain_text.read(source)


def document(data: bytes, url: str, encoding: str) -> Record:
    if len(data) > MAX_DOCUMENT_BYTES:
        return Record(1, 0, {}, f"{TOO_LARGE}. Divide it, or say --from text", "as a whole")
    lines = Lines(url, io.BytesIO(data), encoding)
    with lines.decoded() as decoded:
        text = decoded.read().removeprefix("\ufeff")
    if lines.flaw_of(text):
        flaws = enumerate(map(lines.flaw_of, text.split("\n")), 1)
        return next(Record(1, 0, {}, flaw, f"on line {n}") for n, flaw in flaws if flaw)
    return Record(1, len(text), {"text": text})


def page_record(page: Page, source: Source) -> Record:
    if page.damaged:
        source.notice(_DAMAGED_PAGES, page.damaged)
    text = page.text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in page.text else page.text
    return Record(1, len(text), {"text": text})


def _is_markdown(head: Head) -> bool:
    """Code and tables, as in a chat's answer, would become words if it were read by lines."""
    is_short_text = head.is_whole and head.extension in ("", ".txt")
    return is_short_text and plain_text.has_code_or_table(head)


DOCUMENT = Format("document", "plain text", (), Family.DOCUMENTS, read_document)
MARKDOWN = Format(
    "markdown", "Markdown", (".md", ".markdown"), Family.DOCUMENTS, read_markdown, _is_markdown
)
HTML = Format(
    "html",
    "HTML",
    (".html", ".htm", ".xhtml", ".nxml"),
    Family.DOCUMENTS,
    lambda source: read_document(source, "html"),
    recognises=lambda head: bool(_PAGE_START.match(head.text)),
)
