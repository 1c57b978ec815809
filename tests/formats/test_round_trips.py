"""Any graph that a format can hold comes back from it unchanged."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import raybook
from raybook import Arc, Graph
from raybook.storage import read_bytes

_CHARACTERS = st.characters(exclude_categories=["Cs"], exclude_characters="\t\n\r\0")
WORDS = st.text(_CHARACTERS, min_size=1, max_size=4) | st.sampled_from(["#", "_", "+", "1 2"])
NAMES = WORDS.filter(lambda word: word == word.strip() and word != "_")


@st.composite
def graphs(draw, labels=NAMES):
    tokens = draw(st.lists(WORDS, min_size=1, max_size=6))
    word = st.integers(0, len(tokens) - 1)
    column = st.none() | st.lists(NAMES, min_size=len(tokens), max_size=len(tokens))
    arcs = draw(st.dictionaries(st.tuples(word, word), labels, max_size=8))
    return Graph(
        tokens,
        [Arc(*ends, label) for ends, label in sorted(arcs.items())],
        sorted(draw(st.sets(word))),
        id=draw(NAMES),
        lemmas=draw(column),
        pos=draw(column),
        frames=draw(column),
    )


WORD_FIELDS = ("tokens", "lemmas", "pos")
HELD = {
    "sdp": (*WORD_FIELDS, "id", "frames", "arcs", "tops"),
    "parquet": (*WORD_FIELDS, "id", "frames", "arcs", "tops"),
    "jsonl": (*WORD_FIELDS, "id", "frames", "arcs", "tops"),
    "mrp": (*WORD_FIELDS, "id", "frames", "arcs", "tops"),
    "conllu": (*WORD_FIELDS, "id", "arcs", "tops"),
    "conll": (*WORD_FIELDS, "arcs", "tops"),
    "conll08": (*WORD_FIELDS, "arcs"),
    "conll09": (*WORD_FIELDS, "arcs"),
}


@pytest.mark.filterwarnings("ignore::raybook.LossWarning")
@pytest.mark.parametrize("extension", HELD)
@settings(derandomize=True, max_examples=30, deadline=None, database=None)
@given(drawn=st.lists(graphs(NAMES.filter(lambda label: "|" not in label)), max_size=3))
def test_round_trip(extension, drawn):
    # In the CoNLL family, a file without a single arc cannot be told from an unparsed one.
    corpus = [*drawn, Graph(["a", "b"], [(0, 1, "x")], [0], id="last")]
    url = f"memory://round-trip/corpus.{extension}"
    raybook.write(corpus, url)
    written, back = read_bytes(url), Graph.from_table(raybook.read(url))
    for field in HELD[extension]:
        assert [getattr(g, field) for g in back] == [getattr(g, field) for g in corpus]
    raybook.write(back, url)
    assert read_bytes(url) == written
