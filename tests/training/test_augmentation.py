import numpy as np
import pyarrow as pa
import pytest

import raybook
from raybook.corpus.batch import Batch
from raybook.formats.input.reading import read_batches
from raybook.training.augmentation import augmented


def graphs(bank):
    return raybook.Graph.from_table(pa.Table.from_batches([bank.rows]))


@pytest.fixture(scope="module")
def bank(sample):
    return Batch.concatenate(read_batches(sample))


def test_a_share_of_nothing_changes_nothing(bank):
    assert augmented(bank, 0, np.random.default_rng(0)).rows.equals(bank.rows)


def test_answers_stay_with_their_words(bank):
    for old, new in zip(
        graphs(bank), graphs(augmented(bank, 0.5, np.random.default_rng(0))), strict=True
    ):
        assert (new.arcs, new.tops) == (old.arcs, old.tops)
        assert len(new.tokens) == len(new.pos) == len(new.lemmas) == len(new.frames)
        assert list(new.pos) == list(old.pos[: len(new.pos)])
        assert list(old.tokens[len(new.tokens) :]) in ([], ["."], ["?"], ["!"])


def test_each_way_of_typing_comes_up():
    tokens = ["The", "“", "IBM", "”", "mice", "of", "Rome", "."]
    lemmas = ["the", "“", "IBM", "”", "mouse", "of", "Rome", "."]
    bank = Batch.from_rows([{"tokens": tokens, "lemmas": lemmas}] * 2000)
    rows = augmented(bank, 0.5, np.random.default_rng(0)).rows.to_pylist()
    found = {(" ".join(row["tokens"]), " ".join(row["lemmas"])) for row in rows}
    assert found >= {
        ("the “ ibm ” mice of rome .", "the “ ibm ” mouse of rome ."),
        ("THE “ IBM ” MICE OF ROME", "the “ IBM ” mouse of ROME"),
        ("The “ IBM ” Mice of Rome", "the “ IBM ” mouse of Rome"),
        ("The “ IBM ” Mice Of Rome .", "the “ IBM ” mouse of Rome ."),
        ("The ' IBM ' mice of Rome .", "the “ IBM ” mouse of Rome ."),
    }
    assert all(row["pos"] is None and row["arcs"] is None for row in rows)


def test_a_stop_that_is_part_of_the_answer_stays():
    rows = [
        {"tokens": ["Go", "."], "arcs": [{"head": 0, "dependent": 1, "label": "punct"}]},
        {"tokens": ["Go", "!"], "tops": [1]},
        {"tokens": ["."]},
        {"tokens": ["Go", "."], "tops": [0]},
    ]
    bank = augmented(Batch.from_rows(rows), 1, np.random.default_rng(0))
    assert np.diff(bank.offsets()).tolist() == [2, 2, 1, 1]
