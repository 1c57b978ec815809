"""How a job tells its caller what is going on."""

import logging
from typing import Any, NamedTuple

_log = logging.getLogger("raybook")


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
        _log.warning(message)

    def stage(self, activity: str) -> None:
        """The job has begun another activity."""

    def progress(self, sentences: int, shards_done: int = 0, shards: int = 0) -> None:
        """`sentences` have been parsed in this run. A single output file has no shards."""

    def finished(self, report: dict[str, Any]) -> None:
        """The job has ended, well or not."""

    def epoch(self, epoch: Epoch) -> None:
        """An epoch of training has ended."""
