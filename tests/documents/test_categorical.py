"""Answers that are remembered from batch to batch, against asking each string afresh."""

import re
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
import regex

import raybook.documents
from raybook.documents import abbreviations, categorical, language, terms
from raybook.documents.categorical import Categorical
from raybook.learning.strings import hash_folded

LETTERS = list("aabsAUS1.-’'é東(")


def random_strings(rng, count):
    return ["".join(rng.choice(LETTERS, rng.integers(0, 5))) for _ in range(count)]


@pytest.mark.parametrize("memory", [1 << 26, 20_000])
def test_answers_hold_while_the_vocabulary_grows_or_starts_afresh(memory, monkeypatch):
    monkeypatch.setattr(categorical, "_MOST_REMEMBERED", memory)
    rng = np.random.default_rng(0)
    for count in (0, 1, 30, 3000, 5, 800):
        strings = [*random_strings(rng, count), None]
        column, plain = pa.array(["sliced off", *strings])[1:], [it or "" for it in strings]
        values, listed = Categorical(column, f"test {memory}"), ["a", "us", "a's", f"b{count}"]
        folded = [it.lower().replace("’", "'") for it in plain]
        expected = [listed.index(it) + 1 if it in listed else 0 for it in folded]
        assert values.numbers(" ".join(listed)).tolist() == expected
        assert values.computed("length", len).tolist() == list(map(len, plain))
        assert values.ends_with("s .").tolist() == [it.endswith(("s", ".")) for it in plain]
        assert (values.hashes == hash_folded(pa.array(plain))).all()
        pairs = set(zip(values.identities, plain, strict=True))
        assert len(pairs) == len(set(plain)) == len(set(values.identities))


def test_no_pattern_of_shape_tells_two_plain_words_apart():
    source = "".join(it.read_text() for it in Path(raybook.documents.__file__).parent.glob("*.py"))
    patterns = re.findall(r'shape_matches\(\s*r?"(.+?)"\s*\)', source)
    patterns += [terms._SYMBOL, abbreviations._SHORT_FORM, language._OTHER_SCRIPT]
    assert len(patterns) > 20
    strings = [*random_strings(np.random.default_rng(1), 2000), "Iii", "Ivs", "vii", "horse"]
    values = Categorical(pa.array(strings))
    for pattern in patterns:
        expected = [bool(regex.search(pattern, it)) for it in strings]
        assert values.shape_matches(pattern).tolist() == expected, pattern
