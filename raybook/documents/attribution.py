"""Whom a quotation is attributed to: a mention around it, or the speaker of an earlier one."""

import numpy as np

from raybook.corpus.arrays import Array, Flags
from raybook.documents.mention_features import MentionFeatures, window
from raybook.documents.mentions import ORG, PERSON, Kind, Mentions
from raybook.documents.ranker import Choices, Features, bucket, pairs
from raybook.documents.words import NONE, pick

# A row of candidates: mentions before and after, earlier quotations, and names called in those.
_BEFORE, _AFTER, _EARLIER, _CALLED = 6, 3, 5, 2


def attribution_choices(features: MentionFeatures, quotes: "Quotes", referents: Array) -> Choices:
    """Quotations are numbered after the mentions. `referents` has each mention's entity."""
    m = features.mentions
    starts, ends = m.quotations.starts, m.quotations.ends
    may_speak = m.may_be_person | (m.forms > 0) & (m.kinds != Kind.IT) | features.speaks
    may_speak |= (m.types == ORG) & features.is_subject
    pool = np.flatnonzero(may_speak & (m.quotation == NONE))
    positions = np.searchsorted(m.heads, starts)
    around = window(pool, positions, np.append(-1 - np.arange(_BEFORE), np.arange(_AFTER)))
    speeches = np.flatnonzero(quotes.is_speech)
    earlier = window(speeches, np.arange(len(starts)), -1 - np.arange(_EARLIER))
    called = window(np.flatnonzero(quotes.is_called), positions, -1 - np.arange(_CALLED))
    candidates = np.hstack([around, np.where(earlier == NONE, NONE, len(m) + earlier), called])
    owners = np.append(m.document, m.documents.document_of_token[starts])
    candidates[owners[candidates] != owners[len(m) :, None]] = NONE

    rows, columns = pairs(candidates)
    c = candidates[rows, columns]
    is_quote = c >= len(m)
    mention, quote = np.where(is_quote, NONE, c), np.where(is_quote, c - len(m), NONE)
    first, last = np.append(m.starts, starts)[c], np.append(m.ends, ends)[c]
    is_after = first >= ends[rows]
    gap = np.where(is_after, first - ends[rows], starts[rows] - last)
    sentences, paragraphs = m.words.sentences, m.documents.paragraph_of_token
    near = np.where(is_after, ends[rows] - 1, starts[rows])
    far = np.where(is_after, first, last - 1)
    sort = np.select([is_quote, columns >= _BEFORE + _AFTER, is_after], [3, 2, 1])
    apart = bucket(abs(paragraphs[near] - paragraphs[far]), 1, 2, 3, 4, 5)
    speaks = pick(features.speaks * (1 + features.is_subject), mention)
    verbs = pick(features.governors, mention, NONE)
    objects = m.syntax.objects[verbs]
    between = abs(np.searchsorted(starts, far, "right") - rows - is_after)
    entity = pick(referents, mention, NONE)
    is_addressed = (entity != NONE) & (entity == pick(referents, quotes.called[rows], NONE))
    of_pairs = {
        "column": columns,
        "tokens": bucket(gap, 1, 2, 3, 5, 8, 13, 21, 40, 80) * 4 + sort,
        "sentences": (bucket(abs(sentences[near] - sentences[far]), 1, 2, 3, 6) * 4 + sort) * 3
        + speaks,
        "paragraphs": (apart * 4 + sort) * 3 + speaks,
        "turns": (apart * (_EARLIER + 1) + (columns - _BEFORE - _AFTER + 1) * is_quote) * 2
        + quotes.is_tagged[rows],
        "quotations between": np.minimum(between, 3) * 4 + sort,
        "is its object": (objects >= starts[rows]) & (objects < ends[rows]),
        "addressed": is_addressed,
        "same addressee": is_quote
        & (quotes.called[rows] != NONE)
        & (
            pick(referents, quotes.called[rows], NONE)
            == pick(referents, quotes.called[quote], NONE)
        ),
    }
    of_quotes = quotes.features()
    context = {name: features.context[name] for name in ("role", "top", "speaks", "place", "next")}
    of_mentions = {"kind": m.kinds, "type": features.identity["type"], **context}
    no_mentions, no_quotes = np.zeros(len(m), np.int8), np.zeros(len(starts), np.int8)
    of_candidates = {
        **{name: np.append(1 + values, no_quotes) for name, values in of_mentions.items()},
        **{name: np.append(no_mentions, 1 + values) for name, values in of_quotes.items()},
    }
    return Choices(candidates, of_quotes, of_candidates, of_pairs)


class Quotes:
    def __init__(self, features: MentionFeatures) -> None:
        self._mentions = m = features.mentions
        words, (starts, ends, *_) = m.words, m.quotations
        self._endings = words.previous(words.forms.numbers(", . ? ! — -- ; ..."))[ends - 1]
        self._openings = words.previous(1 + words.forms.numbers(", : . that"))[starts]
        verbs = np.append(0, np.cumsum(m.syntax.is_verb[:-1]))
        self._has_verb = verbs[ends] > verbs[starts]
        # Unlike a title, or a word in scare quotes.
        self.is_speech: Flags = (self._endings > 0) | self._has_verb
        self.is_called = _is_vocative(m)
        self.called = np.full(len(starts), NONE)
        self.called[m.quotation[self.is_called]] = np.flatnonzero(self.is_called)
        tags = m.sentences[features.speaks & features.is_subject & (m.quotation == NONE)]
        self.is_tagged = np.isin(words.sentences[starts], tags) | np.isin(
            words.sentences[ends - 1], tags
        )

    def features(self) -> Features:
        m = self._mentions
        starts, ends, *_ = m.quotations
        paragraphs = m.documents.paragraph_of_token
        opens = np.searchsorted(paragraphs, paragraphs[starts]) == starts
        closes = np.searchsorted(paragraphs, paragraphs[ends - 1], "right") == ends
        is_capital = m.words.following(m.words.forms.shape_matches(r"^\p{Lu}"))[starts]
        return {
            "length": bucket(ends - starts, 4, 6, 10, 20, 50),
            "ending": self._endings,
            "opening": self._openings,
            "paragraph": opens + 2 * closes,
            "shape": self._has_verb + 2 * is_capital,
            "tagged": self.is_tagged,
        }


def _is_vocative(m: Mentions) -> Flags:
    """A name that is set off inside a quotation: "Come here, Tom!"."""
    is_break = m.words.forms.shape_matches(r"^\PL+$") | m.words.forms.among(
        "dear oh mr mr. mrs mrs. miss"
    )
    is_set_off = (m.words.previous(is_break) | m.words.is_first)[m.starts]
    is_set_off &= m.words.following(m.words.forms.among(", . ? ! — -- ;"))[m.ends - 1]
    return m.is_name & (m.types == PERSON) & (m.quotation != NONE) & is_set_off
