"""How many pages a graph needs, and how many of its arcs fit on one page and on two.

The pagenumber is the chromatic number of the graph of crossings. Both it and the two-page
subgraph are NP-hard (Kuhlmann and Jonsson 2015, 6), so the searches have a budget that real
graphs stay far below. Sets of arcs are bit masks.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

Span = tuple[int, int]
Crossings = Sequence[int]  # for each arc, the arcs that cross it

MAX_SEARCHED_ARCS = 200
MAX_STEPS = 10_000


class Thickness(NamedTuple):
    """If not `exact`, `pages` is an upper bound and the counts of lost arcs are too."""

    pages: int
    lost_on_one_page: int
    lost_on_two_pages: int
    exact: bool = True


class _OutOfStepsError(Exception):
    pass


def thickness(spans: Sequence[Span]) -> Thickness:
    """Measure a graph given as the left and right end of each arc."""
    crossings = _crossings(spans)
    parts = [Thickness(1, 0, 0)]
    for component in _components(crossings):
        members = sorted(spans[arc] for arc in _members(component))
        rank = {word: place for place, word in enumerate(sorted(set().union(*members)))}
        parts.append(_measure(tuple((rank[left], rank[right]) for left, right in members)))
    pages, on_one, on_two, exact = zip(*parts, strict=True)
    return Thickness(max(pages), sum(on_one), sum(on_two), all(exact))


@lru_cache(maxsize=4096)
def _measure(spans: tuple[Span, ...]) -> Thickness:
    """One tangle of crossing arcs. A few shapes make up nearly all of a corpus."""
    crossings = _crossings(spans)
    everything = (1 << len(spans)) - 1
    lost_on_one = len(spans) - largest_noncrossing(spans)
    if not _odd_cycle(crossings, everything):
        return Thickness(2 if lost_on_one else 1, lost_on_one, 0)
    greedy = sorted((page.bit_count() for page in _greedy_pages(crossings)), reverse=True)
    pages, lost_on_two = len(greedy), min(sum(greedy[2:]), lost_on_one)
    try:
        if len(spans) > MAX_SEARCHED_ARCS:
            raise _OutOfStepsError
        while pages > 3 and _fits(crossings, everything, [0] * (pages - 1), _budget()):
            pages -= 1
        lost_on_two = _fewest_removals(crossings, everything, _budget())
    except _OutOfStepsError:
        return Thickness(pages, lost_on_one, lost_on_two, exact=False)
    return Thickness(pages, lost_on_one, lost_on_two)


def largest_noncrossing(spans: Sequence[Span]) -> int:
    """The size of the largest noncrossing subset, in time for (left ends) x (arcs)."""
    by_right = sorted(spans, key=lambda span: (span[1], -span[0]))
    words = sorted({word for span in spans for word in span})
    under: dict[Span, int] = {}  # the most arcs within a span, its own included
    most = 0
    for start in sorted({left for left, _ in spans}, reverse=True):
        best, arcs, most = {}, deque(span for span in by_right if span[0] >= start), 0
        for word in words:
            best[word] = most
            while arcs and arcs[0][1] == word:
                left, _ = span = arcs.popleft()
                if left == start:
                    most = under[span] = most + 1
                else:
                    most = max(most, best[left] + under[span])
            best[word] = most
    return most


def _fits(crossings: Crossings, arcs: int, blocked: list[int], budget: Iterator[None]) -> bool:
    """Whether `arcs` can be placed, given the arcs that each page already bars (DSATUR)."""
    if not arcs:
        return True
    next(budget)
    arc = max(
        _members(arcs),
        key=lambda a: (sum(page >> a & 1 for page in blocked), (crossings[a] & arcs).bit_count()),
    )
    rest = arcs ^ 1 << arc
    # Pages that bar the same arcs are interchangeable, so only one of them is tried.
    for page in {barred & arcs: page for page, barred in enumerate(blocked)}.values():
        if not blocked[page] >> arc & 1:
            after = [*blocked[:page], blocked[page] | crossings[arc], *blocked[page + 1 :]]
            if _fits(crossings, rest, after, budget):
                return True
    return False


def _fewest_removals(crossings: Crossings, arcs: int, budget: Iterator[None]) -> int:
    """Two pages hold any arcs without an odd cycle of crossings, and each cycle must lose one."""
    remainders, removed = {arcs}, 0
    while True:
        smaller = set()
        for remainder in remainders:
            next(budget)
            if not (cycle := _odd_cycle(crossings, remainder)):
                return removed
            smaller |= {remainder ^ 1 << arc for arc in _members(cycle)}
        remainders, removed = smaller, removed + 1


def _odd_cycle(crossings: Crossings, arcs: int) -> int:
    """Some odd cycle among `arcs`, or 0. Breadth-first search closes one within a level."""
    while arcs:
        level = arcs & -arcs
        paths = {level.bit_length() - 1: level}
        while level:
            arcs &= ~level
            following = 0
            for arc in _members(level):
                if clash := crossings[arc] & level:
                    one, other = paths[arc], paths[clash.bit_length() - 1]
                    fork = max(_members(one & other), key=lambda shared: paths[shared].bit_count())
                    return one ^ other | 1 << fork
                for reached in _members(crossings[arc] & arcs & ~following):
                    paths[reached] = paths[arc] | 1 << reached
                following |= crossings[arc] & arcs
            level = following
    return 0


def _greedy_pages(crossings: Crossings) -> list[int]:
    pages: list[int] = []
    for arc, crossing in enumerate(crossings):
        free = next((place for place, page in enumerate(pages) if not page & crossing), len(pages))
        if free == len(pages):
            pages.append(0)
        pages[free] |= 1 << arc
    return pages


def _crossings(spans: Sequence[Span]) -> list[int]:
    return [
        sum(
            1 << arc
            for arc, (start, end) in enumerate(spans)
            if left < start < right < end or start < left < end < right
        )
        for left, right in spans
    ]


def _components(crossings: Crossings) -> Iterator[int]:
    unseen = sum(1 << arc for arc, crossing in enumerate(crossings) if crossing)
    while unseen:
        component = frontier = unseen & -unseen
        while frontier:
            arc = frontier.bit_length() - 1
            frontier = frontier ^ 1 << arc | crossings[arc] & ~component
            component |= frontier
        unseen &= ~component
        yield component


def _members(arcs: int) -> Iterator[int]:
    while arcs:
        arc = arcs.bit_length() - 1
        arcs ^= 1 << arc
        yield arc


def _budget() -> Iterator[None]:
    yield from [None] * MAX_STEPS
    raise _OutOfStepsError
