"""The loop at the heart of every parse: validated rows in, graphs out, everything counted."""

import json
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import BinaryIO

from raybook.corpus.batch import Batch
from raybook.corpus.storage import publish
from raybook.corpus.validated import Rejection, Validated
from raybook.pipeline.runner import Pipeline

Reject = Callable[[str, Rejection], None]


class Counters:
    """Counts, and under `*_seconds` the time that each stage took."""

    def __init__(self) -> None:
        self.sums: defaultdict[str, float] = defaultdict(int)
        self._clock = time.perf_counter()

    def add(self, amounts: Mapping[str, float]) -> None:
        for name, amount in amounts.items():
            self.sums[name] += amount

    def restart(self) -> None:
        self._clock = time.perf_counter()

    def lap(self, stage: str) -> None:
        """Charge the time since the last lap to `stage`."""
        started, self._clock = self._clock, time.perf_counter()
        self.sums[f"{stage}_seconds"] += self._clock - started

    def as_dict(self) -> dict[str, float]:
        return {
            name: round(float(total), 4) if name.endswith("_seconds") else int(total)
            for name, total in self.sums.items()
            if total
        }


def parse_stream(
    pipeline: Pipeline, rows: Iterable[tuple[str, Validated]], tally: Counters, reject: Reject
) -> Iterator[Batch]:
    """Parse the rows of named files. Time spent outside this generator counts as writing."""
    for source, (batch, rejections, empty_rows) in rows:
        tally.lap("read")
        if len(batch):
            parsed = pipeline.parse(batch)
            # Raw documents can turn out to be unusable only once they are split.
            batch, rejections = parsed.batch, [*rejections, *parsed.rejections]
            tally.add(parsed.counts)
            tally.add({f"parse.{stage}_seconds": spent for stage, spent in parsed.seconds.items()})
        for rejection in rejections:
            reject(source, rejection)
        tally.add({"empty_rows": empty_rows, "rejected_rows": len(rejections)})
        tally.lap("parse")
        yield batch
        tally.lap("write")


@contextmanager
def rejects_file(url: str) -> Iterator[Reject]:
    """A JSON Lines file of rejected rows, which comes into being only if there are any."""
    with ExitStack() as stack:
        file: BinaryIO | None = None

        def reject(source: str, rejection: Rejection) -> None:
            nonlocal file
            file = file or stack.enter_context(publish(url))
            file.write(json.dumps({"file": source, **rejection._asdict()}).encode() + b"\n")

        yield reject
