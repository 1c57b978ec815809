"""Which of a document's names are of one thing. Short forms join the fullest name."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array
from raybook.documents.gender import genders_of
from raybook.documents.namesakes import Entity, fuller_names, leans_to
from raybook.documents.spellings import FEMALE, MALE, Spelling
from raybook.documents.variants import Names, Variants
from raybook.documents.words import NONE

_MOST_NAMESAKES = 30
_HALF_LIFE = 100  # names


class Joined(NamedTuple):
    """Arrays by name, of what is known of its entity."""

    fullest: Array  # where its fullest name first stands
    names: pa.Array
    types: pa.Array
    genders: Array
    lengths: Array  # of that name, in words


def join_names(names: Names, long_forms: Array) -> Joined:
    """`long_forms` leads from an abbreviation, where it is defined, to its long form."""
    variants = Variants(names)
    spellings, countries = variants.spellings(), variants.countries()
    as_given = names.as_given[variants.firsts]
    given, by_pronouns = genders_of(as_given), genders_of(names.by_pronouns[variants.firsts])
    lengths = np.array([len(it.words) for it in spellings], np.intp)
    titles = np.array([it.gender for it in spellings], np.int8)
    genders = np.where(titles > 0, titles, given * (lengths > 1))
    weights = variants.votes.max(axis=1)
    voted = np.array([*variants.types, None])[np.where(weights, variants.votes.argmax(1), NONE)]
    types = ["GPE" if country else it for country, it in zip(countries, voted, strict=True)]

    shorts = np.flatnonzero(long_forms != NONE)
    shorts, longs = variants.of_names[shorts], variants.of_names[long_forms[shorts]]
    is_open = variants.have_namesakes()
    is_open[shorts] = is_open[longs] = True
    numbers = np.flatnonzero(is_open).tolist()
    described = ([it[n] for n in numbers] for it in (spellings, countries, types))
    measured = (weights, variants.counts, genders, as_given, given, by_pronouns)
    made = map(Entity, numbers, *described, *(it[is_open].tolist() for it in measured))
    entities = dict(zip(numbers, made, strict=True))
    defined = {short: entities[long] for short, long in zip(shorts.tolist(), longs, strict=True)}
    meanings: dict[Entity, list[Entity]] = {}
    documents = variants.documents.tolist()
    for _, of_document in groupby(entities.values(), lambda it: documents[it.number]):
        meanings |= _meanings(list(of_document), defined)
    for number, entity in entities.items():
        types[number], genders[number] = entity.type, entity.gender

    meant = _chosen(variants, meanings)
    called = list(map(_called, spellings, countries, as_given.tolist()))
    strings = [pa.array(it, pa.string()).take(meant) for it in (called, types)]
    return Joined(variants.firsts[meant], strings[0], strings[1], genders[meant], lengths[meant])


def _called(it: Spelling, country: str | None, as_given: float) -> str:
    if not it.courtesy:
        return country or it.text
    is_husbands = it.gender == FEMALE and as_given < 0  # "Mrs John Lind"
    return f"{it.courtesy} {it.text}" if len(it.words) == 1 or is_husbands else it.text


def _meanings(variants: list[Entity], defined: Mapping[int, Entity]) -> dict[Entity, list[Entity]]:
    """For each of a document's variants, the fullest ones that it may stand for."""
    meanings: dict[Entity, list[Entity]] = {}
    by_word = defaultdict[str, list[Entity]](list)
    titled = {(it.spelling.words, it.spelling.gender) for it in variants if it.title}
    for variant in sorted(variants, key=_fullness, reverse=True):
        words, long_form, fuller = variant.spelling.words, defined.get(variant.number), []
        if long_form in meanings and not variant.country:
            fuller = meanings[long_form]
        elif namesakes := by_word[words[-1]] + by_word[words[0]]:
            fuller = fuller_names(variant, list(dict.fromkeys(namesakes))[:_MOST_NAMESAKES])
            if variant.title and {(words, MALE), (words, FEMALE)} <= titled:
                fuller = [it for it in fuller if leans_to(it, variant.gender)]
        meanings[variant] = fuller or [variant]
        if not fuller:
            for word in {*words, *variant.spelling.acronyms}:
                by_word[word].append(variant)
        elif len(fuller) == 1:
            fuller[0].absorb(variant)
    return meanings


def _fullness(variant: Entity) -> tuple[int, int, bool, int]:
    words = variant.spelling.words
    return len(words), -list(map(len, words)).count(1), bool(variant.title), -variant.number


def _chosen(variants: Variants, meanings: Mapping[Entity, list[Entity]]) -> Array:
    """Each name's variant. An ambiguous one means what was named most of late, or else first."""
    meant = np.arange(len(variants))
    meant[[it.number for it in meanings]] = [it[0].number for it in meanings.values()]
    meant = meant[variants.of_names]
    choices = {own.number: [it.number for it in all_] for own, all_ in meanings.items() if all_[1:]}
    rivals = [it for numbers in choices.values() for it in numbers]
    salience: dict[int, tuple[float, int]] = {}
    for position in np.flatnonzero(np.isin(meant, rivals)).tolist():

        def weight(number: int, position: int = position) -> float:
            value, since = salience.get(number, (0.0, position))
            return value * 0.5 ** ((position - since) / _HALF_LIFE)

        if numbers := choices.get(variants.of_names[position]):
            meant[position] = max(numbers, key=lambda it: (round(weight(it)), -it))
        salience[meant[position]] = weight(meant[position]) + 1, position
    return meant
