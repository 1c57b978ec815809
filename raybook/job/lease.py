"""One job at a time on an output folder: a lease, which its holder renews and a rival may watch.

No two clocks are compared. A lease has expired when a rival has seen it stay the same for long
enough, and every change to it is a compare-and-swap.
"""

import json
import math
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
from raybook.storage import compare_and_swap, is_atomic, join, locate, parent, read_current
from raybook.storage.hub import is_on_hub
from raybook.storage.retry import ATTEMPTS, attempts

NAME = "_raybook/lease.json"
EXPIRY_SECONDS = 15.0
RENEWAL_SECONDS = 3.0
# As in Chubby (Burrows, 2006): time for what a former holder had already sent to arrive.
LOCK_DELAY_SECONDS = 5.0
_POLL_SECONDS = 1.0
_SLOW_RENEWALS = 5
# On the Hugging Face Hub each write is a commit, so the lease's times are this much longer.
_HUB_SLOWDOWN = 60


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
        self._slowdown = _HUB_SLOWDOWN if is_on_hub(folder) else 1
        self._renewals, self._renewed_at = 0, -math.inf
        self._stored: bytes | None = None
        self._is_lost = False
        self._writing = threading.Lock()

    @property
    def shortest_save_seconds(self) -> float:
        """How long the holder should leave between two writes that are not essential."""
        return RENEWAL_SECONDS * self._slowdown if self._slowdown > 1 else 0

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
        self.raise_if_lost()
        if time.monotonic() - self._renewed_at < self.shortest_save_seconds:
            return
        for _ in range(_SLOW_RENEWALS):
            started = time.monotonic()
            self._renew()
            if time.monotonic() - started < EXPIRY_SECONDS * self._slowdown / 2:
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
        for _ in range(ATTEMPTS):
            found, value = self._wait_until_free(callback), self._next_value()
            if compare_and_swap(self._url, found, value):
                self._stored = value
                break
            time.sleep(_POLL_SECONDS)
        else:
            raise self._refused()
        if found is not None:
            callback.stage(f"Taking over from {describe(found)}, which has stopped")
        elif is_atomic(self._url, value):
            return
        else:
            # Fischer's algorithm: of rivals who wrote at the same moment, the last one wins.
            callback.stage("Making sure that no other job has just started")
        time.sleep(LOCK_DELAY_SECONDS)
        if (holder := read_current(self._url)) and holder != value:
            raise self._in_use(holder)

    def _wait_until_free(self, callback: ProgressCallback) -> bytes | None:
        """Returns the lease that has expired, or None if there is none."""
        watched = found = read_current(self._url)
        expires = time.monotonic() + EXPIRY_SECONDS * self._slowdown
        if watched is None or _has_died(watched):
            return watched
        callback.stage(f"Waiting to see whether {describe(watched)} is still running")
        while found == watched:
            time.sleep(_POLL_SECONDS * self._slowdown)
            has_expired = time.monotonic() >= expires
            found = read_current(self._url)
            if found is None or _has_died(found) or (has_expired and found == watched):
                return found
        raise self._in_use(found or b"")

    def _in_use(self, holder: bytes) -> JobError:
        return JobError(
            f"{self.folder} is in use by {describe(holder)}. "
            "Wait for that job or end it, or choose another output."
        )

    def _refused(self) -> StorageError:
        return StorageError(
            f"Cannot write {self._url}, tried {ATTEMPTS} times: the store does not keep what is "
            "written there. Choose an output on other storage."
        )

    def _renew_until(self, over: threading.Event) -> None:
        while not over.wait(RENEWAL_SECONDS * self._slowdown) and not self._is_lost:
            # An outage does no harm unless a rival comes, and then `confirm` finds out.
            with suppress(JobError, StorageError):
                self._renew()

    def _renew(self) -> None:
        started = time.monotonic()
        self._replace(self._next_value())
        self._renewed_at = started

    def _replace(self, value: bytes | None) -> None:
        with self._writing:
            for _ in attempts():
                self.raise_if_lost()
                if compare_and_swap(self._url, self._stored, value):
                    self._stored = value
                    return
                # A renewal that seemed to fail may have arrived after all.
                self._stored = read_current(self._url)
                self._is_lost = _holder(self._stored).get("token") != self.token
                self.raise_if_lost()
            raise self._refused()

    def _next_value(self) -> bytes:
        self._renewals += 1
        return json.dumps(self._holder | {"renewals": self._renewals}).encode()


def require_holder(folder: str, token: str) -> None:
    """For a worker, which can outlive its job, to call just before it publishes."""
    for _ in attempts():  # On some file systems the lease is missing while it is replaced.
        if holder := _holder(read_current(join(folder, NAME))):
            break
    if holder.get("token") != token:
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
