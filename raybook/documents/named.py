"""The names in a batch, each with its entity: the model's, and those that it has missed."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags
from raybook.corpus.schema import MENTIONS
from raybook.documents.abbreviations import definitions
from raybook.documents.categorical import flags
from raybook.documents.documents import Documents
from raybook.documents.gender import evidence_of_given_name, evidence_of_pronouns
from raybook.documents.names import join_names
from raybook.documents.spellings import COURTESY_TITLES, OFFICES
from raybook.documents.variants import Names
from raybook.documents.words import NONE, Words, pick, take

_TITLES = " ".join(f"{title} {title}." for title in COURTESY_TITLES)
_OFFICES = " ".join(f"{office} {office}." for office in OFFICES.split())
# With a capital they look like names, but do not tell one person from another.
_RELATIONS = """
    aunt auntie dad daddy father grandfather grandma grandmother grandpa granny ma madam mama mamma
    master mom mother mum mummy pa papa sir uncle"""
# Roughly how often a run of proper nouns that the model passed over is a name.
_UNTYPED_SCORE = 0.5


class Named(NamedTuple):
    """Sorted spans. All names of an entity have its type, name, term and gender."""

    starts: Array
    ends: Array
    entities: Array  # the position of the entity's first name
    scores: Array
    is_found: Flags  # by the model
    types: pa.Array
    names: pa.Array  # null for an abbreviation of a common noun
    terms: pa.Array
    genders: Array
    by_pronouns: Array  # the evidence for a woman, of the name as it stands here
    first_words: Array  # the token that the entity's fullest name begins with
    lengths: Array  # of that name, in words


class _Spans(NamedTuple):
    starts: Array
    ends: Array
    given: Array  # the position among the model's mentions, or NONE
    long_forms: Array  # for an abbreviation where it is defined, the position of its long form


def find_named(documents: Documents, is_wanted: Flags) -> Named:
    """In the tokens that `is_wanted`."""
    words, given = documents.words, documents.batch.flat(MENTIONS)
    spans = _spans(documents, is_wanted)
    starts, ends = spans.starts, spans.ends
    is_title = words.forms.among(_TITLES)
    is_titled = words.previous(is_title & (words.is_proper | words.forms.shape_matches(r"^\p{Lu}")))
    is_titled |= words.previous(words.forms.among("mr mrs mr. mrs."))
    types = take(given.field("type"), spans.given)
    opens_with_title = is_title[starts] & (ends - starts > 1) & (spans.given == NONE)
    is_person = flags(pc.equal(types, "PERSON")) | is_titled[starts] | opens_with_title
    types = pc.if_else(is_person, "PERSON", types)
    scores = take(given.field("score"), spans.given).fill_null(_UNTYPED_SCORE).to_numpy()
    skips = is_title | words.forms.among(f"the {_OFFICES}")
    first_words = np.minimum(starts + skips[starts], ends - 1)
    is_untitled = ~is_titled[starts] & ~is_title[starts]
    by_pronouns = evidence_of_pronouns(documents, starts, ends, first_words, is_untitled)
    as_given = (evidence_of_given_name(words.forms.hashes[first_words]) + by_pronouns) * is_person
    written = words.texts(starts - is_titled[starts], ends)
    names = Names(
        documents.document_of_token[starts], written, types, scores, as_given, by_pronouns
    )
    fullest, terms, types, genders, lengths = join_names(names, spans.long_forms)
    _, firsts, owners = np.unique(fullest, return_index=True, return_inverse=True)
    firsts = firsts[owners]
    is_common = np.zeros(len(starts), np.bool_)
    long_forms = spans.long_forms[spans.long_forms != NONE]
    is_common[firsts[long_forms]] = ~words.forms.shape_matches(r"^\p{Lu}")[ends[long_forms] - 1]
    is_common = is_common[firsts]
    return Named(
        *(starts, ends, firsts, scores, spans.given != NONE),
        types=pc.if_else(is_common, None, types),
        names=pc.if_else(is_common, None, terms),
        terms=pc.replace_with_mask(terms, is_common, _uncapitalised(terms.filter(is_common))),
        genders=genders,
        by_pronouns=by_pronouns,
        first_words=first_words[fullest],
        lengths=lengths,
    )


def _uncapitalised(terms: pa.Array) -> pa.Array:
    first, rest = pc.utf8_slice_codeunits(terms, 0, 1), pc.utf8_slice_codeunits(terms, 1)
    lower = pc.binary_join_element_wise(pc.utf8_lower(first), rest, "")
    return pc.if_else(pc.match_substring_regex(terms, r"^\p{Lu}\p{Ll}{2}"), lower, terms)


def _spans(documents: Documents, is_wanted: Flags) -> _Spans:
    """Each token is labelled with the span that it belongs to. A later rule overrides."""
    words = documents.words
    starts, ends = words.spans(MENTIONS)
    is_name = flags(pc.equal(documents.batch.flat(MENTIONS).field("kind"), "name"))
    given = words.covering(starts, ends)
    is_free = (given == NONE) & is_wanted
    labels = np.where(pick(is_name, given), given, NONE)
    own_labels = len(starts) + np.arange(len(words))

    is_loose = _loose_proper_nouns(words, is_free, labels != NONE)
    opens = is_loose & ~words.previous(is_loose)
    labels[is_loose] = np.maximum.accumulate(own_labels * opens)[is_loose]
    defined = [it for it in definitions(words) if is_wanted[it.short]]
    for start, end, short in defined:
        is_covered = labels[start] == labels[end - 1] != NONE
        labels[start:end] = labels[start] if is_covered else own_labels[start]
        if labels[short] in (NONE, labels[start]):
            labels[short] = own_labels[short]
    if defined:
        shorts, codes = np.array([it.short for it in defined]), words.forms.identities
        alike = np.flatnonzero(
            np.isin(codes, codes[shorts], kind="table") & is_free & (labels == NONE)
        )
        keys, known = (documents.document_of_token[it] << 32 | codes[it] for it in (alike, shorts))
        alike = alike[np.isin(keys, known)]
        labels[alike] = own_labels[alike]

    opens = (labels != np.roll(labels, 1)) | words.is_first
    starts = np.flatnonzero(opens & (labels != NONE))
    ends = np.flatnonzero(np.roll(opens, -1) & (labels != NONE)) + 1
    is_kept = (ends - starts > 1) | ~words.forms.among(_RELATIONS)[starts]
    is_kept |= words.previous(words.is_proper)[starts]
    starts, ends = starts[is_kept], ends[is_kept]
    positions, long_forms = words.covering(starts, ends), np.full(len(starts), NONE)
    for start, _, short in defined:
        if NONE not in (positions[start], positions[short]):
            long_forms[positions[short]] = positions[start]
    return _Spans(starts, ends, np.where(labels < len(is_name), labels, NONE)[starts], long_forms)


def _loose_proper_nouns(words: Words, is_free: Flags, in_name: Flags) -> Flags:
    """Runs of them outside any mention, but for the titles before a name."""
    is_loose = words.is_proper & is_free & words.forms.shape_matches(r"^\p{Lu}")
    ends_run = is_loose & ~words.following(is_loose)
    is_title = words.following(in_name) | words.forms.among(f"{_TITLES} {_OFFICES}")
    is_kept_run = np.append(~is_title[ends_run], False)
    return is_loose & is_kept_run[np.cumsum(ends_run) - ends_run]
