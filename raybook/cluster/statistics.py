"""The statistics of one run of a pool of actors."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass
class RunStatistics:
    """What this run did, as opposed to what the output holds from all runs."""

    sentences: int = 0
    given_graphs: int = 0  # those of the sentences that came with a graph
    shards: int = 0
    workers: int = 0
    nodes: int = 0
    lost_workers: int = 0
    retries: int = 0
    nodes_set_aside: list[dict[str, str]] = field(default_factory=list)
    startup_seconds: float = 0.0
    worker_peak_bytes: int = 0

    def add_shard(self, tally: Mapping[str, float], worker_peak_bytes: int) -> None:
        self.shards += 1
        self.sentences += int(tally.get("sentences", 0))
        self.given_graphs += int(tally.get("given_graphs", 0))
        self.worker_peak_bytes = max(self.worker_peak_bytes, worker_peak_bytes)
