"""How a job tells its caller what is going on."""

import logging
import re
from typing import Any, NamedTuple

_log = logging.getLogger("raybook")
# Control characters but for tabs and newlines, and the bytes of a file name that are not UTF-8.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(message: str) -> str:
    """A message in which a user's ids and file names cannot act on the terminal."""
    return _UNPRINTABLE.sub(lambda found: f"\\x{ord(found[0]) & 0xFF:02x}", message)


class Epoch(NamedTuple):
    stage: str
    number: int
    of: int
    seconds: float
    dev: dict[str, float] | None


class ProgressCallback:
    """Logs notices and ignores the rest. The command line draws a progress bar instead."""

    def notice(self, message: str) -> None:
        """Something that the user should know of, though the job goes on."""
        _log.warning(printable(message))

    def stage(self, activity: str) -> None:
        """The job has begun another activity."""

    def progress(self, sentences: int, shards_done: int = 0, shards: int = 0) -> None:
        """`sentences` have been parsed in this run. A single output file has no shards."""

    def finished(self, report: dict[str, Any]) -> None:
        """The job has ended, well or not."""

    def epoch(self, epoch: Epoch) -> None:
        """An epoch of training has ended."""
