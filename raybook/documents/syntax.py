"""Each word's governor and grammatical role, as far as a DM graph shows them at a glance."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Flags, owners_of
from raybook.documents.categorical import Categorical
from raybook.documents.words import NONE, Words
from raybook.jit import inline, writer


class Role(IntEnum):
    NONE = 0
    SUBJECT = 1
    PASSIVE_SUBJECT = 2
    OBJECT = 3
    INDIRECT_OBJECT = 4
    PREPOSITIONAL_OBJECT = 5
    POSSESSOR = 6
    COMPOUND = 7
    APPOSITIVE = 8
    CONJUNCT = 9
    NOUN_COMPLEMENT = 10
    MODIFIER = 11


_LABELS = "arg1 arg2 arg3 neg appos compound poss bv"
_ARG1, _ARG2, _ARG3, _NEG, _APPOS, _COMPOUND, _POSS, _BV, _CONJ = range(1, 10)
_REVERSED = (Role.APPOSITIVE.value, Role.COMPOUND.value, Role.POSSESSOR.value)


class _Arcs(NamedTuple):
    heads: Array
    dependents: Array
    labels: Array  # the position in _LABELS, from 1


class _Tokens(NamedTuple):
    is_verb: Flags
    is_noun: Flags
    is_top: Flags
    follows_be: Flags
    participles: Array  # 1 for a past one, 2 for a present one


class _Tree(NamedTuple):
    governors: Array
    roles: Array
    subjects: Array
    objects: Array
    determiners: Array


class Syntax:
    """Arrays by token, with one more item at the end, so that NONE is a valid index."""

    def __init__(self, words: Words) -> None:
        found, tops, size = words.batch.arcs(), words.batch.tops(), len(words) + 1
        shifts = np.repeat(words.offsets[:-1].astype(np.intp), np.diff(found.offsets))
        labels = Categorical(words.batch.labels(), "labels")
        numbers = labels.numbers(_LABELS)
        numbers[labels.matches("^(conj|_.+_c)$")] = _CONJ
        arcs = _Arcs(found.heads + shifts, found.dependents + shifts, numbers)
        self.is_top, self.in_graph = np.zeros((2, size), np.bool_)
        self.is_top[words.offsets[owners_of(tops.offsets)] + tops.words] = True
        self.in_graph[arcs.heads] = self.in_graph[arcs.dependents] = True
        self.is_verb = np.append(words.tags.matches("^(VB|MD|VERB|AUX)"), False)
        follows_be, participles = (
            words.previous(words.lemmas.among("be")),
            words.tags.numbers("vbn vbg"),
        )
        tokens = _Tokens(self.is_verb, words.is_noun, self.is_top, follows_be, participles)
        self.governors, self.subjects, self.objects, self.determiners = np.full((4, size), NONE)
        self.roles = np.zeros(size, np.int8)
        tree = _Tree(self.governors, self.roles, self.subjects, self.objects, self.determiners)
        _attach(arcs, tokens, tree, np.zeros((2, size), np.bool_))

    def ancestors(self, tokens: Array, depth: int) -> Array:
        """By level and token: its governor, that one's governor, and so on."""
        levels = np.empty((depth, len(tokens)), np.intp)
        for level in levels:
            tokens = self.governors.take(tokens, out=level, mode="wrap")
        return levels


@writer
def _attach(arcs: _Arcs, tokens: _Tokens, tree: _Tree, scratch: Flags) -> None:
    """A later pass overrides an earlier one."""
    is_complement, is_governed = scratch[0], scratch[1]
    for arc in range(len(arcs.heads)):
        head, dependent, label = arcs.heads[arc], arcs.dependents[arc], arcs.labels[arc]
        if label == _ARG1 and _is_predicate(tokens, head, dependent):
            tree.subjects[head] = dependent
        elif label == _ARG2:
            tree.objects[head] = dependent
        is_complement[dependent] |= label in (_ARG2, _ARG3)
        if label not in (_ARG2, _ARG3) or dependent < head:
            _reverse(tokens, tree, head, dependent, Role.MODIFIER)
    for arc in range(len(arcs.heads)):
        head, dependent, label = arcs.heads[arc], arcs.dependents[arc], arcs.labels[arc]
        role = _role(tokens, tree, head, dependent, label)
        # "Not" and "possibly" pass a verb on to what embeds them.
        is_operand = label in (_ARG1, _NEG) and tokens.is_verb[dependent] and is_complement[head]
        if is_operand and role == Role.NONE:
            role = Role.NOUN_COMPLEMENT
        if role != Role.NONE and (
            not is_governed[dependent]
            or _rank(tokens, head, dependent) >= _rank(tokens, tree.governors[dependent], dependent)
        ):
            tree.governors[dependent], tree.roles[dependent], is_governed[dependent] = (
                head,
                role.value,
                True,
            )
    for arc in range(len(arcs.heads)):
        head, dependent = arcs.heads[arc], arcs.dependents[arc]
        if _role(tokens, tree, head, dependent, arcs.labels[arc]) == Role.PASSIVE_SUBJECT:
            tree.subjects[head] = dependent
        if (
            is_governed[dependent]
            and tree.governors[dependent] == head
            and tree.governors[head] == dependent
        ):
            tree.governors[head], tree.roles[head] = NONE, Role.NONE.value
    for arc in range(len(arcs.heads)):
        head, dependent, label = arcs.heads[arc], arcs.dependents[arc], arcs.labels[arc]
        if label == _CONJ and tree.roles[dependent] not in _REVERSED:
            tree.governors[dependent], tree.roles[dependent] = head, Role.CONJUNCT.value
        elif _APPOS <= label <= _POSS:
            _reverse(
                tokens,
                tree,
                head,
                dependent,
                Role.APPOSITIVE
                if label == _APPOS
                else Role.COMPOUND
                if label == _COMPOUND
                else Role.POSSESSOR,
            )
        if label in (_BV, _POSS):
            tree.determiners[dependent] = head


@inline
def _is_predicate(tokens: _Tokens, head: int, dependent: int) -> bool:
    return tokens.is_verb[head] or (
        dependent < head and (tokens.is_top[head] or tokens.follows_be[head])
    )


@inline
def _role(tokens: _Tokens, tree: _Tree, head: int, dependent: int, label: int) -> Role:
    """That of an argument whose head governs it."""
    if label in (_ARG2, _ARG3):
        if not tokens.is_verb[head]:
            return Role.PREPOSITIONAL_OBJECT
        if dependent < head and not NONE < tree.subjects[head] < head:
            return Role.PASSIVE_SUBJECT
        return Role.OBJECT if label == _ARG2 else Role.INDIRECT_OBJECT
    if label != _ARG1:
        return Role.NONE
    if not _is_predicate(tokens, head, dependent):
        return Role.NOUN_COMPLEMENT if tokens.is_noun[head] else Role.NONE
    if dependent < head or not tokens.participles[head]:
        return Role.SUBJECT
    # The agent of a passive, or else the noun of "a running man".
    is_agent = tokens.participles[head] == 1 and tree.objects[head] < head
    return Role.PREPOSITIONAL_OBJECT if is_agent else Role.NONE


@inline
def _rank(tokens: _Tokens, head: int, dependent: int) -> int:
    """Of several governors a word takes the nearest before it, or else the top, or the first."""
    size = len(tokens.is_top)
    return head + size if head < dependent else tokens.is_top[head] * size - head


@inline
def _reverse(tokens: _Tokens, tree: _Tree, head: int, dependent: int, role: Role) -> None:
    """DM's arc runs from a modifier to the word that it modifies."""
    if not tokens.is_top[head]:
        tree.governors[head], tree.roles[head] = dependent, role.value
