import io
import itertools
from pathlib import Path

import pyarrow as pa
import pytest

import raybook
from raybook import InputError, UsageError

TEXTS = ["Birds sing. Wolves hunt.", "", "<p>Otters <b>eat</b> fish.</p>", " \n", "<br>", "Hi"]


@pytest.fixture(scope="module")
def parser(model_path):
    return raybook.load(model_path)


@pytest.mark.parametrize("batch_size", [1, 4, 256])
@pytest.mark.parametrize("holder", [list, iter, pa.array])
def test_each_text_gets_what_it_would_get_alone(parser, holder, batch_size):
    found = list(parser.pipe(holder(TEXTS), batch_size=batch_size))
    assert found == [parser(text) for text in TEXTS]
    assert [*map(len, found)] == [2, 0, 1, 0, 0, 1]


def test_texts_are_taken_only_as_needed(parser):
    numbers = itertools.count()
    results = parser.pipe((f"Take {number}." for number in numbers), batch_size=10)
    assert [graphs[0].tokens[1] for graphs in itertools.islice(results, 12)][-1] == "11"
    assert next(numbers) == 20
    assert list(parser.pipe([])) == []


@pytest.mark.parametrize(
    ("bad", "error", "message"),
    [
        (None, UsageError, "Item 1 of `texts` must be a string, not NoneType"),
        (b"Hi.", UsageError, "Item 1 .* not bytes. Decode"),
        ("<div>" * 600, InputError, "Item 1 of `texts`: .* nested"),
        ("Half an emoji: \ud83d", InputError, "Item 1 of `texts` .* surrogate"),
    ],
    ids=["none", "bytes", "deep", "surrogate"],
)
def test_a_bad_text_is_named_after_the_results_before_it(parser, bad, error, message):
    results = parser.pipe(["Birds sing.", bad])
    assert next(results) == parser("Birds sing.")
    with pytest.raises(error, match=message):
        next(results)


@pytest.mark.parametrize("texts", ["One text.", b"Bytes.", {"text": ["Hi."]}, Path("a.txt"), 3])
def test_what_holds_no_texts_is_refused_at_once(parser, texts):
    with pytest.raises(UsageError, match=f"`texts` must be .* not {type(texts).__name__}"):
        parser.pipe(texts)


@pytest.mark.parametrize(
    "texts",
    [
        ["First document here.", "Second one here."],
        ["Otters eat fish."],
        ["Birds sing."],
        ["great kettle", "would buy again", ""],
        ["Thanks!", "ok", "The lid broke after a week.", "It boils fast and looks good too"],
        io.StringIO("Otters\nMoles\n"),
        itertools.repeat("It never ends."),
    ],
)
def test_texts_are_not_taken_for_tokens(parser, texts):
    with pytest.raises(UsageError, match=r"parser\.pipe"):
        parser(texts)


@pytest.mark.parametrize(
    "tokens",
    [
        ["Otters", "eat", "fish"],
        ["We", "love", "New York", "."],
        ["New York", "rivals", "Los Angeles"],
        ["Procter & Gamble Co.", "rose", ". . ."],
        ["New York"],
        ["Mr.", "Jr."],
        ["Hello", "\n"],
    ],
)
def test_tokens_are_still_tokens(parser, tokens):
    assert parser(tokens).tokens == parser(iter(tokens)).tokens == tokens


def test_tags_or_a_graph_settle_that_strings_are_tokens(parser):
    tokens = ["New York", "Los Angeles"]
    assert parser(tokens, pos=["NNP", "NNP"]).tokens == parser(raybook.Graph(tokens)).tokens
