"""Each word's governor and grammatical role, as far as a DM graph shows them at a glance."""

from enum import IntEnum

import numpy as np

from raybook.corpus.arrays import Array, Flags, owners_of
from raybook.documents.categorical import Categorical
from raybook.documents.words import NONE, Words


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


class Syntax:
    """Arrays by token, with one more item at the end, so that NONE is a valid index."""

    def __init__(self, words: Words) -> None:
        arcs, tops, size = words.batch.arcs(), words.batch.tops(), len(words) + 1
        shifts = words.offsets[owners_of(arcs.offsets)].astype(np.intp)
        self._heads, self._dependents = arcs.heads + shifts, arcs.dependents + shifts
        self._labels = Categorical(words.batch.labels(), "labels")
        self.governors, self.subjects, self.objects, self.determiners = np.full((4, size), NONE)
        self.roles = np.zeros(size, np.int8)
        self.is_top, self.in_graph = np.zeros((2, size), np.bool_)
        self.is_top[words.offsets[owners_of(tops.offsets)] + tops.words] = True
        self.in_graph[self._heads] = self.in_graph[self._dependents] = True
        self.is_verb = np.append(words.tags.matches("^(VB|MD|VERB|AUX)"), False)
        self._attach(words)

    def _attach(self, words: Words) -> None:
        """A later rule overrides an earlier one."""
        heads, dependents, labels = self._heads, self._dependents, self._labels
        argument = labels.numbers("arg1 arg2 arg3")
        is_leftward, by_verb = dependents < heads, self.is_verb[heads]
        follows_be = words.previous(words.lemmas.among("be"))
        is_predicate = by_verb | (self.is_top[heads] | follows_be[heads]) & is_leftward
        is_subject = (argument == 1) & is_predicate
        self.subjects[heads[is_subject]] = dependents[is_subject]
        self.objects[heads[argument == 2]] = dependents[argument == 2]
        has_subject_before = (self.subjects[heads] != NONE) & (self.subjects[heads] < heads)
        is_passive = (argument > 1) & by_verb & is_leftward & ~has_subject_before
        is_agent = is_subject & ~is_leftward & (self.objects[heads] < heads)
        is_agent &= words.tags.among("vbn")[heads]
        self.subjects[heads[is_passive]] = dependents[is_passive]

        self._reverse((argument == 0) | (argument == 1) | is_leftward, Role.MODIFIER)
        roles = np.select(
            [is_passive, is_agent, is_subject, by_verb & (argument == 2), by_verb, argument == 1],
            [
                *(Role.PASSIVE_SUBJECT, Role.PREPOSITIONAL_OBJECT, Role.SUBJECT, Role.OBJECT),
                *(Role.INDIRECT_OBJECT, Role.NOUN_COMPLEMENT),
            ],
            Role.PREPOSITIONAL_OBJECT,
        )
        is_operand = self.is_verb[dependents] & labels.among("arg1 neg")
        is_operand &= np.isin(heads, dependents[argument > 1], kind="table")
        is_governed = (argument > 0) & (is_predicate | (argument > 1) | words.is_noun[heads])
        is_attributive = ~is_leftward & words.tags.among("vbn vbg")[heads] & (roles == Role.SUBJECT)
        is_governed = (is_governed & ~is_attributive) | is_operand
        # Of several governors a word takes the nearest before it, or else the top, or the first.
        chosen = np.flatnonzero(is_governed)
        rank = np.where(is_leftward, self.is_top[heads] * len(words) - heads, heads + len(words))
        chosen = chosen[np.argsort(rank[chosen], kind="stable")]
        self._direct(chosen, roles[chosen])
        own = heads[chosen][self.governors[dependents[chosen]] == heads[chosen]]
        is_circular = self.governors[self.governors[own]] == own
        self.governors[own[is_circular]], self.roles[own[is_circular]] = NONE, Role.NONE

        self._direct(labels.matches("^(conj|_.+_c)$"), Role.CONJUNCT)
        self._reverse(labels.among("appos"), Role.APPOSITIVE)
        self._reverse(labels.among("compound"), Role.COMPOUND)
        self._reverse(labels.among("poss"), Role.POSSESSOR)
        determines = labels.among("bv poss")
        self.determiners[dependents[determines]] = heads[determines]

    def _direct(self, arcs: Array, roles: Array | Role) -> None:
        self.governors[self._dependents[arcs]] = self._heads[arcs]
        self.roles[self._dependents[arcs]] = roles

    def _reverse(self, arcs: Flags, role: Role) -> None:
        """DM's arc runs from a modifier to the word that it modifies."""
        arcs = arcs & ~self.is_top[self._heads]
        self.governors[self._heads[arcs]] = self._dependents[arcs]
        self.roles[self._heads[arcs]] = role

    def ancestors(self, tokens: Array, depth: int) -> Array:
        """By level and token: its governor, that one's governor, and so on."""
        levels = [self.governors[tokens]]
        while len(levels) < depth:
            levels.append(self.governors[levels[-1]])
        return np.array(levels)
