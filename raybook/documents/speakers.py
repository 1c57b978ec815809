"""Which entity speaks a quotation, given its attributions and the turns around it."""

import numpy as np

from raybook.corpus.arrays import Array
from raybook.documents.attribution import Quotes
from raybook.documents.beliefs import Beliefs
from raybook.documents.mention_features import MentionFeatures, window, without_repeats
from raybook.documents.ranker import Choices, bucket, pairs
from raybook.documents.referents import SHARES
from raybook.documents.voices import Voices
from raybook.documents.words import NONE, pick


def speaker_choices(
    features: MentionFeatures,
    quotes: Quotes,
    referents: Array,
    beliefs: Beliefs,
    first: Choices,
    probabilities: Array,
) -> Choices:
    """Among the entities that the attributions lead to, and those who speak the turns around."""
    m, starts = features.mentions, features.mentions.quotations.starts
    own, owners = np.arange(len(starts)), m.documents.document_of_token[starts]
    paragraphs = m.documents.paragraph_of_token[starts]
    speeches = np.flatnonzero(quotes.is_speech)
    # A turn is a paragraph's first quotation.
    turns = speeches[np.diff(paragraphs[speeches], prepend=-1) > 0]
    openers = np.searchsorted(paragraphs, paragraphs)
    closers = np.searchsorted(paragraphs, paragraphs, "right")
    around = {
        "turn before last": window(turns, openers, np.array([-2]))[:, 0],
        "last turn": window(turns, openers, np.array([-1]))[:, 0],
        "next turn": window(turns, closers, np.array([0]))[:, 0],
        "turn after next": window(turns, closers, np.array([1]))[:, 0],
        "earlier in turn": np.where(own > openers, own - 1, NONE),
        "later in turn": np.where(own + 1 < closers, own + 1, NONE),
    }
    around = {name: np.where(owners[it] == owners, it, NONE) for name, it in around.items()}
    nodes = {name: np.where(it == NONE, NONE, len(m) + it) for name, it in around.items()}
    others = [
        pick(beliefs.entities[:, 0], nodes[it], NONE)
        for it in ("turn before last", "turn after next", "later in turn")
    ]
    voices, called = (
        Voices(m, referents, first.candidates, probabilities),
        pick(referents, quotes.called, NONE),
    )
    answers = voices.answers(called, (around["last turn"], around["next turn"]))
    candidates = without_repeats(
        np.column_stack([beliefs.entities[len(m) :], *others, answers.commonest()])
    )
    rows, columns = pairs(candidates)
    c, shares = (
        candidates[rows, columns],
        beliefs.share_of(candidates[rows, columns], len(m) + rows),
    )
    attributed = first.candidates[rows]
    is_named = pick(
        np.where(m.forms == 0, m.entities, NONE),
        np.where(attributed < len(m), attributed, NONE),
        NONE,
    )
    spoken = np.round(np.bincount(c, shares, len(m))[c] - shares, 6)
    of_pairs = {
        "share": bucket(shares, *SHARES) * 2 + m.is_name[c],
        "direct": bucket(
            (probabilities[rows] * (is_named == c[:, None])).sum(axis=1), 0.05, 0.3, 0.6, 0.9
        ),
        "column": columns,
        "calls": bucket(voices.calls(called).count(rows, c), 1, 2),
        "answers to": bucket(answers.count(rows, c), 1, 2, 3, 5) * 2 + (shares > 0.3),
        "mentioned": np.isin(
            rows * len(m) + c,
            (m.quotation * len(m) + referents)[(m.quotation != NONE) & (referents != NONE)],
        ),
        "spoken": bucket(spoken, 0.3, 1, 2, 4, 8),
        "called": (called[rows] == c)
        + 2 * (pick(called, around["last turn"], NONE)[rows] == c)
        + 4 * (pick(called, around["next turn"], NONE)[rows] == c),
    }
    for name, quotation in around.items():
        is_close = abs(paragraphs[quotation] - paragraphs)[rows] <= 2
        share = bucket(beliefs.share_of(c, nodes[name][rows]), 0.15, 0.4, 0.75)
        of_pairs[name] = (1 + share + 4 * is_close) * (quotation[rows] != NONE)
    of_quotes = {
        **voices.features(),
        "tagged": quotes.is_tagged,
        "attributed": bucket(probabilities.sum(axis=1), 0.3, 0.6, 0.9),
        "sure": bucket(probabilities.max(axis=1), 0.4, 0.6, 0.8, 0.95),
    }
    return Choices(
        candidates,
        of_quotes,
        {it: features.identity[it] for it in ("kind", "type", "count")},
        of_pairs,
    )
