"""The report of a parse, as `schemas/report.json` describes it."""

import time
import warnings
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from raybook.cluster.statistics import RunStatistics
from raybook.errors import JobError, LossWarning
from raybook.formats.base.notices import Notices
from raybook.job.product import Product
from raybook.job.provenance import Provenance
from raybook.job.stream import Counters
from raybook.machine import peak_memory
from raybook.progress import printable

FORMAT_VERSION = 1
COUNTS = (
    "sentences",
    "tokens",
    "arcs",
    "split",
    "non_english",
    "without_entities",
    "rejected_rows",
    "empty_rows",
)
STAGES = ("read", "parse", "write")


@dataclass
class Report:
    source: str
    target: str
    options: dict[str, Any]
    product: Product = field(default_factory=Product)
    names: dict[str, str] | None = None
    model: dict[str, Any] = field(default_factory=dict)
    started: float = field(default_factory=time.monotonic)
    ended: float | None = None  # before Ray is stopped
    tally: Counters = field(default_factory=Counters)
    run: RunStatistics = field(default_factory=RunStatistics)
    shards: int = 0
    shards_done: int = 0
    failures: list[dict[str, str]] = field(default_factory=list)
    rejects: str | None = None
    first_reason: str | None = None  # for which a row was rejected
    made_by: dict[Provenance, int] = field(default_factory=dict)  # numbers of shards
    is_input_unfinished: bool = False
    files: int = 0
    left_out: list[str] = field(default_factory=list)
    notices: Notices = field(default_factory=Notices)
    _warned: set[str] = field(default_factory=set)

    @property
    def all_rejected(self) -> bool:
        return self.tally.sums["rejected_rows"] > 0 and not self.tally.sums["sentences"]

    def raise_if_all_rejected(self) -> None:
        if not self.all_rejected:
            return
        count = int(self.tally.sums["rejected_rows"])
        rows = "The only row was" if count == 1 else f"All {count:,} rows were"
        reason = f" The first: {self.first_reason.rstrip('.')}." if self.first_reason else ""
        where = f" See {self.rejects}" if self.rejects else ""
        raise JobError(printable(f"{rows} rejected, so nothing was parsed.{reason}{where}"))

    def warn_once(self, notices: Notices) -> None:
        """Warn of each thing once, whether the first sample or the workers came upon it."""
        for text, message in notices.messages().items():
            if text not in self._warned:
                self._warned.add(text)
                warnings.warn(printable(message), LossWarning, stacklevel=2)

    def as_dict(self) -> dict[str, Any]:
        sums = self.tally.sums
        sentences = sums["sentences"] or 1
        seconds = (self.ended or time.monotonic()) - self.started
        parsing = max(seconds - self.run.startup_seconds, 1e-9)
        is_done = self.shards_done == self.shards and not self.all_rejected
        is_complete = is_done and not self.is_input_unfinished
        versions = dict.fromkeys(made.raybook_version for made in self.made_by)
        extra = () if self.product.is_graphs else (self.product.name,)
        return {
            "format_version": FORMAT_VERSION,
            "raybook_version": raybook_version(),
            "written_by": list(versions or [raybook_version()]),
            "made_by": [
                made._asdict() | {"shards": shards} for made, shards in self.made_by.items()
            ],
            "status": "complete" if is_complete else "incomplete",
            "finished_at": datetime.now(UTC).isoformat(timespec="seconds"),
            "input": self.source,
            "input_unfinished": self.is_input_unfinished,
            "output": self.target,
            "rejects": self.rejects if sums["rejected_rows"] else None,
            "first_reject": self.first_reason,
            "model": self.model,
            "names": self.names,
            "options": self.options,
            "files": {"read": self.files, "left_out": len(self.left_out)},
            "notices": self.notices.as_list(),
            "counts": {
                name: int(sums[name]) for name in (*COUNTS, *extra, *self.product.own_counts)
            },
            "binding": {
                "agreed": sums["bound"] / sentences,
                "optimal": sums["optimal"] / sentences,
                "mean_rounds": sums["rounds"] / sentences,
            },
            "shards": {
                "total": self.shards,
                "done": self.shards_done,
                "failed": len(self.failures),
            },
            "failures": self.failures,
            "worker_seconds": {
                stage: round(sums[f"{stage}_seconds"], 3) for stage in (*STAGES, *extra)
            },
            "run": asdict(self.run)
            | {
                "startup_seconds": round(self.run.startup_seconds, 3),
                "seconds": round(seconds, 3),
                "sentences_per_second": round(self.run.sentences / parsing, 1),
                "driver_peak_bytes": peak_memory(),
            },
        }


@cache
def raybook_version() -> str:
    try:
        return version("raybook")
    except PackageNotFoundError:  # The source was shipped to the cluster without being installed.
        return "unknown"
