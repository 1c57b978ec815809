"""The files inside a tar or zip archive. They are streamed, and never written to their paths."""

import os
import posixpath
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any, BinaryIO, NamedTuple, Self, cast

from raybook.errors import InputError
from raybook.formats.base.format import Family, Format
from raybook.formats.streams.compression import DAMAGE, decompressed, read_error_context
from raybook.formats.streams.head import Head
from raybook.formats.streams.lines import printable_name
from raybook.formats.streams.multistream import skip_padding
from raybook.formats.streams.views import ForwardSeeker

# zipfile has no one class for what it cannot read.
ARCHIVE_DAMAGE = (
    *DAMAGE,
    tarfile.TarError,
    zipfile.BadZipFile,
    NotImplementedError,
    ValueError,
    OverflowError,
    RecursionError,
)
MAX_HEADER_BYTES = 1 << 20

_ENCRYPTED = 1
_ZIP_ENTRY, _ZIP_END = b"PK\x03\x04", b"PK\x05\x06"
_LONGEST_ZIP_END = 22 + 0xFFFF  # with its comment


class Member(NamedTuple):
    name: str
    size: int  # unpacked
    open: Callable[[], IO[bytes] | None] | None  # None for a link, whose target is a member too


def members(file: BinaryIO, url: str, format: Format) -> Iterator[Member]:
    """The members of a seekable file in their stored order. Each is read before the next."""
    file.seek(0)
    with read_error_context(url, ARCHIVE_DAMAGE):
        for member in _zip_members(file, url) if format is ZIP else _tar_members(file, url):
            name = posixpath.normpath(member.name.replace("\\", "/")).lstrip("/")
            yield member._replace(name=printable_name(name))


def _zip_members(file: BinaryIO, url: str) -> Iterator[Member]:
    with zipfile.ZipFile(file) as archive:
        _require_whole_directory(archive.infolist(), file)
        for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
            if entry.flag_bits & _ENCRYPTED:
                raise InputError(f"{url} is locked with a password. Unpack it first.")
            if entry.file_size or not entry.filename.endswith("/"):
                is_link = entry.external_attr >> 28 == 0o12
                opened = None if is_link else partial(archive.open, entry)
                yield Member(entry.filename, entry.file_size, opened)


def _require_whole_directory(entries: list[zipfile.ZipInfo], file: BinaryIO) -> None:
    """zipfile reads the last directory of a file, as far as it can, and counts nothing."""
    file.seek(max(0, file.seek(0, os.SEEK_END) - _LONGEST_ZIP_END))
    end = file.read().rpartition(_ZIP_END)[2]
    if int.from_bytes(end[6:8], "little") not in (len(entries) & 0xFFFF, 0xFFFF):
        raise zipfile.BadZipFile("its directory has not as many entries as it should")
    file.seek(0)
    is_preceded = file.read(4) == _ZIP_ENTRY and all(entry.header_offset for entry in entries)
    if is_preceded or _ZIP_ENTRY in end[18:]:
        raise zipfile.BadZipFile("it holds entries that its directory lacks, as joined archives do")


def _tar_members(file: BinaryIO, url: str) -> Iterator[Member]:
    """The members of all the archives in a file, as `tar --ignore-zeros` finds them."""
    stream, _ = decompressed(file, url)
    while True:
        blocks = cast(BinaryIO, ForwardSeeker(stream))
        with tarfile.open(fileobj=blocks, mode="r:", tarinfo=_Entry, encoding="utf-8") as archive:
            while entry := archive.next():
                archive.members.clear()  # type: ignore[attr-defined]  # It would keep them all.
                if not entry.isdir():
                    opened = partial(archive.extractfile, entry) if entry.isreg() else None
                    yield Member(entry.name, entry.size, opened)
        if not skip_padding(stream):  # This also reaches a compressed stream's checksum.
            return


class _Entry(tarfile.TarInfo):
    """tarfile takes a damaged or missing header for the archive's end, and says nothing."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Self:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":  # the block of zeros that ends it
                raise
            raise tarfile.ReadError(error) from None

    def _proc_member(self, archive: tarfile.TarFile) -> Any:
        # A long name or an extended header is read into memory whole.
        if self.size < 0 or (self.type in b"xXgLK" and self.size > MAX_HEADER_BYTES):
            raise tarfile.ReadError("a header has an impossible size")
        return super()._proc_member(archive)  # type: ignore[misc]


def _is_zip(head: Head) -> bool:
    # Workbooks, books and programs are zip files too, under extensions of their own.
    is_other = head.extension not in ("", ".zip", ".txt")
    return head.data.startswith((_ZIP_ENTRY, _ZIP_END)) and not is_other


TAR = Format(
    "tar",
    "a tar archive",
    (".tar", ".tgz", ".tbz2", ".txz", ".tzst"),
    Family.ARCHIVES,
    recognises=lambda head: head.data[257:265] in (b"ustar\x0000", b"ustar  \x00"),
    is_binary=True,
)
ZIP = Format("zip", "a zip archive", (".zip",), Family.ARCHIVES, recognises=_is_zip, is_binary=True)
