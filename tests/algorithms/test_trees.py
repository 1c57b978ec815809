from itertools import pairwise, product

import numpy as np
import pytest

from raybook.algorithms.eisner import decode_trees, mark_tree, new_eisner
from raybook.algorithms.lifting import make_projective
from raybook.algorithms.links import NO_LINK
from raybook.algorithms.tree_parts import (
    find_tree_parts,
    grandparent_links,
    links_between,
    sibling_links,
)
from raybook.jit import kernel


def line_of(parents, word):
    line = [word]
    while parents[line[-1]] != -1 and len(line) <= len(parents):
        line.append(parents[line[-1]])
    return line


def is_projective_tree(parents):
    lines = [line_of(parents, word) for word in range(len(parents))]
    return (
        list(parents).count(-1) == 1
        and all(len(line) <= len(parents) for line in lines)
        and all(
            head in lines[inside]
            for word, head in enumerate(parents)
            if head != -1
            for inside in range(min(head, word), max(head, word))
        )
    )


class Problem:
    """Random candidates and scores for two sentences. The second is the one under test."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.length = int(rng.integers(1, 7))
        lengths = np.array([2, self.length], np.int32)
        heads, dependents = 2 + np.indices((self.length, self.length)).reshape(2, -1)
        kept = (rng.random(len(heads)) < 0.65) | (heads == np.maximum(dependents - 1, 2))
        heads, dependents = np.append([0, 0], heads[kept]), np.append([0, 1], dependents[kept])
        self.links = links_between(heads, dependents, lengths)
        self.tree_parts = tree_parts = find_tree_parts(self.links)
        siblings, chains = sibling_links(tree_parts)[1:], grandparent_links(tree_parts)
        self.places = [
            {pair: place for place, pair in enumerate(zip(*links, strict=True))}
            for links in (siblings, chains)
        ]
        counts = (len(self.links.left), len(siblings[0]), len(chains[0]))
        self.scores = [rng.normal(size=(1, count)).astype(np.float32) for count in counts]
        self.decoder = new_eisner(self.links, tree_parts, *self.scores[1:])

    def trees(self):
        """Each projective tree, as the link into each word."""
        heads, dependents = self.tree_parts.heads - 2, self.tree_parts.dependents - 2
        for tree in product(*(np.flatnonzero(dependents == w) for w in range(self.length))):
            parents = [-1 if heads[link] == word else heads[link] for word, link in enumerate(tree)]
            if is_projective_tree(parents):
                yield tree

    def parts(self, tree):
        siblings, chains = [], []
        for head, above in enumerate(tree):
            for side in (tree[:head][::-1], tree[head + 1 :]):
                own = [link for link in side if self.tree_parts.heads[link] - 2 == head]
                chains += [self.places[1][above, link] for link in own]
                pairs = pairwise([NO_LINK, *own, NO_LINK]) if own else []
                siblings += [self.places[0][pair] for pair in pairs]
        return sorted(tree), sorted(siblings), sorted(chains)

    def score(self, tree):
        return sum(s[0, p].sum() for s, p in zip(self.scores, self.parts(tree), strict=True))


@kernel
def mark(decoder, links, marks):
    mark_tree(decoder, links, 1, 0, marks)


@pytest.mark.parametrize("seed", range(60))
def test_the_decoder_equals_brute_force(seed):
    problem = Problem(seed)
    marks = tuple(np.zeros(scores.shape, bool) for scores in problem.scores)
    marks[0][0] = decode_trees(problem.decoder, problem.links, problem.scores[0][0])
    mark(problem.decoder, problem.links, marks)
    assert marks[0][0, :2].all()
    marks[0][0, :2] = False
    best = max(problem.trees(), key=problem.score)
    assert tuple(np.flatnonzero(kind).tolist() for kind in marks) == problem.parts(best)


def test_lifting_mends_any_parents_and_leaves_projective_trees_alone():
    for length in range(1, 5):
        for parents in product(range(-1, length), repeat=length):
            lifted = make_projective(np.array(parents, np.int32)).tolist()
            assert is_projective_tree(lifted)
            assert (lifted == list(parents)) == is_projective_tree(parents)


def test_a_lifted_word_hangs_from_one_of_its_ancestors():
    rng = np.random.default_rng(0)
    for _ in range(200):
        order, parents = rng.permutation(12), np.full(12, -1, np.int32)
        for place in range(1, 12):
            parents[order[place]] = order[rng.integers(place)]
        lifted = make_projective(parents)
        assert is_projective_tree(lifted)
        assert all(lifted[word] in line_of(parents, word) for word in order[1:])
