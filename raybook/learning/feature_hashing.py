"""Feature templates, and their hashing.

A template is a line of atoms, such as `head.lemma dependent.tag+1 distance`. An atom is either
an attribute of the word in some role, or a trait of the part as a whole. A feature's key is a
hash of the template's text and its atoms' values, so a model stores its templates as text and
never meets another's.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from hashlib import blake2b
from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Hashes, Ints
from raybook.jit import kernel, routine, u32
from raybook.learning.strings import scramble

MAX_ATOMS = 6
BLOCK = 256  # parts hashed at a time; their atoms and keys stay in the nearest caches
NO_WORD = -1  # the last place of every attribute column, which no word takes

# Traits that a classifier fills in as it goes: the two classes that it chose before.
HISTORY = ("last", "second_last")
# Parts have two scores, such as one for each page. They share a feature's weight, unless its
# template ends in this word. The lowest bit of a key says so.
TWICE = "twice"
_NO_ATOMS = {*HISTORY, TWICE}


class CompiledTemplates(NamedTuple):
    """Templates, compiled. Atoms are numbered: first those of words, then the traits."""

    roles: Ints  # of each word atom
    columns: Ints  # of each word atom
    atoms: Ints  # by template and place
    multipliers: Hashes  # by template and place; 0 where a template is shorter
    seeds: Hashes
    twice: Hashes
    history: Hashes  # multipliers by template, for each of HISTORY


class Features(NamedTuple):
    """All that it takes to hash the features of some parts."""

    plan: CompiledTemplates
    attributes: Hashes  # by column and word
    words: Ints  # by role and part
    traits: Hashes  # by trait and part


class Templates:
    """A set of templates, and the names of what they ask for."""

    def __init__(self, lines: Sequence[str]) -> None:
        templates = [line.split() for line in lines]
        names = sorted({name for template in templates for name in template} - _NO_ATOMS)
        of_words = [name.split(".") for name in names if "." in name]
        self.roles = sorted({role for role, _ in of_words})
        self.attributes = sorted({attribute for _, attribute in of_words})
        self.traits = [name for name in names if "." not in name]
        numbers = {".".join(atom): number for number, atom in enumerate(of_words)}
        numbers |= {name: len(of_words) + number for number, name in enumerate(self.traits)}
        self.plan = CompiledTemplates(
            roles=np.array([self.roles.index(role) for role, _ in of_words], np.int32),
            columns=np.array([self.attributes.index(name) for _, name in of_words], np.int32),
            atoms=np.zeros((len(lines), MAX_ATOMS), np.int32),
            multipliers=np.zeros((len(lines), MAX_ATOMS), np.uint32),
            seeds=np.array([_odd_hash(line) for line in lines], np.uint32),
            twice=np.array([TWICE in template for template in templates], np.uint32),
            history=np.zeros((len(lines), len(HISTORY)), np.uint32),
        )
        for row, (line, template) in enumerate(zip(lines, templates, strict=True)):
            for name in set(template) & set(HISTORY):
                self.plan.history[row, HISTORY.index(name)] = _odd_hash(f"{line}/{name}")
            for place, name in enumerate(name for name in template if name not in _NO_ATOMS):
                self.plan.atoms[row, place] = numbers[name]
                self.plan.multipliers[row, place] = _odd_hash(f"{line}/{name}")

    def over(self, attribute: Callable[[str], Hashes], parts: Mapping[str, Array]) -> Features:
        """The features of parts, given each role's words and each trait's values by name."""
        words = np.array([parts[role] for role in self.roles], np.int32)
        traits = np.empty((len(self.traits), words.shape[1]), np.uint32)
        for row, name in enumerate(self.traits):
            traits[row] = parts[name]
        return Features(self.plan, np.array([attribute(a) for a in self.attributes]), words, traits)


@cache
def compile_templates(lines: tuple[str, ...]) -> Templates:
    return Templates(lines)


def lines_of(text: str) -> tuple[str, ...]:
    """The templates in a block of text, one a line, with `#` comments left out."""
    lines = (" ".join(line.partition("#")[0].split()) for line in text.splitlines())
    return tuple(line for line in lines if line)


def twice_each(text: str) -> tuple[str, ...]:
    return tuple(f"{line} {TWICE}" for line in lines_of(text))


def _odd_hash(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(), digest_size=4).digest(), "little") | 1


@kernel
def hash_features(features: Features) -> Hashes:
    """The key of every feature, by template and part."""
    count = features.words.shape[1]
    keys = np.empty((len(features.plan.seeds), count), np.uint32)
    atoms = np.empty((len(features.plan.roles) + len(features.traits), BLOCK), np.uint32)
    for start in range(0, count, BLOCK):
        hash_block(features, start, min(BLOCK, count - start), atoms, keys, start)
    return keys


@routine
def hash_block(
    features: Features, start: int, count: int, atoms: Hashes, keys: Hashes, place: int
) -> None:
    """Write the keys of `count` parts into `keys`, from column `place` on."""
    # NO_WORD is the largest unsigned number, and `min` is cheaper than a check of the sign.
    plan, no_word = features.plan, u32(features.attributes.shape[1] - 1)
    for atom in range(len(plan.roles)):
        column, values = features.attributes[plan.columns[atom]], atoms[atom]
        words = features.words[plan.roles[atom], start : start + count]
        for part in range(count):
            values[part] = column[min(u32(words[part]), no_word)]
    for trait in range(len(features.traits)):
        given, values = (
            features.traits[trait, start : start + count],
            atoms[len(plan.roles) + trait],
        )
        for part in range(count):
            values[part] = given[part]
    # Every template takes MAX_ATOMS terms, so that this loop compiles to vector instructions.
    for template in range(len(plan.seeds)):
        rows, times, seed = plan.atoms[template], plan.multipliers[template], plan.seeds[template]
        a, b, c = atoms[rows[0]], atoms[rows[1]], atoms[rows[2]]
        d, e, f = atoms[rows[3]], atoms[rows[4]], atoms[rows[5]]
        ta, tb, tc, td, te, tf = times[0], times[1], times[2], times[3], times[4], times[5]
        out, twice = keys[template, place : place + count], plan.twice[template]
        for i in range(count):
            total = ta * a[i] + tb * b[i] + tc * c[i] + td * d[i] + te * e[i] + tf * f[i]
            out[i] = scramble(seed + total) << 1 | twice
