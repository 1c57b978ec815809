"""The steps that make one model of several.

An ensemble is its members' steps, each member's followed by a `Ballot`, and then a `Vote` on the
last few ballots. So its list of steps is flat, and a member may itself be an ensemble.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.algorithms.links import first_words
from raybook.corpus.arrays import Array, Ints
from raybook.corpus.batch import Arcs, Batch, Tops
from raybook.corpus.schema import MENTIONS
from raybook.features.words import WordAttributes
from raybook.parsers.ensemble.voting import GraphVotes, VoteCount, Votes, numbered
from raybook.steps.analysis import RESULT, Analysis
from raybook.steps.base import Arrays, Step

_UNVOTED_COLUMNS = ("lemmas", "pos", "tree_heads", "tree_labels", MENTIONS)


class Proposal(Step):
    """Makes a graph of all arcs that a network has not ruled out, with their log-odds."""

    requires = ("scored_arcs",)
    assigns = ("arcs", "labels", "pages", "scores")

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        heads, dependents, analysis.labels, analysis.scores = analysis.scored_arcs
        analysis.arcs = Arcs(*_by_sentence(analysis.words, heads, dependents))
        analysis.pages = pa.nulls(len(heads), pa.int8())


class Ballot(Step):
    """Sets a member's graphs aside, and gives the next member the sentences as they came."""

    requires = RESULT
    resets = True

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        analysis.set_aside()


@dataclass(frozen=True, kw_only=True)
class Vote(Step):
    assigns = RESULT

    shares: tuple[int, ...]  # each member's weight
    threshold: int  # the least weight that keeps an arc or a top
    soft: bool = False  # whether the ballots hold every `Proposal`

    def __post_init__(self) -> None:
        numbers = (*self.shares, self.threshold)
        if not (self.shares and all(isinstance(n, int) and 0 < n < 2**31 for n in numbers)):
            raise ValueError(f"weights of {self.shares} and a threshold of {self.threshold}")

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        ballots = [analysis.ballots.pop() for _ in self.shares][::-1]
        votes, weights, words = (
            GraphVotes(ballots, self.soft),
            np.array(self.shares),
            analysis.words,
        )
        support = votes.arcs.support(weights)
        kept = support >= self.threshold
        analysis.arcs = Arcs(*_by_sentence(words, *np.divmod(votes.arcs.questions[kept], 2**32)))
        labels = votes.arcs.winners(weights)[kept].astype(np.int32)
        analysis.labels = pa.DictionaryArray.from_arrays(labels, votes.labels)
        analysis.scores = (support[kept] / weights.sum()).astype(np.float32)
        analysis.pages = pa.nulls(len(labels), pa.int8())
        tops = votes.tops.questions[votes.top_support(weights) >= self.threshold]
        analysis.tops = Tops(*_by_sentence(words, tops))
        if (frames := _voted_frames(ballots, weights)) is not None:
            analysis.fill("frames", frames)
        heaviest_first = [ballots[member] for member in np.argsort(-weights, kind="stable")]
        for name in _UNVOTED_COLUMNS:
            analysis.columns[name] = pc.coalesce(*(ballot[name] for ballot in heaviest_first))


KINDS = {"proposal": Proposal, "ballot": Ballot, "vote": Vote}


def ballots_add_up(steps: Sequence[Step]) -> bool:
    """Whether each vote finds its ballots, and none is left uncounted."""
    waiting = 0
    for step in steps:
        waiting += isinstance(step, Ballot) - (len(step.shares) if isinstance(step, Vote) else 0)
        if waiting < 0:
            return False
    return waiting == 0


def _by_sentence(words: WordAttributes, *places: Array) -> list[Ints]:
    """From sorted places in the batch, to offsets and places in each sentence."""
    offsets = np.searchsorted(places[0], words.offsets).astype(np.int32)
    first = first_words(words.lengths, offsets)
    return [offsets, *((column - first).astype(np.int32) for column in places)]


def _voted_frames(ballots: Sequence[Batch], weights: Array) -> pa.Array | None:
    """A member has a frame for every word, or else for none."""
    names, numbers = numbered([ballot.flat("frames") for ballot in ballots])
    if not len(names):
        return None
    count = VoteCount([Votes(np.arange(len(frames)), frames) for frames in numbers])
    return names.take(count.winners(weights))
