"""Multinomial logistic regression over words of the clause trees, with weights in a text file.

A feature is the values of up to three attributes, which a template names. A line of the file has a
template, three values, and a weight for each class but the first.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags
from raybook.extraction.clauses.analysis import ClauseTrees
from raybook.extraction.clauses.lexicon import (
    ADVERB,
    BASE,
    BE,
    DATE,
    DETERMINER,
    FINITE,
    HAVE,
    ING,
    LINKER,
    NAME,
    NOUN,
    NUMBER,
    PARTICIPLE,
    PAST,
    PRETERITE,
    PRONOUN,
    PUNCTUATION,
    THIRD_PERSON,
    TIME,
    TO,
)
from raybook.extraction.clauses.tree import RELATION_NAMES
from raybook.extraction.records import BitSet
from raybook.jit import i64

_VALUE_BITS = 18
_MAX_VALUES = 3
_NO_WORD = "<none>"
_TAGS = {
    "punctuation": PUNCTUATION, "pronoun": PRONOUN, "name": NAME, "noun": NOUN, "adverb": ADVERB,
    "linker": LINKER, "determiner": DETERMINER, "past": PRETERITE, "participle": PARTICIPLE,
    "third person": THIRD_PERSON, "present": FINITE, "base": BASE, "gerund": ING,
}  # fmt: skip


class Attribute(NamedTuple):
    """For each example, the index of its value."""

    values: pa.Array
    indices: Array


def symbols(names: Sequence[str], indices: Array) -> Attribute:
    return Attribute(_symbol_array(tuple(names)), indices)


@cache
def _symbol_array(names: tuple[str, ...]) -> pa.Array:
    return pa.array([f"<{name}>" for name in names], pa.string())


def first_that_holds(tests: Mapping[str, Array]) -> Attribute:
    """For each example, the name of the first test that is not 0, or "other"."""
    indices, is_open = np.zeros(len(next(iter(tests.values()))), np.uint8), np.True_
    for test in tests.values():
        is_open = is_open & (test == 0)
        indices += is_open
    return symbols([*tests, "other"], indices)


class TreeWords:
    """The words of a batch's trees, addressed by their place. Place 0 is a blank word."""

    def __init__(self, trees: ClauseTrees, lemmas: pa.DictionaryArray) -> None:
        self.words = trees.words
        self.starts = np.repeat(trees.starts[:-1], np.diff(trees.starts))  # of each one's sentence
        self.lemmas = pa.concat_arrays([lemmas.dictionary, pa.array([_NO_WORD])])
        self.lemma_numbers = np.full(len(trees.words), len(lemmas.dictionary))
        self.lemma_numbers[trees.token_places()] = lemmas.indices.to_numpy()

    def __getitem__(self, field: str) -> Array:
        return self.words[field]

    @cached_property
    def heads(self) -> Array:
        return np.where(self["head"] > 0, self.starts + self["head"], 0)

    @cached_property
    def clauses(self) -> Array:
        return np.flatnonzero(self["is_clause"])

    def follow(self, field: str, places: Array) -> Array:
        """The place of the word that a field names, or 0."""
        numbers = self[field][places]
        return np.where(numbers > 0, self.starts[places] + numbers, 0)

    def has(self, field: str, places: Array, classes: BitSet) -> Flags:
        return self[field][places] & i64(classes) != 0

    def clause_above(self, places: Array) -> Array:
        above = self.heads[places]
        while len(climbing := np.flatnonzero((above > 0) & ~self["is_clause"][above])):
            above[climbing] = self.heads[above[climbing]]
        return above

    def lemma(self, places: Array) -> Attribute:
        return Attribute(self.lemmas, self.lemma_numbers[places])

    def relation(self, places: Array) -> Attribute:
        return symbols(RELATION_NAMES, self["relation"][places])

    def kind(self, places: Array) -> Attribute:
        category, is_time = self["category"][places], self.has("lemma", places, TIME)
        return first_that_holds(
            {
                "no word": places == 0,
                "clause": self["is_clause"][places],
                "pronoun": category & PRONOUN,
                "name": category & NAME,
                "time": (category & DATE) | is_time,
                "number": category & NUMBER,
                "noun": category & NOUN,
                "linker": category & LINKER,
            }
        )

    def tag(self, places: Array) -> Attribute:
        tag = self["tag"][places]
        return first_that_holds({name: tag & classes for name, classes in _TAGS.items()})

    def inflection(self, clauses: Array) -> Attribute:
        """The tense, the aspect or the lack of both."""
        tag, auxiliaries = self["tag"][clauses], self["auxiliaries"][clauses]
        return first_that_holds(
            {
                "no word": clauses == 0,
                "modal": self["modal"][clauses],
                "infinitive": auxiliaries & TO,
                "past": (auxiliaries & PAST) | (tag & PRETERITE),
                "perfect": auxiliaries & HAVE,
                "progressive": (auxiliaries & BE) * (tag & ING != 0),
                "auxiliary": auxiliaries,
                "gerund": tag & ING,
                "participle": tag & PARTICIPLE,
                "third person": tag & THIRD_PERSON,
                "present": tag & FINITE,
                "base": tag & BASE,
            }
        )


class Features:
    """Turns features into numbers, and back. The value 0 is one that is not in the vocabulary."""

    def __init__(self, templates: Sequence[str], vocabulary: Iterable[str]) -> None:
        self._templates, self._values = templates, list(dict.fromkeys(["", *vocabulary]))
        self._numbers = {value: number for number, value in enumerate(self._values)}
        self._array = pa.array(self._values, pa.string())

    def keys(self, attributes: Mapping[str, Attribute]) -> Array:
        """The key of each template's feature (rows), for each example (columns)."""
        translations: dict[int, Array] = {}  # Attributes share their lemmas.
        numbers = {}
        for name, (values, indices) in attributes.items():
            if id(values) not in translations:
                translations[id(values)] = self._translate(values)
            numbers[name] = translations[id(values)][indices]
        values = ([numbers[name] for name in template.split()] for template in self._templates)
        return np.array([_pack(template, own) for template, own in enumerate(values)])

    def keys_of_lines(self, templates: pa.Array, values: Sequence[pa.Array]) -> Array:
        """The key of each line of a file, from its columns."""
        numbers = pc.index_in(templates, pa.array(self._templates))
        if numbers.null_count:
            raise ValueError("The weights are for other templates. Fit them again.")
        return np.asarray(_pack(np.array(numbers, np.int64), list(map(self._translate, values))))

    def feature(self, key: int) -> list[str]:
        """The template and the three values that a key stands for."""
        shifts = range(0, _MAX_VALUES * _VALUE_BITS, _VALUE_BITS)
        values = (self._values[(key >> shift) % (1 << _VALUE_BITS)] for shift in shifts)
        return [self._templates[key >> (_MAX_VALUES * _VALUE_BITS)], *values]

    def _translate(self, values: pa.Array) -> Array:
        if len(values) < len(self._values) // 10:  # Arrow would hash the whole vocabulary.
            return np.array([self._numbers.get(it, 0) for it in values.to_pylist()], np.int64)
        return np.array(pc.index_in(values, self._array).fill_null(0), np.int64)


def _pack(template: Any, values: list[Any]) -> Any:
    shifted = (value << (place * _VALUE_BITS) for place, value in enumerate(values))
    return sum(shifted, template << (_MAX_VALUES * _VALUE_BITS))


class Classifier:
    def __init__(self, name: str, classes: Sequence[str], templates: Sequence[str]) -> None:
        self.file = files("raybook.extraction.events") / name
        self.classes, self.templates = classes, templates

    def probabilities(self, attributes: Mapping[str, Attribute]) -> Array:
        """For each example (rows), the probability of each class (columns)."""
        features, keys, weights = self.model
        own = features.keys(attributes)
        places = pc.index_in(own.ravel(), keys).fill_null(-1).to_numpy().reshape(own.shape)
        odds = np.exp(sum(weights.take(row, axis=0) for row in places))
        return odds / odds.sum(axis=1, keepdims=True)

    @cached_property
    def model(self) -> tuple[Features, pa.Array, Array]:
        """The features, their keys, and their weights, with zeros at the end for unknown ones."""
        heading, _, lines = self.file.read_text("utf-8").partition("\n")
        width = heading.count("\t") + 1
        cells = lines.replace("\n", "\t").split("\t")[:-1]
        templates, *columns = (pa.array(cells[it::width], pa.string()) for it in range(width))
        values = columns[:_MAX_VALUES]
        features = Features(self.templates, pa.concat_arrays(values).unique().to_pylist())
        weights = np.zeros((len(templates) + 1, len(self.classes)), np.float32)
        weights[:-1, 1:] = np.column_stack([it.cast(pa.float32()) for it in columns[_MAX_VALUES:]])
        return features, pa.array(features.keys_of_lines(templates, values)), weights


def best_of_each(owners: Array, merits: Array, is_eligible: Flags) -> Array:
    """The index of each owner's eligible item with the highest merit."""
    chosen = np.flatnonzero(is_eligible)
    chosen = chosen[np.argsort(-merits[chosen], kind="stable")]
    return chosen[np.unique(owners[chosen], return_index=True)[1]]
