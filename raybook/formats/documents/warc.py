"""Web crawls: the texts of a WET file, as Common Crawl has them, and the pages of a WARC file."""

import re
from collections.abc import Iterator
from itertools import count
from typing import Any, BinaryIO

from raybook.corpus.validated import Validated
from raybook.errors import InputError
from raybook.formats.base.format import Format
from raybook.formats.base.source import Source
from raybook.formats.documents.http_bodies import decoded_body
from raybook.formats.documents.page_encodings import decode_page
from raybook.formats.documents.whole_files import (
    MAX_DOCUMENT_BYTES,
    TOO_LARGE,
    document,
    page_record,
)
from raybook.formats.streams.compression import damaged, read_error_context
from raybook.formats.streams.lines import marked_encoding
from raybook.formats.streams.views import stream_from
from raybook.formats.tables.fields import read_fields
from raybook.formats.tables.records import Record

MAX_HEADER_BYTES = 1 << 20

_FIELDS = {
    "url": "WARC-Target-URI",
    "record_id": "WARC-Record-ID",
    "date": "WARC-Date",
    "language": "WARC-Identified-Content-Language",
}
_PAGES = ("conversion", "response", "resource")
_ABOUT_THE_CRAWL = ("warcinfo", "request", "metadata")
_CRAWLERS_LOGS = ("metadata:", "<metadata:", "urn:X-wpull:")  # of wget and of wpull
_CODINGS = ("Content-Encoding", "Transfer-Encoding")
_MARKUPS = {"text/plain": None, "text/html": "html", "application/xhtml+xml": "html"}
_CHARSET = re.compile(r"""charset\s*=\s*["']?([-\w]+)""", re.IGNORECASE)
_START = re.compile(r"WARC/[01]\.\d+")


def read(source: Source) -> Iterator[Validated]:
    return read_fields(_documents(source), source)


def _documents(source: Source) -> Iterator[Record]:
    with read_error_context(source.url):
        for number, record in _records(source):
            fields = {name: record.rec_headers.get_header(key) for name, key in _FIELDS.items()}
            kind = (record.rec_type or "").lower()
            if kind in _ABOUT_THE_CRAWL or (fields["url"] or "").startswith(_CRAWLERS_LOGS):
                continue
            try:
                found = _document(record, fields["url"] or "", source) if kind in _PAGES else None
            except ValueError as error:
                found = Record(number, 0, {}, str(error))
            if found is None:
                source.notice("Records of a crawl that hold no page or text are not read")
                continue
            fields |= {"id": fields["url"] or fields["record_id"], "text": found.row.get("text")}
            yield Record(
                number, found.size, fields, found.flaw, f"in record {number}", found.markup
            )


def _document(record: Any, url: str, source: Source) -> Record | None:
    """None if the record holds no text. Raises ValueError if its text cannot be read."""
    content_type, codings = record.content_type or "", ""
    is_http = url.lower().startswith("http") or "application/http" in content_type
    if record.rec_type.lower() == "response" and is_http and record.length:
        served = _http_headers(record.raw_stream)
        if served.get_statuscode() != "200":
            return None
        content_type = served.get_header("Content-Type") or ""
        codings = ",".join(served.get_header(name) or "" for name in _CODINGS)
    kind = content_type.partition(";")[0].strip().lower() or "text/plain"
    if kind not in _MARKUPS:
        return None
    data, is_whole = record.raw_stream.read(MAX_DOCUMENT_BYTES + 1), True
    if codings and len(data) <= MAX_DOCUMENT_BYTES:
        data, is_whole = decoded_body(data, codings, MAX_DOCUMENT_BYTES)
    if len(data) > MAX_DOCUMENT_BYTES:
        raise ValueError(TOO_LARGE)
    if not is_whole or record.rec_headers.get_header("WARC-Truncated"):
        source.notice("Pages of a crawl that are cut short or damaged are read as far as they go")
    found = _decoded(data, content_type, source)
    return found._replace(markup=_MARKUPS[kind]) if _MARKUPS[kind] else found


def _http_headers(stream: Any) -> Any:
    from warcio.statusandheaders import StatusAndHeadersParser

    try:
        return StatusAndHeadersParser([], verify=False).parse(stream)
    except EOFError:
        raise ValueError("the response has no HTTP header") from None


def _decoded(data: bytes, content_type: str, source: Source) -> Record:
    if source.head.named_encoding:
        return document(data, source.url, source.head.named_encoding)
    charset = _CHARSET.search(content_type)
    page = decode_page(data, charset[1] if charset else None)
    if not page.is_text or (page.is_guessed and b"\0" in data):
        raise ValueError("the page is not text, or is not in the encoding that it declares")
    if page.is_guessed:
        source.notice("Pages of a crawl that declare no encoding are read in the likeliest one")
    return page_record(page, source)


def _records(source: Source) -> Iterator[tuple[int, Any]]:
    """Unlike warcio's own iterator, this notices a file that is cut short."""
    from warcio.exceptions import ArchiveLoadFailed
    from warcio.recordloader import ArcWarcRecordLoader

    loader, stream = ArcWarcRecordLoader(verify_http=False), _Bounded(_bytes(source), source.url)
    for number in count(1):
        stream.allowance = MAX_HEADER_BYTES
        while (line := stream.readline()).isspace():
            pass
        if not line:
            return
        try:
            record = loader.parse_record_stream(stream, line, "warc", no_record_parse=True)
        except (ArchiveLoadFailed, AttributeError):
            raise damaged(source.url, f"record {number} has no valid WARC header") from None
        if record.length is None:
            raise damaged(source.url, f"record {number} has no Content-Length")
        stream.allowance += record.length
        yield number, record
        while record.raw_stream.read(1 << 20):
            pass
        if record.raw_stream.limit:
            raise damaged(source.url, f"record {number} is shorter than its Content-Length")


def _bytes(source: Source) -> BinaryIO:
    """A file that an editor saved with a byte-order mark or with CR, as it was before."""
    start = source.head.data
    if not marked_encoding(start) and (b"\n" in start or b"\r" not in start):
        return source.stream
    return stream_from(f"{line}\n".encode() for _, line in source.lines)


class _Bounded:
    """warcio reads a header to its end, however far that is."""

    def __init__(self, stream: BinaryIO, url: str) -> None:
        self._stream, self._url = stream, url
        self.allowance = 0

    def tell(self) -> int:
        return 0  # It asks only to work out a length that nobody here needs.

    def read(self, size: int) -> bytes:
        return self._stream.read(size)

    def readline(self, size: int | None = None) -> bytes:
        line = self._stream.readline(min(size or MAX_HEADER_BYTES, MAX_HEADER_BYTES))
        self.allowance -= len(line)
        if self.allowance <= 0:
            raise InputError(
                f"{self._url}: a record's header is longer than the limit of "
                f"{MAX_HEADER_BYTES:,} bytes. Is the file damaged?"
            )
        return line


WARC = Format(
    "warc",
    "WARC",
    (".wet", ".warc"),
    read=read,
    recognises=lambda head: bool(_START.fullmatch(head.first_line)),
    has_columns=True,
)
