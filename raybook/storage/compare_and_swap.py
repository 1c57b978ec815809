"""Compare-and-swap on a small file, from which a lease can be built."""

import errno
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock
from fsspec.asyn import sync

from raybook.errors import StorageError
from raybook.storage.locations import FileSystem, locate, speaks
from raybook.storage.retry import with_retries
from raybook.storage.urls import OBJECT_STORES, Url, redacted

Content = bytes | None  # None stands for no file
Swap = Callable[[FileSystem, str, Content, Content], bool]

_LOCK_SECONDS = 5


def peek(url: Url) -> Content:
    """What a small file holds at this moment."""
    fs, path = locate(url)
    return with_retries(lambda: _read(fs, path), f"read {url}")


def swap(url: Url, expected: Content, new: Content) -> bool:
    """Create, replace or remove a file if it holds `expected`. Says whether it now holds `new`.

    Of rivals with different values only one succeeds, on a disk and on S3. Other stores have no
    conditional write, and leave a moment between the comparison and the write.
    """
    fs, path = locate(url)
    attempt = next((way for name, way in SWAPS.items() if speaks(fs, [name])), _swap_unguarded)
    try:
        return with_retries(lambda: attempt(fs, path, expected, new), f"write {url}")
    except FileNotFoundError as error:
        raise StorageError(f"Cannot write {redacted(url)}: {redacted(str(error))}") from error


def _read(fs: FileSystem, path: str) -> Content:
    if speaks(fs, ["s3"]):
        return _read_on_s3(fs, path)[0]
    fs.invalidate_cache(path)
    try:
        return bytes(fs.cat_file(path))
    except FileNotFoundError:
        return None


def _swap_unguarded(fs: FileSystem, path: str, expected: Content, new: Content) -> bool:
    if _read(fs, path) == expected:
        if new is None:
            with suppress(FileNotFoundError):
                fs.rm_file(path)
        else:
            if not speaks(fs, OBJECT_STORES):
                fs.makedirs(path.rpartition("/")[0], exist_ok=True)
            fs.pipe_file(path, new)
    return _read(fs, path) == new


def _swap_on_disk(fs: FileSystem, path: str, expected: Content, new: Content) -> bool:
    file = Path(path)
    file.parent.mkdir(parents=True, exist_ok=True)
    with _locked(file.with_name(f".{file.name}.lock")):
        if (found := _read(fs, path)) != expected:
            return found == new
        if new is None:
            file.unlink(missing_ok=True)
            return True
        draft = file.with_name(f".{file.name}.new")
        with draft.open("wb") as written:
            written.write(new)
            written.flush()
            os.fsync(written.fileno())
        draft.replace(file)
    return True


@contextmanager
def _locked(guard: Path) -> Iterator[None]:
    """The system frees this lock when its holder dies."""
    with FileLock(guard, timeout=_LOCK_SECONDS):
        try:
            yield
        finally:
            # Safe while it is held: whoever then locks the unlinked file notices, and tries again.
            with suppress(OSError):
                guard.unlink()


def _swap_on_s3(fs: FileSystem, path: str, expected: Content, new: Content) -> bool:
    found, tag = _read_on_s3(fs, path)
    if found != expected or found == new:
        return found == new
    bucket, key, _ = fs.split_path(path)
    request = {"Bucket": bucket, "Key": key} | ({"IfMatch": tag} if tag else {"IfNoneMatch": "*"})
    try:
        if new is None:
            fs.call_s3("delete_object", fs.req_kw, **request)
        else:
            fs.call_s3("put_object", fs.req_kw, Body=new, **request)
    except OSError as error:
        if error.errno == errno.ENOSYS:  # A store that speaks S3, but has no conditional writes.
            return _swap_unguarded(fs, path, expected, new)
        code = getattr(error.__cause__, "response", {}).get("Error", {}).get("Code")
        if code not in ("PreconditionFailed", "NoSuchKey"):
            raise
        # The client repeats a request whose answer is lost, and may so have lost to itself.
        return _read(fs, path) == new
    return True


def _read_on_s3(fs: FileSystem, path: str) -> tuple[Content, str | None]:
    """One request, past the driver's caches, so that the content and its ETag belong together."""
    bucket, key, _ = fs.split_path(path)
    try:
        answer = fs.call_s3("get_object", fs.req_kw, Bucket=bucket, Key=key)
    except FileNotFoundError:
        return None, None
    return sync(fs.loop, answer["Body"].read), answer["ETag"]


SWAPS: dict[str, Swap] = {"file": _swap_on_disk, "s3": _swap_on_s3}
