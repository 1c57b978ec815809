"""One job at a time on an output folder: a lease, which its holder renews and a rival may watch.

No two clocks are compared. A lease has expired when a rival has seen it stay the same for long
enough, and every change to it is a compare-and-swap.
"""

import json
import os
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from fsspec.implementations.local import LocalFileSystem

from raybook.errors import JobError, StorageError
from raybook.progress import ProgressCallback
from raybook.storage import join, locate, parent, peek, swap

NAME = "_raybook/lease.json"
EXPIRY_SECONDS = 15.0
RENEWAL_SECONDS = 3.0
# As in Chubby (Burrows, 2006): time for what a former holder had already sent to arrive.
LOCK_DELAY_SECONDS = 5.0
_LOOK_SECONDS = 1.0
_SLOW_RENEWALS = 5


class Lease:
    def __init__(self, folder: str, source: str) -> None:
        self.folder, self.token = folder, uuid.uuid4().hex
        self._url = join(folder, NAME)
        self._holder = {
            "token": self.token,
            "host": socket.gethostname(),
            "pid": os.getpid(),
            "pid_space": _pid_space(),
            "since": datetime.now(UTC).isoformat(timespec="seconds"),
            "input": source,
        }
        self._renewals = 0
        self._stored: bytes | None = None
        self._is_lost = False
        self._writing = threading.Lock()

    @contextmanager
    def held(self, callback: ProgressCallback) -> Iterator[None]:
        """Hold the lease inside the block. A living holder is a JobError that names it."""
        self._acquire(callback)
        over = threading.Event()
        renewer = threading.Thread(target=self._renew_until, args=(over,), daemon=True)
        try:
            renewer.start()
            yield
        finally:
            over.set()
            renewer.join()
            with suppress(JobError, StorageError):  # Then it is another's, or it will expire.
                self._replace(None)
            fs, path = locate(parent(self._url))
            if isinstance(fs, LocalFileSystem):
                with suppress(OSError):  # A job that was refused leaves no empty folder behind.
                    fs.rmdir(path)

    def confirm(self) -> None:
        """Make sure that no rival can take over soon. Call it before a change that matters."""
        for _ in range(_SLOW_RENEWALS):
            started = time.monotonic()
            self._renew()
            if time.monotonic() - started < EXPIRY_SECONDS / 2:
                return
        raise StorageError(f"{self.folder} answers too slowly for this job to keep its lease.")

    def raise_if_lost(self) -> None:
        """As far as is known, without a request."""
        if self._is_lost:
            raise JobError(
                f"This job has lost its lease on {self.folder}: another job took over while it "
                "was stalled, or the folder was removed. Run the same command again."
            )

    def _acquire(self, callback: ProgressCallback) -> None:
        watched, since = None, 0.0
        while True:
            found = peek(self._url)
            has_expired = found == watched and time.monotonic() - since >= EXPIRY_SECONDS
            if found is None or has_expired or _has_died(found):
                self._stored = self._next_value()
                if swap(self._url, found, self._stored):
                    break
            elif watched is None:
                watched, since = found, time.monotonic()
                callback.stage(f"Waiting to see whether {describe(found)} is still running")
            elif found != watched:
                raise JobError(
                    f"{self.folder} is in use by {describe(found)}. "
                    "Wait for that job or end it, or choose another output."
                )
            time.sleep(_LOOK_SECONDS)
        if found is not None:
            callback.stage(f"Taking over from {describe(found)}, which has stopped")
            time.sleep(LOCK_DELAY_SECONDS)

    def _renew_until(self, over: threading.Event) -> None:
        while not over.wait(RENEWAL_SECONDS) and not self._is_lost:
            # An outage does no harm unless a rival comes, and then `confirm` finds out.
            with suppress(JobError, StorageError):
                self._renew()

    def _renew(self) -> None:
        self._replace(self._next_value())

    def _replace(self, value: bytes | None) -> None:
        with self._writing:
            self.raise_if_lost()
            while not swap(self._url, self._stored, value):
                # A renewal that seemed to fail may have arrived after all.
                self._stored = peek(self._url)
                self._is_lost = _holder(self._stored).get("token") != self.token
                self.raise_if_lost()
            self._stored = value

    def _next_value(self) -> bytes:
        self._renewals += 1
        return json.dumps(self._holder | {"renewals": self._renewals}).encode()


def require_holder(folder: str, token: str) -> None:
    """For a worker, which can outlive its job, to call just before it publishes."""
    if _holder(peek(join(folder, NAME))).get("token") != token:
        raise StorageError(
            f"this worker does not see the job's lease in {folder}. Use storage that all nodes "
            "share, such as S3; or else another job has taken over."
        )


def describe(lease: bytes) -> str:
    holder = _holder(lease)
    try:
        return "the job of process {pid} on {host} (input {input}, begun {since})".format(**holder)
    except KeyError:
        return "an unknown job"


def _holder(lease: bytes | None) -> dict[str, Any]:
    try:
        return dict(json.loads(lease or b"{}"))
    except (ValueError, TypeError):
        return {}


def _has_died(lease: bytes) -> bool:
    """Whether the holder is known to be dead, as only a process on this machine can be."""
    holder, space = _holder(lease), _pid_space()
    if space is None or holder.get("pid_space") != space:
        return False
    try:
        os.kill(holder["pid"], 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False


def _pid_space() -> str | None:
    """What two processes share if a process id means the same to both. Only Linux tells."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot} {os.readlink('/proc/self/ns/pid')}"
    except OSError:
        return None
