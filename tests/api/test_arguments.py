import pickle
from pathlib import Path

import pytest

import raybook
from raybook import UsageError


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (None, "a string, a list of tokens, a Graph or a table, not NoneType"),
        (b"Otters eat fish.", "not bytes. Decode"),
        (Path("letter.txt"), r"not \w*Path. .*raybook\.parse"),
        ([Path("letter.txt")], r"Item 0 of the tokens must be a string, not \w*Path"),
    ],
)
def test_the_parser_names_what_it_got(model_path, source, message):
    with pytest.raises(UsageError, match=message):
        raybook.load(model_path)(source)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: raybook.load(42), "`model` must be a path or URL, not int"),
        (lambda: raybook.load("en-fast", markup="rtf"), "markup must be one of auto, none, html"),
        (lambda: raybook.evaluate(3, []), "`gold` must be a table or graphs, not int"),
        (lambda: raybook.evaluate([], [], encoding=8), "`encoding` must be a string, not int"),
    ],
)
def test_a_function_names_its_wrong_argument(call, message):
    with pytest.raises(UsageError, match=message):
        call()


def test_markup_travels_with_a_pickled_parser(model_path):
    parser = pickle.loads(pickle.dumps(raybook.load(model_path, markup="none")))
    assert parser("**Hi**")[0].tokens == ["**", "Hi", "**"]
