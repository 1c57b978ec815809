import pytest

from raybook.parsers.options import Options


@pytest.mark.parametrize(
    ("choices", "unused"),
    [
        ({"parser": "noncrossing", "decoder": "m4", "beam": 2}, ["decoder", "beam"]),
        ({"parser": "tree", "binding": "none", "beam": 4, "join": "left"}, ["binding", "beam"]),
        ({"parser": "transition", "decoder": "m2", "beam": 8}, ["decoder"]),
        ({"parser": "synchronous", "binding": "union", "trees": "none"}, ["binding"]),
        ({"parser": "svm-edge", "decoder": "m2", "scorer": "linear"}, ["decoder"]),
        ({"beam": 8, "conversion": "depth-first"}, ["beam", "conversion"]),
        ({"decoder": "m3", "beam": 8, "trees": "pseudo", "join": "left"}, []),
        ({"parser": "tree", "decoder": None, "connected": False, "seed": 0, "epochs": 2}, []),
    ],
    ids=str,
)
def test_an_option_that_the_parser_does_not_use_gets_a_warning(caplog, choices, unused):
    options = Options.given(**choices)
    assert [message.split()[-1] for message in caplog.messages] == [f"--{it}." for it in unused]
    assert all(f"--parser {options.parser}" in message for message in caplog.messages)
