import random

import numpy as np
import pytest

from raybook.algorithms.spanning import JOINS, SEARCHES
from raybook.corpus.batch import Batch
from raybook.formats.input.reading import read_batches
from raybook.parsers.options import CHOICES
from raybook.parsers.tree.conversion import arc_loss, graphs_of, trees_of
from raybook.parsers.tree.labels import Mark, read, spell
from tests.algorithms.test_trees import is_projective_tree, line_of

PIECES = ["ARG1", ";", "[", "]", "[2]", "~R", "~", "\\", "None", "Top", "主语", "\n", "", "7"]


def row(length, arcs, tops):
    arcs = [{"head": head, "dependent": dependent, "label": name} for head, dependent, name in arcs]
    return {"tokens": ["w"] * length, "arcs": arcs, "tops": tops}


def random_label(rng):
    return "".join(rng.choices(PIECES, k=rng.randint(1, 3)))


def random_bank(seed):
    """With cycles, loops, parallel arcs, many components, and any number of tops."""
    rng, rows = random.Random(seed), []
    for _ in range(150):
        words = range(rng.randint(1, 9))
        arcs = [
            (*rng.choices(words, k=2), random_label(rng)) for _ in range(rng.randint(0, len(words)))
        ]
        rows.append(row(len(words), arcs, [word for word in words if rng.random() < 0.2]))
    return Batch.from_rows(rows)


def facts(arcs, labels, tops):
    sentences = np.repeat(np.arange(len(arcs.offsets) - 1), np.diff(arcs.offsets)).tolist()
    ends = (arcs.heads.tolist(), arcs.dependents.tolist())
    found = sorted(zip(sentences, *ends, labels.to_pylist(), strict=True))
    return found, tops.offsets.tolist(), tops.words.tolist()


def restored(trees):
    encoded = trees.labels.dictionary_encode()
    names = tuple(encoded.dictionary.to_pylist())
    return facts(*graphs_of(trees.offsets, trees.parents, names, np.array(encoded.indices))[:3])


def test_the_options_name_every_search_and_join():
    assert (set(CHOICES["conversion"]), set(CHOICES["join"])) == (set(SEARCHES), set(JOINS))


def test_any_label_survives_its_spelling():
    rng = random.Random(0)
    for _ in range(2000):
        marks = sorted(
            Mark(rng.randint(0, 12), rng.random() < 0.5, random_label(rng))
            for _ in range(rng.randint(0, 3))
        )
        top = rng.random() < 0.5
        assert read(spell(marks, top)) == (marks, top)


@pytest.mark.parametrize("join", JOINS)
def test_depth_first_round_trips_random_graphs(join):
    bank = random_bank(1)
    trees = trees_of(bank, "depth-first", join)
    assert restored(trees) == facts(bank.arcs(), bank.labels(), bank.tops())


@pytest.mark.parametrize("part", ["train", "dev", "extra"])
def test_depth_first_round_trips_deepbank(data, part):
    bank = Batch.concatenate(read_batches(data / "deepbank" / f"{part}.sdp.gz"))
    trees = trees_of(bank, "depth-first", "nearest")
    assert restored(trees) == facts(bank.arcs(), bank.labels(), bank.tops())


@pytest.mark.parametrize("projective", [False, True])
@pytest.mark.parametrize("join", JOINS)
@pytest.mark.parametrize("conversion", SEARCHES)
def test_every_conversion_gives_trees_and_invents_nothing(conversion, join, projective):
    bank = random_bank(2)
    trees = trees_of(bank, conversion, join, projective)
    for parents in np.split(trees.parents, trees.offsets[1:-1]):
        assert len({line_of(parents, word)[-1] for word in range(len(parents))}) == 1
        assert list(parents).count(-1) == 1
        assert is_projective_tree(parents) or not projective
    (arcs, *tops), (gold, *gold_tops) = (
        restored(trees),
        facts(bank.arcs(), bank.labels(), bank.tops()),
    )
    assert set(arcs) <= set(gold)
    assert tops == gold_tops
    assert arc_loss(bank, conversion, join, projective) == pytest.approx(1 - len(arcs) / len(gold))


@pytest.mark.parametrize(
    ("conversion", "parents", "labels"),
    [
        ("depth-first", [1, 2, -1, 1], ["BV~R", "ARG1", "Top", "ARG1~R;[2]ARG2"]),
        ("breadth-first", [1, 2, -1, 2], ["BV~R", "ARG1", "Top", "ARG2"]),
        ("iterative-expanding", [1, 2, -1, 2], ["BV~R", "ARG1", "Top", "ARG2"]),
    ],
)
def test_the_cook_tried_slicing(conversion, parents, labels):
    arcs = [(0, 1, "BV"), (2, 1, "ARG1"), (2, 3, "ARG2"), (3, 1, "ARG1")]
    trees = trees_of(Batch.from_rows([row(4, arcs, [2])]), conversion, "nearest")
    assert (trees.parents.tolist(), trees.labels.to_pylist()) == (parents, labels)


def test_iterative_expanding_reverses_the_arc_that_opens_most():
    bank = Batch.from_rows([row(3, [(1, 0, "a"), (2, 0, "b"), (2, 1, "c")], [0])])
    assert trees_of(bank, "iterative-expanding", "left").labels.to_pylist() == ["Top", "c", "b~R"]


@pytest.mark.parametrize(
    ("join", "parents"),
    [
        ("left", [1, -1, 1, 1, 1, 1, 5]),
        ("right", [1, -1, 5, 5, 5, 1, 5]),
        ("nearest", [1, -1, 1, 1, 5, 1, 5]),
    ],
)
def test_loose_words_are_joined(join, parents):
    trees = trees_of(Batch.from_rows([row(7, [(1, 5, "a")], [1])]), "depth-first", join)
    assert trees.parents.tolist() == parents
    assert trees.labels.to_pylist() == ["None", "Top", "None", "None", "None", "a", "None"]


def test_a_predicted_mark_above_the_root_gives_no_arc():
    offsets, parents, labels = (np.array(a, np.int32) for a in ([0, 2], [-1, 0], [0, 1]))
    graphs = graphs_of(offsets, parents, ("a", "b;[2]c;[900]d~R"), labels)
    assert facts(*graphs[:3])[0] == [(0, 0, 1, "b")]
