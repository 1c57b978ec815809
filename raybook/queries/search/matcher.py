"""Subgraph matching by backtracking, with a bound on the work for each sentence."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Flags, offsets_of
from raybook.jit import i64, routine, writer
from raybook.queries.search.arcs import SearchArcs
from raybook.queries.search.pattern import Pattern

MAX_STEPS, MAX_MATCHES = 200_000, 1000  # for one sentence


class Matches(NamedTuple):
    tokens: Array  # by match and node; no token stands for two nodes
    is_cut_short: Flags  # by sentence


class _Graph(NamedTuple):
    """Each arc twice. Token t's arcs out are the run 2t, and its arcs in the run 2t + 1."""

    offsets: Array
    others: Array
    labels: Array


class _Plan(NamedTuple):
    """The nodes in the order of the search. Each but the first has an edge to an earlier one."""

    admits: Flags  # by node and token
    edge_offsets: Array  # of each node's edges to earlier nodes
    earlier: Array  # by edge
    is_incoming: Array  # at the earlier node
    admits_label: Flags  # by edge and label


def find_matches(pattern: Pattern, admits: Flags, arcs: SearchArcs, offsets: Array) -> Matches:
    """`admits` says for each node which tokens it may stand for."""
    order = pattern.reached_from(int(admits.sum(axis=1).argmin()))
    plan, graph = _plan(pattern, order, admits, arcs.names), _graph(arcs, admits.shape[1])
    is_cut_short, state = np.zeros(len(offsets) - 1, np.bool_), np.empty((2, len(order)), np.int64)
    parts, sentence = [np.empty((0, len(order)), np.int64)], 0
    while sentence < len(is_cut_short):
        found = np.empty((len(is_cut_short) + 2 * MAX_MATCHES, len(order)), np.int64)
        sentence, count = _match(
            plan, graph, offsets.astype(np.int64), sentence, state, found, is_cut_short
        )
        parts.append(found[:count])
    return Matches(np.vstack(parts)[:, np.argsort(order)], is_cut_short)


def _plan(pattern: Pattern, order: list[int], admits: Flags, names: list[str]) -> _Plan:
    edges = []
    for head, dependent, labels in pattern.edges:
        one, other = order.index(head), order.index(dependent)
        edges.append((max(one, other), min(one, other), one > other, labels))
    edges.sort()
    later, earlier, is_incoming = (
        np.array([it[:3] for it in edges], np.int64).reshape(-1, 3).T.copy()
    )
    admits_label = np.array(
        [[not it[3] or name in it[3] for name in names] for it in edges], np.bool_
    )
    edge_offsets = offsets_of(np.bincount(later, minlength=len(order)))
    return _Plan(
        admits[order], edge_offsets, earlier, is_incoming, admits_label.reshape(-1, len(names))
    )


def _graph(arcs: SearchArcs, tokens: int) -> _Graph:
    runs = np.append(2 * arcs.heads, 2 * arcs.dependents + 1)
    others, labels = np.append(arcs.dependents, arcs.heads), np.tile(arcs.labels, 2)
    order = np.lexsort((others, runs))
    return _Graph(offsets_of(np.bincount(runs, minlength=2 * tokens)), others[order], labels[order])


@writer
def _match(
    plan: _Plan,
    graph: _Graph,
    offsets: Array,
    first: int,
    state: Array,
    found: Array,
    is_cut_short: Flags,
) -> tuple[int, int]:
    """From the sentence `first` on, while there is room. Returns the next one, and the count."""
    bound, cursors, count = state[0], state[1], i64(0)
    for sentence in range(first, len(offsets) - 1):
        if count + MAX_MATCHES > len(found):
            return sentence, count
        node, steps, limit = i64(0), i64(0), count + MAX_MATCHES
        cursors[0] = offsets[sentence]
        while node >= 0:
            token, cost = _advance(plan, graph, bound, cursors, node, offsets[sentence + 1])
            steps += cost
            is_complete = token >= 0 and node == len(bound) - 1
            if steps > MAX_STEPS + offsets[sentence + 1] - offsets[sentence] or (
                is_complete and count == limit
            ):
                is_cut_short[sentence] = True
                break
            bound[node] = token
            if token < 0:
                node -= 1
            elif is_complete:
                for place in range(len(bound)):
                    found[count, place] = bound[place]
                count += 1
            else:
                node += 1
                cursors[node] = graph.offsets[_run(plan, bound, plan.edge_offsets[node])]
    return len(offsets) - 1, count


@routine
def _run(plan: _Plan, bound: Array, edge: int) -> int:
    return 2 * bound[plan.earlier[edge]] + plan.is_incoming[edge]


@routine
def _advance(
    plan: _Plan, graph: _Graph, bound: Array, cursors: Array, node: int, last: int
) -> tuple[int, int]:
    """The next token that a node can stand for, or -1; and how many arcs were looked at."""
    first_edge, cost = plan.edge_offsets[node], i64(0)
    start = graph.offsets[_run(plan, bound, first_edge)] if node else 0
    stop = graph.offsets[_run(plan, bound, first_edge) + 1] if node else last
    while cursors[node] < stop and cost <= MAX_STEPS:
        place = cursors[node]
        cursors[node] += 1
        token, cost = graph.others[place] if node else place, cost + 1
        fits = plan.admits[node, token] and not (
            node and place > start and graph.others[place - 1] == token
        )
        for other in range(node):
            fits = fits and bound[other] != token
        for edge in range(first_edge, plan.edge_offsets[node + 1]):
            if fits:
                fits, looked_at = _has_arc(plan, graph, _run(plan, bound, edge), edge, token)
                cost += looked_at
        if fits:
            return token, cost
    return -1, cost + (cursors[node] < stop) * last


@routine
def _has_arc(plan: _Plan, graph: _Graph, run: int, edge: int, token: int) -> tuple[bool, int]:
    start, stop = graph.offsets[run], graph.offsets[run + 1]
    for arc in range(start, stop):
        if graph.others[arc] == token and plan.admits_label[edge, graph.labels[arc]]:
            return True, arc - start + 1
    return False, stop - start
