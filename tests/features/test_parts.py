from itertools import combinations, groupby

import numpy as np
import pyarrow as pa

from raybook.algorithms.neighbours import find_neighbours
from raybook.corpus.arrays import offsets_of
from raybook.features.parts import neighbour_parts
from raybook.features.spans import span_traits
from raybook.features.words import KINDS, WordAttributes
from raybook.steps.length_dictionary import UNBOUNDED, learn_length_dictionary, pairs_within
from raybook.steps.pruner import _survivors
from tests.algorithms.enumeration import links_from


def words_of(*sentences):
    """Each token is its own tag."""
    tags = pa.array([tag for sentence in sentences for tag in sentence])
    words = WordAttributes(tags, offsets_of([len(sentence) for sentence in sentences]))
    words.set_tags(tuple(tags.to_pylist()), np.arange(len(tags)))
    return words


def test_places_never_reach_into_another_sentence():
    words = words_of(["DT", "NN", "VB"], ["VB", "NN"])
    words.set("number", np.arange(5))

    def seen(name):
        return words(name).astype(np.int32).tolist()

    assert seen("number+1") == [1, 2, -1, 4, -1, -1]
    assert seen("number-2") == [-1, -1, 0, -1, -1, -1]
    assert seen("number<verb") == [-1, -1, -1, -1, 3, -1]
    assert seen("number>noun") == [1, -1, -1, 4, -1, -1]


def test_span_traits_equal_their_plain_twin():
    rng = np.random.default_rng(0)
    tags = rng.choice(["NN", "VB", "IN", "CC", ",", "JJ"], 30).tolist()
    words, spans = words_of(tags), list(combinations(range(30), 2))
    spans += rng.permutation(spans).tolist()
    traits = span_traits(words, *np.array(spans, np.int32).T.copy())
    kinds, routes = [list(KINDS)[kind] for kind in words("kind")[:-1]], {}
    for span, (left, right) in enumerate(spans):
        between = kinds[left + 1 : right]
        assert traits["verbs"][span] == min(between.count("verb"), 3)
        assert traits["like_right"][span] == min(between.count(kinds[right]), 3)
        assert traits["kinds"][span] == sum(1 << list(KINDS).index(kind) for kind in {*between})
        route = tuple(kind for kind, _ in groupby(between))
        routes.setdefault(route if len(route) <= 5 else "long", set()).add(traits["route"][span])
    assert len(set.union(*routes.values())) == sum(map(len, routes.values())) == len(routes)


def test_neighbour_parts_name_their_words():
    links = links_from((2, []), (4, [(0, 1, 1), (0, 3, 2), (2, 3, 1)]))
    parts = neighbour_parts(links, find_neighbours(links))
    assert list(zip(parts["word"], parts["outer"], parts["inner"], strict=True)) == [
        *[(2, 3, -1), (3, 2, -1)],
        *[(2, 5, -1), (2, 5, 3), (5, 2, -1), (5, 2, 4)],
        *[(4, 5, -1), (5, 4, -1)],
    ]


def test_tags_that_are_never_linked_from_afar_get_a_bound():
    sentence = (30, [(word, word + 2, 1) for word in range(26)] + [(0, 29, 1)])
    tags = np.array(([0] * 29 + [1]) * 100, np.int32)
    reach = learn_length_dictionary(links_from(*[sentence] * 100), tags, 2)
    assert reach == ((2, UNBOUNDED), (UNBOUNDED, UNBOUNDED))
    pairs = pairs_within(np.array([30], np.int32), tags[:30], np.array(reach, np.int32))
    expected = [(a, b) for a, b in combinations(range(30), 2) if b - a <= 2 or b == 29]
    assert list(zip(pairs.left, pairs.right, strict=True)) == expected


def test_the_pruner_keeps_what_passes_up_to_a_limit():
    pairs = pairs_within(*(np.array(a, np.int32) for a in ([3, 30], [0] * 33, [[99]])))
    scores = np.random.default_rng(0).uniform(1, 9, (2, len(pairs.left))).astype(np.float32)
    scores[:, :3] = [[1, -1, 1], [1, -1, -1]]
    links = _survivors(pairs, scores, 0.0, 2, True)
    assert list(zip(*(column[: links.offsets[1]] for column in links[2:]), strict=True)) == [
        *[(0, 1, 1), (0, 1, 2), (0, 1, 3)],
        (1, 2, 1),
    ]
    assert 0 < links.offsets[2] - links.offsets[1] <= 60
