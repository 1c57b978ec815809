"""Counting votes (Du et al. 2014, 5). Weights are whole numbers, so no tie depends on rounding."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.algorithms.links import first_words
from raybook.corpus.arrays import Array, owners_of
from raybook.corpus.batch import Batch

_PARTS = 1024  # of a vote


class Votes(NamedTuple):
    """One member's answers to some questions, such as labels for pairs of words."""

    questions: Array
    answers: Array
    chances: Array | None = None  # how sure it is of each; else wholly


class VoteCount:
    """The votes of all members. An option is a question with one of the answers given to it."""

    def __init__(self, members: Sequence[Votes]) -> None:
        questions = np.concatenate([votes.questions for votes in members])
        answers = np.concatenate([votes.answers for votes in members])
        voters = np.repeat(np.arange(len(members)), [len(votes.answers) for votes in members])
        self.questions, asked = np.unique(questions, return_inverse=True)
        choices = int(answers.max(initial=0)) + 1
        options, first, chosen = np.unique(
            asked * choices + answers, return_index=True, return_inverse=True
        )
        self._question_of, self._answers = np.divmod(options, choices)
        self._starts = np.searchsorted(self._question_of, np.arange(len(self.questions)))
        self._precedence = len(members) - 1 - voters[first]
        self._answered = np.zeros((len(self.questions), len(members)), np.int64)
        self._backed = np.zeros((len(options), len(members)), np.int64)
        self._answered[asked, voters] = np.concatenate(list(map(_parts, members)))
        self._backed[chosen, voters] = 1

    def support(self, weights: Array) -> Array:
        """For each question, the weight of the members that answered it, as sure as they were."""
        return self._answered @ weights / _PARTS

    def winners(self, weights: Array) -> Array:
        """Each question's answer of most weight. A tie goes to the earliest member."""
        merits = self._backed @ weights * len(weights) + self._precedence
        best = np.flatnonzero(
            merits == np.maximum.reduceat(merits, self._starts)[self._question_of]
        )
        return self._answers[best[np.searchsorted(best, self._starts)]]


def _parts(votes: Votes) -> Array:
    if votes.chances is None:
        return np.full(len(votes.answers), _PARTS)
    return np.rint(votes.chances * _PARTS)


class GraphVotes:
    """The votes on the graphs that members gave to the same sentences."""

    def __init__(self, ballots: Sequence[Batch], soft: bool = False) -> None:
        """With `soft`, an arc's score is its log-odds, and its vote counts by that chance."""
        self.labels, numbers = numbered([ballot.labels() for ballot in ballots])
        self.arcs = VoteCount(
            [
                Votes(arc_keys(ballot), labels, _chances(ballot) if soft else None)
                for ballot, labels in zip(ballots, numbers, strict=True)
            ]
        )
        tops = [top_words(ballot) for ballot in ballots]
        self.tops = VoteCount([Votes(words, np.zeros_like(words)) for words in tops])
        sentences = owners_of(ballots[0].offsets())
        self._favourites = VoteCount([Votes(sentences[words], words) for words in tops])

    def top_support(self, weights: Array) -> Array:
        """The weight behind each top. A sentence's favourite gets that of all who name any top
        there, or members who disagree would leave the sentence without one."""
        support = self.tops.support(weights)
        favourites = np.searchsorted(self.tops.questions, self._favourites.winners(weights))
        support[favourites] = self._favourites.support(weights)
        return support


def _chances(ballot: Batch) -> Array:
    log_odds = np.array(ballot.flat("arcs").field("score"), np.float64)
    return (1 + np.tanh(log_odds / 2)) / 2


def arc_keys(batch: Batch) -> Array:
    """A number for each arc: its head's place in the batch, then its dependent's in 32 bits."""
    arcs = batch.arcs()
    first = first_words(np.diff(batch.offsets()), arcs.offsets).astype(np.int64)
    return (first + arcs.heads) << 32 | first + arcs.dependents


def top_words(batch: Batch) -> Array:
    tops = batch.tops()
    return first_words(np.diff(batch.offsets()), tops.offsets).astype(np.int64) + tops.words


def numbered(columns: Sequence[pa.Array]) -> tuple[pa.Array, list[Array]]:
    """The sorted names in some columns, and each column as places among them."""
    names = pc.unique(pa.concat_arrays(columns)).sort()
    return names, [np.array(pc.index_in(column, names), np.int64) for column in columns]
