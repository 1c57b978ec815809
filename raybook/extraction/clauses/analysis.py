"""The order in which the rules turn a graph into a tree of clauses. The surest come first."""

from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Array, Ints, offsets_of
from raybook.extraction.clauses.arguments import (
    find_agent,
    find_name,
    find_particle,
    find_voice,
    subject_of,
)
from raybook.extraction.clauses.attachment import (
    attach_adjunct,
    attach_arguments,
    attach_complements,
    attach_in_noun_phrase,
    attach_relative,
    find_determiner,
)
from raybook.extraction.clauses.auxiliaries import attach_auxiliary, attach_negator
from raybook.extraction.clauses.categories import (
    category,
    reclassify_adjective,
    reclassify_conjunction,
    reclassify_noun,
)
from raybook.extraction.clauses.compounds import find_compound
from raybook.extraction.clauses.coordination import (
    attach_conjunct,
    continue_list,
    repair_coordination,
    share_auxiliaries,
    share_object,
)
from raybook.extraction.clauses.gapping import find_gapping
from raybook.extraction.clauses.graphs import EncodedGraphs, load_sentence
from raybook.extraction.clauses.predicates import (
    bypass_operators,
    find_copular_predicate,
    is_operator,
    is_verb,
)
from raybook.extraction.clauses.repairs import (
    find_approximator,
    find_main_verb,
    find_negative_phrase,
    split_fixed_clause,
)
from raybook.extraction.clauses.single_entities import merge_single_entity
from raybook.extraction.clauses.tree import WORD, Sentence, is_nominal, words
from raybook.extraction.clauses.unattached import attach_unattached, recover_arguments
from raybook.jit import routine, writer

# The functions that give words their heads, in their order, for `raybook events --explain`.
ATTACHMENT_RULES = (
    "compounds.find_compound, single_entities.merge_single_entity",
    "repairs.find_main_verb, repairs.split_fixed_clause, repairs.find_approximator, "
    "gapping.find_gapping, repairs.find_negative_phrase",
    "auxiliaries.attach_auxiliary, auxiliaries.attach_negator",
    "coordination.attach_conjunct",
    "attachment.attach_in_noun_phrase",
    "attachment.attach_complements",
    "attachment.attach_adjunct",
    "attachment.attach_relative",
    "attachment.attach_arguments",
    "unattached.recover_arguments, arguments.find_particle",
    "coordination.continue_list",
    "unattached.attach_unattached",
)


class ClauseTrees(NamedTuple):
    """The words of a batch. Each sentence's lie between two blank ones, and refer to each other
    by their number in that sentence."""

    words: Array  # of WORD
    starts: Ints  # where each sentence's first blank word is, and where the last sentence ends

    def field(self, name: str, sentences: Array, numbers: Array) -> Array:
        """A field of the word with each number, in each of the sentences."""
        return self.words[name][self.starts[sentences] + numbers]

    def token_places(self) -> Array:
        """Where each token of the batch is in `words`."""
        lengths = np.diff(self.starts) - 2
        return np.arange(lengths.sum()) + np.repeat(2 * np.arange(len(lengths)) + 1, lengths)

    def sentence(self, number: int) -> Array:
        return self.words[self.starts[number] : self.starts[number + 1]]


def clause_trees(graphs: EncodedGraphs) -> ClauseTrees:
    starts = offsets_of(np.diff(graphs.offsets) + 2)
    trees = ClauseTrees(np.zeros(starts[-1], WORD), starts)
    cells = trees.words.view(np.int64).reshape(-1, WORD.itemsize // 8)
    _analyse_batch(graphs, trees, cells)
    return trees


@writer
def _analyse_batch(graphs: EncodedGraphs, trees: ClauseTrees, cells: Array) -> None:
    for sentence in range(len(trees.starts) - 1):
        start, stop = trees.starts[sentence], trees.starts[sentence + 1]
        load_sentence(graphs, sentence, trees.words[start:stop], cells[start:stop])
        _analyse(trees.words[start:stop])


@routine
def _record_rule(s: Sentence) -> None:
    """Count the attachment rules that have left each word without a head."""
    for word in words(s):
        s[word].attached_by += s[word].head == 0


@routine
def _analyse(s: Sentence) -> None:
    _find_clauses(s)
    _find_heads(s)
    for word in words(s):
        if s[word].is_clause:
            find_agent(s, word)
            s[word].subject = subject_of(s, word)


@routine
def _find_clauses(s: Sentence) -> None:
    for word in words(s):
        s[word].category = category(s, word)
    for word in words(s):
        reclassify_noun(s, word)
        reclassify_adjective(s, word)
        reclassify_conjunction(s, word)
        if s[word].conjunct > word and is_nominal(s, word):
            s[s[word].conjunct].is_conjoined = True
        find_determiner(s, word)
    for word in words(s):
        find_compound(s, word)
        merge_single_entity(s, word)
    _record_rule(s)
    for word in words(s):
        s[word].is_operator = is_operator(s, word)
        s[word].is_clause = is_verb(s, word)
    for word in words(s):
        find_copular_predicate(s, word)
    for word in words(s):
        bypass_operators(s, word)
    for word in words(s):
        find_main_verb(s, word)
        split_fixed_clause(s, word)
        find_approximator(s, word)
        find_gapping(s, word)
        find_negative_phrase(s, word)
    _record_rule(s)
    for word in words(s):
        attach_auxiliary(s, word)
        attach_negator(s, word)
    _record_rule(s)
    for word in words(s):
        repair_coordination(s, word)
    for word in words(s):
        attach_conjunct(s, word)
        if s[word].is_clause:
            share_object(s, word)
            find_voice(s, word)
            find_name(s, word)
            share_auxiliaries(s, word)
    _record_rule(s)


@routine
def _find_heads(s: Sentence) -> None:
    for word in words(s):
        attach_in_noun_phrase(s, word)
    _record_rule(s)
    for word in words(s):
        attach_complements(s, word)
    _record_rule(s)
    for word in words(s):
        attach_adjunct(s, word)
    _record_rule(s)
    for word in words(s):
        attach_relative(s, word)
    _record_rule(s)
    for word in words(s):
        if s[word].is_clause:
            attach_arguments(s, word)
    _record_rule(s)
    for word in words(s):
        recover_arguments(s, word)
        if s[word].is_clause:
            find_particle(s, word)
    _record_rule(s)
    for word in words(s):
        continue_list(s, word)
    _record_rule(s)
    for word in range(len(s) - 2, 0, -1):  # Backwards, since a word joins what follows it.
        attach_unattached(s, word)
