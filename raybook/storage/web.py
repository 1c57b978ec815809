"""What plain web servers do differently: pages in place of files, and no ranges."""

import tempfile
from functools import partial
from typing import Any, BinaryIO, cast

from fsspec.asyn import sync

from raybook.errors import InputError
from raybook.storage.locations import FileSystem, Location, locate, name_of
from raybook.storage.retry import with_retries
from raybook.storage.stat import Entry

_SILENCE_SECONDS = 300


def refuse_page(location: Location, entry: Entry) -> None:
    """A server answers for a folder, and often for a file behind a login, with a page."""
    if entry.get("mimetype") != "text/html" or name_of(location).lower().endswith(
        (".html", ".htm")
    ):
        return
    fs, path = locate(location)

    def is_markup() -> bool:
        # Some servers call every file HTML.
        with fs.open(path, "rb", block_size=0) as stream:
            return bool(stream.read(1024).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"))

    if with_retries(is_markup, f"read {location}"):
        raise InputError(
            f"{location} is a web page, such as a folder's index, and not a corpus. "
            f"Name one file, or the files that the page links to, as in {location}/*.txt."
        )


def open_seekable(fs: FileSystem, path: str) -> Any:
    """The remote file if the server offers ranges, and else a temporary copy of it."""
    entry = fs.info(path)
    if (size := entry["size"]) and entry.get("partial", True):
        file = fs.open(path, "rb", cache_type="none", size=size)
        try:
            file.seek(size - 1)
            file.read(1)
        except ValueError:  # The server sent the whole file.
            file.close()
        else:
            return file
    return _download(fs, path)


def _download(fs: FileSystem, path: str) -> BinaryIO:
    from aiohttp import ClientTimeout

    copy = tempfile.TemporaryFile(prefix="raybook-")  # noqa: SIM115
    # By default a request may take five minutes in all, however well it is going.
    timeout = ClientTimeout(sock_connect=_SILENCE_SECONDS, sock_read=_SILENCE_SECONDS)
    try:
        sync(fs.loop, partial(fs._get_file, path, copy, timeout=timeout))
    except BaseException:
        copy.close()
        raise
    return cast(BinaryIO, copy)
