"""Which shard a node gets next, when a shard is given up, and when a node is set aside.

A failure may be the shard's fault or the node's, and only another node can tell which.
"""

from collections import Counter, deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple, TypeAlias

from raybook.cluster.run import Run
from raybook.progress import ProgressCallback

Shard: TypeAlias = Any  # a unit of work: hashable, with a `size`

ATTEMPTS = 4
STRIKES = 3


class Retry(Enum):
    NEVER = auto()  # the data is at fault
    ELSEWHERE = auto()  # storage refused, as it may do to one node only
    ANYWHERE = auto()  # the trouble may pass


class Failed(NamedTuple):
    reason: str
    retry: Retry
    is_blameless: bool = False  # the cloud took the machine back: no fault of shard or node


@dataclass
class _History:
    attempts: int = 0
    failures: dict[str, Failed] = field(default_factory=dict)  # by node
    is_overdue: bool = False


class ShardQueue:
    """Ray's own retries are used up before it notices a dead node, so the queue is kept here."""

    def __init__(self, run: Run, callback: ProgressCallback) -> None:
        self._run, self._callback = run, callback
        self._names: Mapping[str, str] = {}
        self._set_aside: set[str] = set()
        self._proven: set[str] = set()  # by a success
        self._fresh: deque[Shard] = deque()
        self._again: list[Shard] = []
        self._unsettled: dict[Shard, _History] = {}  # those that have failed somewhere
        # Since a node last succeeded: its failures, and those that another node then made good.
        self._failures: Counter[str] = Counter()
        self._strikes: Counter[str] = Counter()

    def __len__(self) -> int:
        return len(self._fresh) + len(self._again)

    def add(self, shards: Iterable[Shard]) -> None:
        self._fresh.extend(shards)

    def see_nodes(self, names: Mapping[str, str]) -> None:
        """The living nodes that could hold a worker, each with a name for messages."""
        self._names = names

    @property
    def usable(self) -> set[str]:
        return self._names.keys() - self._set_aside or set(self._names)

    def shunned(self) -> set[str]:
        """The nodes where a new worker would get nothing to do."""
        return {node for node in self._names if self._next(node) is None}

    def stop_waiting(self) -> None:
        """The nodes that were to try some shards again have no room, so any may."""
        for shard in self._again:
            self._unsettled[shard].is_overdue = True

    def take(self, node: str) -> Shard | None:
        shard = self._next(node)
        if shard in self._unsettled:
            self._again.remove(shard)
        elif shard:
            self._fresh.popleft()
        return shard

    def succeed(self, shard: Shard, node: str) -> None:
        self._proven.add(node)
        del self._failures[node], self._strikes[node]
        for other, failure in self._unsettled.pop(shard, _History()).failures.items():
            if other != node and self._failures[other]:
                self._strikes[other] += 1
                # A refusal that another node does not get is proof at once.
                if failure.retry is Retry.ELSEWHERE or self._strikes[other] >= STRIKES:
                    self.set_aside(other, failure.reason)

    def fail(self, shard: Shard, node: str, failure: Failed) -> Failed | None:
        """Put a shard back in the queue, or else give it up and say why."""
        history = self._unsettled.pop(shard, _History())
        if failure.retry is Retry.NEVER:
            return failure
        if not failure.is_blameless:
            self._failures[node] += 1
            history.attempts += 1
            history.failures[node] = failure
        # A whole group of nodes can be bad, as with a wrong role, and use up the attempts at once.
        is_unproven = self._proven.isdisjoint(history.failures) and not history.is_overdue
        has_hope = is_unproven and not all(self._failures[other] for other in self.usable)
        if history.attempts >= ATTEMPTS and not has_hope:
            reason = f"given up after {history.attempts} attempts: {failure.reason}"
            return failure._replace(reason=reason)
        if failure.retry is Retry.ELSEWHERE and self.usable <= history.failures.keys():
            return failure
        self._callback.notice(f"{shard} goes back in the queue: {failure.reason}")
        self._unsettled[shard] = history
        self._again.append(shard)
        self._run.retries += 1
        return None

    def set_aside(self, node: str, reason: str) -> bool:
        """Whether it now is. The last node never is: shards may as well fail on it as wait."""
        if node in self._set_aside or node not in self.usable or len(self.usable) == 1:
            return False
        self._set_aside.add(node)
        name = self._names[node]
        self._run.nodes_set_aside.append({"node": name, "reason": reason})
        self._callback.notice(f"Node {name} fails where others do not, and is set aside: {reason}")
        return True

    def _next(self, node: str) -> Shard | None:
        if node in self._set_aside and node not in self.usable:
            return None
        for shard in self._again:
            if node in self._second_opinions(shard):
                return shard
        # A bad node fails fast, and would drain the queue while it awaits the verdict.
        doubts = sum(node in history.failures for history in self._unsettled.values())
        is_suspect = min(doubts, self._failures[node]) >= STRIKES
        return self._fresh[0] if self._fresh and not is_suspect else None

    def _second_opinions(self, shard: Shard) -> set[str]:
        """Where a shard is best tried again: on a new node, and on one that is doing well."""
        history = self._unsettled[shard]
        untried = set() if history.is_overdue else self.usable - history.failures.keys()
        return {node for node in untried if not self._failures[node]} or untried or self.usable
