"""The report of a parse, as `schemas/report.json` describes it."""

import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from raybook.cluster.parse.stream import Counters
from raybook.machine import peak_memory

FORMAT_VERSION = 1
COUNTS = ("sentences", "tokens", "arcs", "split", "rejected_rows", "empty_rows")
STAGES = ("read", "parse", "write")


@dataclass
class Run:
    """What this run did, as opposed to what the output holds from all runs."""

    sentences: int = 0
    shards: int = 0
    workers: int = 0
    nodes: int = 0
    lost_workers: int = 0
    retries: int = 0
    startup_seconds: float = 0.0
    worker_peak_bytes: int = 0

    def add_shard(self, tally: Mapping[str, float], worker_peak_bytes: int) -> None:
        self.shards += 1
        self.sentences += int(tally.get("sentences", 0))
        self.worker_peak_bytes = max(self.worker_peak_bytes, worker_peak_bytes)


@dataclass
class Report:
    source: str
    target: str
    options: dict[str, Any]
    model: dict[str, Any] = field(default_factory=dict)
    started: float = field(default_factory=time.monotonic)
    ended: float | None = None  # before Ray is stopped
    tally: Counters = field(default_factory=Counters)
    run: Run = field(default_factory=Run)
    shards: int = 0
    shards_done: int = 0
    failures: list[dict[str, str]] = field(default_factory=list)
    rejects: str | None = None

    def as_dict(self) -> dict[str, Any]:
        sums = self.tally.sums
        sentences = sums["sentences"] or 1
        seconds = (self.ended or time.monotonic()) - self.started
        parsing = max(seconds - self.run.startup_seconds, 1e-9)
        return {
            "format_version": FORMAT_VERSION,
            "raybook_version": _version(),
            "status": "complete" if self.shards_done == self.shards else "incomplete",
            "finished_at": datetime.now(UTC).isoformat(timespec="seconds"),
            "input": self.source,
            "output": self.target,
            "rejects": self.rejects if sums["rejected_rows"] else None,
            "model": self.model,
            "options": self.options,
            "counts": {name: int(sums[name]) for name in COUNTS},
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
            "worker_seconds": {stage: round(sums[f"{stage}_seconds"], 3) for stage in STAGES},
            "run": asdict(self.run)
            | {
                "startup_seconds": round(self.run.startup_seconds, 3),
                "seconds": round(seconds, 3),
                "sentences_per_second": round(self.run.sentences / parsing, 1),
                "driver_peak_bytes": peak_memory(),
            },
        }


def _version() -> str:
    try:
        return version("raybook")
    except PackageNotFoundError:  # The source was shipped to the cluster without being installed.
        return "unknown"
