"""Where the time of a parse goes."""

import time
from collections import defaultdict


class Stopwatch:
    def __init__(self) -> None:
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self._clock = time.perf_counter()

    def restart(self) -> None:
        """Charge the time since the last lap to nothing."""
        self._clock = time.perf_counter()

    def lap(self, stage: str) -> None:
        """Charge the time since the last lap to `stage`."""
        started, self._clock = self._clock, time.perf_counter()
        self.seconds[stage] += self._clock - started
