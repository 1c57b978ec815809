"""Retries with backoff for the storage failures that pass."""

import errno
import random
import time
from collections.abc import Callable
from typing import TypeVar

from raybook.errors import RaybookError, StorageError
from raybook.storage.urls import redacted

Result = TypeVar("Result")

ATTEMPTS = 5
FIRST_PAUSE = 0.25
LONGEST_PAUSE = 30

_LASTING_ERRNOS = {
    *(errno.EINVAL, errno.ENAMETOOLONG, errno.ELOOP, errno.ENOSYS),
    *(errno.ENOSPC, errno.EROFS, errno.EDQUOT),
}
_LASTING_TYPES = (PermissionError, FileExistsError, IsADirectoryError, NotADirectoryError)
# Storage clients share no base class for a broken connection, but they do name it alike.
_PASSING_WORDS = ("Connection", "Timeout", "Payload", "Disconnected", "Incomplete", "HTTPClient")


def with_retries(action: Callable[[], Result], purpose: str) -> Result:
    """Run a storage request until it succeeds. `purpose` completes the words "Cannot ...".

    FileNotFoundError passes through, because only the caller knows what it means.
    """
    attempt = 1
    while True:
        try:
            return action()
        except RaybookError:
            raise
        except Exception as raised:
            error = disguised_failure(raised) or raised
            if isinstance(error, FileNotFoundError):
                raise
        if attempt == ATTEMPTS or not is_transient(error):
            tries = f", tried {attempt} times" if attempt > 1 else ""
            reason = redacted(str(error) or type(error).__name__)
            raise StorageError(f"Cannot {redacted(purpose)}{tries}: {reason}") from error
        # Jitter keeps a thousand actors from returning to a throttled store all at once.
        pause = FIRST_PAUSE * 2 ** (attempt - 1) * random.uniform(0.5, 1.5)
        time.sleep(max(pause, _requested_pause(error)))
        attempt += 1


def is_transient(error: Exception) -> bool:
    """Whether the same request may succeed a little later."""
    if status := _status(error):
        return status in (408, 429) or (status >= 500 and status != 501)
    if type(error).__name__ == "FileExpired":  # s3fs: the object was replaced
        return False
    if isinstance(error, OSError):
        return not isinstance(error, _LASTING_TYPES) and error.errno not in _LASTING_ERRNOS
    return any(word in kind.__name__ for kind in type(error).__mro__ for word in _PASSING_WORDS)


def disguised_failure(error: Exception) -> Exception | None:
    """fsspec reports every failure of an HTTP look-up as a missing file. This is the real one."""
    cause = error.__cause__
    if not isinstance(error, FileNotFoundError) or not isinstance(cause, Exception):
        return None
    is_http = type(cause).__module__.startswith("aiohttp") or isinstance(cause, TimeoutError)
    return cause if is_http and _status(cause) not in (404, 410) else None


def _status(error: Exception) -> int | None:
    status = getattr(error, "status", None)
    return status if isinstance(status, int) else None


def _requested_pause(error: Exception) -> float:
    seconds = (getattr(error, "headers", None) or {}).get("Retry-After", "")
    return min(int(seconds), LONGEST_PAUSE) if seconds.isdecimal() else 0
