"""Web crawls: the texts of a WET file, as Common Crawl has them, and the pages of a WARC file."""

import re
from collections.abc import Iterator
from itertools import count
from typing import Any, BinaryIO

from raybook.corpus.validated import Validated
from raybook.errors import InputError
from raybook.formats.base.format import Format
from raybook.formats.base.source import Source
from raybook.formats.documents.whole_files import MAX_DOCUMENT_BYTES, document, page_encoding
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
_TEXTS = ("text/plain", "text/html", "application/xhtml+xml")
_CHARSET = re.compile(r"""charset\s*=\s*["']?([-\w]+)""", re.IGNORECASE)
_START = re.compile(r"WARC/[01]\.\d+")


def read(source: Source) -> Iterator[Validated]:
    return read_fields(_documents(source), source)


def _documents(source: Source) -> Iterator[Record]:
    with read_error_context(source.url):
        for number, record in _records(source):
            if record.rec_type not in ("conversion", "response", "resource"):
                continue  # It tells of the crawl, and holds no text.
            served = record.http_headers
            content_type = (
                served.get_header("Content-Type") if served else record.content_type
            ) or ""
            kind = content_type.partition(";")[0].strip().lower() or "text/plain"
            if kind not in _TEXTS or (served and served.get_statuscode() != "200"):
                source.notice("Records of a crawl that hold no page or text are not read")
                continue
            data = record.content_stream().read(MAX_DOCUMENT_BYTES + 1)
            charset = _CHARSET.search(content_type)
            encoding = source.head.named_encoding or page_encoding(data, charset and charset[1])
            _, size, row, flaw, _ = document(data, source.url, encoding)
            fields = {name: record.rec_headers.get_header(key) for name, key in _FIELDS.items()}
            fields |= {"id": fields["url"] or fields["record_id"], "text": row.get("text")}
            yield Record(number, size, fields, flaw, f"in record {number}")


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
            record = loader.parse_record_stream(stream, line, "warc")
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
