import numpy as np
import pyarrow as pa
import pytest

from raybook.learning.classifier import UNKNOWN, classify, items_of, learn_classes
from raybook.learning.feature_hashing import Templates, _odd_hash, hash_features
from raybook.learning.scoring import Weights, quantise, score_parts
from raybook.learning.strings import SPELLINGS, hash_spellings
from raybook.learning.table import PERCEPTRON, Rule, new_table

LINES = ("head.tag", "head.tag dependent.word distance twice", "dependent.tag head.word last")
PARTS = 700  # more than one block


def scramble(value):
    value = (value ^ value >> 16) * 0x7FEB352D % 2**32
    return value ^ value >> 15


@pytest.fixture
def case():
    rng = np.random.default_rng(0)
    columns = {name: rng.integers(2**32, size=9, dtype=np.uint32) for name in ("tag", "word")}
    parts = {name: rng.integers(-1, 8, PARTS) for name in ("head", "dependent")}
    parts["distance"] = rng.integers(9, size=PARTS)

    def value(atom, part):
        role, _, attribute = atom.partition(".")
        return int(columns[attribute][parts[role][part]] if attribute else parts[role][part])

    def key(line, part):
        atoms = [atom for atom in line.split() if atom not in ("last", "twice")]
        terms = (_odd_hash(f"{line}/{atom}") * value(atom, part) for atom in atoms)
        return 2 * scramble((_odd_hash(line) + sum(terms)) % 2**32) % 2**32 + ("twice" in line)

    keys = np.array([[key(line, part) for part in range(PARTS)] for line in LINES])
    weights = Weights(rng.integers(-127, 128, 1024, np.int8), 0.5)
    weights.values.flags.writeable = False
    return Templates(LINES).over(columns.get, parts), keys, weights


def test_keys_equal_their_plain_twin(case):
    features, keys, _ = case
    assert hash_features(features).tolist() == keys.tolist()


def test_scores_are_sums_of_rows(case):
    features, keys, weights = case
    cells = keys // 2 % 1024
    expected = 0.5 * weights.values[np.array([cells, cells ^ [[0], [1], [0]]])].sum(axis=1)
    assert score_parts(features, weights).tolist() == expected.tolist()


def test_the_classifier_equals_its_plain_twin(case):
    features, keys, weights = case
    expected = []
    for item in range(PARTS):
        last = expected[-1] + 1 if item % 7 else 0
        shifted = (keys[:, item] + [0, 0, last * _odd_hash(f"{LINES[2]}/last")]) % 2**32
        rows = [weights.values[start : start + 5] for start in shifted * (1024 - 32 + 1) >> 32]
        expected.append(int(np.sum(rows, axis=0).argmax()))
    items = items_of(features, np.arange(0, PARTS + 1, 7, dtype=np.int32), 5)
    assert classify(items, weights).tolist() == expected


def test_the_classifier_learns_from_known_answers_only(case):
    features, keys, _ = case
    items, table = items_of(features, np.array([0, PARTS], np.int32), 4), new_table(2**16)
    learn_classes(items, np.full(PARTS, UNKNOWN, np.int32), table, Rule(PERCEPTRON, 0.5, 0.0))
    assert not table.weights.any()
    right = (keys[0] // 2 % 4).astype(np.int32)
    for _ in range(5):
        learn_classes(items, right, table, Rule(PERCEPTRON, 0.5, 0.0))
    assert classify(items, quantise(table.weights)).tolist() == right.tolist()


def spellings(*words):
    hashes = hash_spellings(pa.array(["unseen", *words])[1:])
    return {name for name, row in zip(SPELLINGS, hashes, strict=True) if len(set(row)) == 1}


def test_spellings_ignore_what_they_should():
    assert spellings('"', "“", "”", "``", "''", "«") == set(SPELLINGS)
    assert spellings("'s", "’s") == spellings("1984", "2026") == set(SPELLINGS)
    assert spellings("–", "—", "--", "---") == spellings("…", "...", ". . .") == set(SPELLINGS)
    assert not spellings("-", "--")
    assert spellings("Bread", "bread") == set(SPELLINGS) - {"shape"}
    assert spellings("печи", "речи") == {"shape", "suffix1", "suffix2", "suffix3"}


def test_a_word_hashes_as_fnv_over_its_code_points():
    state = 0x811C9DC5
    for character in "café🥖":
        state = (state ^ ord(character)) * 0x01000193 % 2**32
    assert hash_spellings(pa.array(["Café🥖"]))[0, 0] == scramble(state)
