"""The retry policy for shards: which one a node gets next, and when either is given up.

A failure may be the shard's fault or the node's, and only another node can tell which.
"""

from collections import Counter, deque
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Generic, NamedTuple, TypeVar

from raybook.cluster.statistics import RunStatistics
from raybook.progress import ProgressCallback

Shard = TypeVar("Shard", bound=Hashable)  # a unit of work

ATTEMPTS = 4
MAX_NODE_FAILURES = 3  # in a row, on shards that other nodes then finish
MAX_PREEMPTIONS = 100


class Retry(Enum):
    NEVER = auto()  # the data is at fault
    ELSEWHERE = auto()  # storage refused, as it may do to one node only
    ANYWHERE = auto()  # the error may be transient


class Failed(NamedTuple):
    reason: str
    retry: Retry
    is_preemption: bool = False  # the cloud took the machine back: no fault of shard or node
    is_crash: bool = False  # the worker died
    is_disk_full: bool = False


@dataclass
class _History:
    attempts: int = 0
    preemptions: int = 0
    failures: dict[str, Failed] = field(default_factory=dict)  # by node
    is_overdue: bool = False
    has_crashed: bool = False


class ShardQueue(Generic[Shard]):
    """Ray's own retries are used up before it notices a dead node, so the queue is kept here."""

    def __init__(self, run: RunStatistics, callback: ProgressCallback) -> None:
        self._run, self._callback = run, callback
        self._names: Mapping[str, str] = {}
        self._set_aside: set[str] = set()
        self._proven: set[str] = set()  # by a success
        self._retries_crashes = True
        self._fresh: deque[Shard] = deque()
        self._to_retry: list[Shard] = []
        self._histories: dict[Shard, _History] = {}  # those that have failed somewhere
        # Since a node last succeeded: its failures, and those that another node then made good.
        self._failures: Counter[str] = Counter()
        self._confirmed_failures: Counter[str] = Counter()

    def __len__(self) -> int:
        return len(self._fresh) + len(self._to_retry)

    def add(self, shards: Iterable[Shard], retries_crashes: bool = True) -> None:
        self._retries_crashes = retries_crashes
        self._fresh.extend(shards)

    def see_nodes(self, names: Mapping[str, str]) -> None:
        """The living nodes that could hold a worker, each with a name for messages."""
        self._names = names

    def name_of(self, node: str) -> str:
        return self._names.get(node, node)

    @property
    def usable(self) -> set[str]:
        return self._names.keys() - self._set_aside or set(self._names)

    def excluded_nodes(self) -> set[str]:
        """The nodes where a new worker would get nothing to do."""
        return {node for node in self._names if self._next(node) is None}

    def stop_waiting(self) -> None:
        """The nodes that were to try some shards again have no room, so any may."""
        for shard in self._to_retry:
            self._histories[shard].is_overdue = True

    def take(self, node: str) -> Shard | None:
        shard = self._next(node)
        if shard is None:
            return None
        if shard in self._histories:
            self._to_retry.remove(shard)
        else:
            self._fresh.popleft()
        return shard

    def succeed(self, shard: Shard, node: str) -> None:
        self._proven.add(node)
        del self._failures[node], self._confirmed_failures[node]
        for other, failure in self._histories.pop(shard, _History()).failures.items():
            if other != node and self._failures[other]:
                self._confirmed_failures[other] += 1
                # A refusal that another node does not get is proof at once.
                if (
                    failure.retry is Retry.ELSEWHERE
                    or self._confirmed_failures[other] >= MAX_NODE_FAILURES
                ):
                    self.set_aside(other, failure.reason)

    def fail(self, shard: Shard, node: str, failure: Failed) -> Failed | None:
        """Put a shard back in the queue, or else give it up and return why."""
        history = self._histories.pop(shard, _History())
        if failure.retry is Retry.NEVER:
            return failure
        if failure.is_preemption and history.preemptions < MAX_PREEMPTIONS:
            history.preemptions += 1
        elif failure.is_crash and not self._retries_crashes:
            return failure
        else:
            self._failures[node] += 1
            history.attempts += 1
            history.failures[node] = failure
            history.has_crashed |= failure.is_crash
        # The last attempt may have been on a bad node, which must not hide the earlier crashes.
        failure = failure._replace(is_crash=history.has_crashed)
        # A whole group of nodes can be bad, as with a wrong role, and use up the attempts at once.
        is_unproven = self._proven.isdisjoint(history.failures) and not history.is_overdue
        has_untried_node = is_unproven and not all(self._failures[other] for other in self.usable)
        if history.attempts >= ATTEMPTS and not has_untried_node:
            reason = f"given up after {history.attempts} attempts: {failure.reason}"
            return failure._replace(reason=reason)
        if failure.retry is Retry.ELSEWHERE and self.usable <= history.failures.keys():
            return failure
        self._callback.notice(f"{shard} goes back in the queue: {failure.reason}")
        self._histories[shard] = history
        self._to_retry.append(shard)
        self._run.retries += 1
        return None

    def set_aside(self, node: str, reason: str) -> bool:
        """Give a node no more work, unless it is the last. Returns whether that was done."""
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
        for shard in self._to_retry:
            if node in self._retry_nodes(shard):
                return shard
        # A bad node fails fast, and would drain the queue while it awaits the verdict.
        awaiting_retry = sum(node in history.failures for history in self._histories.values())
        is_suspect = min(awaiting_retry, self._failures[node]) >= MAX_NODE_FAILURES
        return self._fresh[0] if self._fresh and not is_suspect else None

    def _retry_nodes(self, shard: Shard) -> set[str]:
        """Where a shard is best tried again: on a new node, and on one that is doing well."""
        history = self._histories[shard]
        untried = set() if history.is_overdue else self.usable - history.failures.keys()
        return {node for node in untried if not self._failures[node]} or untried or self.usable
