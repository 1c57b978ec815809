from collections import Counter

import pytest

from raybook.cluster.shard_queue import ATTEMPTS, MAX_NODE_FAILURES, Failed, Retry, ShardQueue
from raybook.cluster.statistics import RunStatistics
from raybook.job.shards import InputShard
from raybook.progress import ProgressCallback
from raybook.storage import InputFile

SHARDS = [InputShard(InputFile(name, name, 1, "")) for name in map(str, range(30))]
REFUSED = Failed("403", Retry.ELSEWHERE)


def queue_of(nodes, run):
    queue = ShardQueue(run, ProgressCallback())
    queue.see_nodes({node: node for node in nodes})
    queue.add(SHARDS)
    return queue


def work(nodes, fails, retry):
    """A failure takes one tick and a success ten. Returns the run, the failures and the lost."""
    run, failures, lost, busy, tick = RunStatistics(), Counter(), [], {}, 0
    queue = queue_of(nodes, run)
    while queue or busy:
        tick += 1
        assert tick < 1000
        for node in nodes:
            if node not in busy and (shard := queue.take(node)):
                busy[node] = shard, tick + (0 if fails(shard, node) else 9)
            if node in busy and busy[node][1] == tick:
                shard, _ = busy.pop(node)
                if not fails(shard, node):
                    queue.succeed(shard, node)
                    continue
                failures[node] += 1
                if queue.fail(shard, node, Failed("trouble", retry)):
                    lost.append(shard)
    return [node["node"] for node in run.nodes_set_aside], failures, lost


@pytest.mark.parametrize("retry", [Retry.ELSEWHERE, Retry.ANYWHERE])
@pytest.mark.parametrize("bad", ["a", "abcdef"])
def test_bad_nodes_are_set_aside_after_few_failures_and_nothing_is_lost(bad, retry):
    set_aside, failures, lost = work(f"{bad}z", lambda shard, node: node in bad, retry)
    assert (sorted(set_aside), lost) == (list(bad), [])
    assert max(failures.values()) <= 2 * MAX_NODE_FAILURES


@pytest.mark.parametrize(
    ("nodes", "retry", "tries"),
    [
        ("a", Retry.ELSEWHERE, 1),
        ("ab", Retry.ELSEWHERE, 2),
        ("abcdef", Retry.ELSEWHERE, ATTEMPTS),
        ("a", Retry.ANYWHERE, ATTEMPTS),
        ("ab", Retry.NEVER, 1),
    ],
)
def test_shards_that_fail_everywhere_cost_no_node(nodes, retry, tries):
    set_aside, failures, lost = work(nodes, lambda shard, node: shard in SHARDS[:12], retry)
    assert (set_aside, set(lost)) == ([], set(SHARDS[:12]))
    assert 12 * tries <= failures.total() < 12 * tries + len(nodes)


def test_a_shard_does_not_wait_for_ever_for_a_node_without_room():
    queue = queue_of("ab", RunStatistics())
    for _ in range(MAX_NODE_FAILURES):
        queue.fail(queue.take("a"), "a", REFUSED)
    assert (queue.take("a"), queue.excluded_nodes()) == (None, {"a"})
    queue.stop_waiting()
    assert queue.take("a") == SHARDS[0]


def test_a_node_that_was_set_aside_is_better_than_none():
    queue = queue_of("ab", RunStatistics())
    queue.set_aside("a", "403")
    assert queue.take("a") is None
    queue.see_nodes({"a": "a"})
    assert queue.take("a") == SHARDS[0]


def test_a_bad_node_does_not_hide_that_a_shard_kills_its_workers():
    queue = queue_of("ab", RunStatistics())
    assert queue.fail(queue.take("a"), "a", Failed("lost", Retry.ANYWHERE, is_crash=True)) is None
    assert queue.fail(queue.take("b"), "b", REFUSED).is_crash
