"""The retry policy for storage: which errors are transient, and exponential backoff with jitter.

`cluster/shard_queue.py` has the retry policy for whole shards.
"""

import errno
import random
import time
from collections.abc import Callable, Iterator
from typing import TypeVar

from raybook.errors import RaybookError, StorageError
from raybook.storage.urls import redacted

Result = TypeVar("Result")

ATTEMPTS = 5
FIRST_PAUSE = 0.25
LONGEST_PAUSE = 30

_FULL_ERRNOS = {errno.ENOSPC, errno.EDQUOT}
_PERMANENT_ERRNOS = {
    *(errno.EINVAL, errno.ENAMETOOLONG, errno.ELOOP, errno.ENOSYS, errno.EROFS, errno.EFBIG),
    *_FULL_ERRNOS,
}
_PERMANENT_TYPES = (PermissionError, FileExistsError, IsADirectoryError, NotADirectoryError)
_TRANSIENT_S3_CODES = {"RequestTimeout", "ConditionalRequestConflict", "OperationAborted"}
# Storage clients share no base class for a broken connection, so it is known by its class's name.
_TRANSIENT_NAMES = (
    *("Connection", "Timeout", "Payload", "Disconnected", "Incomplete", "HTTPClient"),
    *("NetworkError", "RemoteProtocolError"),  # httpx
    *("ServiceRequestError", "ServiceResponseError"),  # Azure
    "ChecksumError",  # gcsfs
)


class DiskFullError(StorageError):
    """A disk has no space left, or a quota is used up. Every further write would fail too."""


def with_retries(action: Callable[[], Result], purpose: str) -> Result:
    """Run a storage request, up to `ATTEMPTS` times. `purpose` completes the words "Cannot ...".

    FileNotFoundError passes through, because only the caller knows what it means.
    """
    for attempt in range(1, ATTEMPTS + 1):
        try:
            return action()
        except RaybookError:
            raise
        except Exception as raised:
            error = underlying_http_error(raised) or raised
            if isinstance(error, FileNotFoundError):
                raise
        if attempt == ATTEMPTS or not is_transient(error):
            break
        time.sleep(max(_backoff(attempt), _retry_after(error)))
    tries = f", tried {attempt} times" if attempt > 1 else ""
    reason = redacted(str(error) or type(error).__name__)
    kind = DiskFullError if is_disk_full(error) else StorageError
    raise kind(f"Cannot {redacted(purpose)}{tries}: {reason}") from error


def attempts() -> Iterator[int]:
    """The same limit and pauses, for a loop that tries again for a reason of its own."""
    for attempt in range(1, ATTEMPTS + 1):
        if attempt > 1:
            time.sleep(_backoff(attempt - 1))
        yield attempt


def is_transient(error: Exception) -> bool:
    """Whether the same request may succeed a little later."""
    if s3_error_code(error) in _TRANSIENT_S3_CODES:
        return True
    if status := http_status(error):
        return status in (408, 429) or (status >= 500 and status != 501)
    if type(error).__name__ == "FileExpired":  # s3fs: the object was replaced
        return False
    if isinstance(error, OSError):
        is_forbidden = str(error).startswith("Forbidden")  # gcsfs: 403
        is_permanent = isinstance(error, _PERMANENT_TYPES) or error.errno in _PERMANENT_ERRNOS
        return not (is_forbidden or is_permanent)
    return any(name in kind.__name__ for kind in type(error).__mro__ for name in _TRANSIENT_NAMES)


def is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in _FULL_ERRNOS


def underlying_http_error(error: Exception) -> Exception | None:
    """The real failure, where fsspec reports a failed HTTP look-up as a missing file."""
    cause = error.__cause__
    if not isinstance(error, FileNotFoundError) or not isinstance(cause, Exception):
        return None
    is_http = type(cause).__module__.startswith("aiohttp") or isinstance(cause, TimeoutError)
    return cause if is_http and http_status(cause) not in (404, 410) else None


def http_status(error: Exception) -> int | None:
    """The HTTP status behind an error, wherever its client library keeps that."""
    for source in (error, error.__cause__):
        response = getattr(source, "response", None)
        if isinstance(response, dict):  # botocore
            return response.get("ResponseMetadata", {}).get("HTTPStatusCode")
        # aiohttp and Azure; requests, httpx and the Hugging Face Hub; gcsfs.
        attributes = (source, "status"), (source, "status_code"), (response, "status_code")
        for holder, name in (*attributes, (source, "code")):
            status = getattr(holder, name, None)
            if isinstance(status, int) and 400 <= status < 600:
                return status
    return None


def s3_error_code(error: Exception) -> str | None:
    response = getattr(error.__cause__, "response", None)
    return response.get("Error", {}).get("Code") if isinstance(response, dict) else None


def _backoff(attempt: int) -> float:
    # Jitter keeps a thousand actors from returning to a throttled store all at once.
    return FIRST_PAUSE * 2 ** (attempt - 1) * random.uniform(0.5, 1.5)


def _retry_after(error: Exception) -> float:
    """The pause that the server asks for, in seconds."""
    response = getattr(error, "response", None)
    headers = getattr(error, "headers", None) or getattr(response, "headers", None) or {}
    seconds = headers.get("Retry-After", "")
    return min(int(seconds), LONGEST_PAUSE) if seconds.isdecimal() else 0
