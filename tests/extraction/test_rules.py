"""Each construction, on given graphs, with the tags and frames that different sources have."""

from dataclasses import replace

import pytest

from tests.extraction.notation import graph_of, line_of, read_cases

CASES = list(read_cases())
GRAPHS = {graph.text: graph for graph, _ in CASES}


def with_noisy_tags(graph):
    """As in a bank that was tagged by a program."""
    noise = {",": ".", "``": "NN", "''": "NN", "POS": "VBZ", "VBN": "VBD", "RP": "IN"}
    return replace(graph, pos=[noise.get(tag, tag) for tag in graph.pos])


def without_frames(graph):
    return replace(graph, frames=None)


@pytest.mark.parametrize(
    ("graph", "rows"), CASES, ids=[f"{graph.id}: {graph.text}" for graph, _ in CASES]
)
def test_rows(graph, rows):
    assert list(map(line_of, graph.events())) == rows
    assert list(map(line_of, without_frames(graph).events())) == rows
    if not graph.text.startswith("Built"):  # Only its tag says that this verb is passive.
        assert list(map(line_of, with_noisy_tags(graph).events())) == rows


@pytest.mark.parametrize(
    ("text", "tuples"),
    [
        ("The firm hasn't paid its suppliers.", ["hasn't paid | The firm | its suppliers"]),
        (
            "The bridge is being repaired by the city.",
            ["is being repaired | The bridge | by the city"],
        ),
        ("The board turned the offer down.", ["turned down | The board | the offer"]),
        ("She relied on her aunt.", ["relied on | She | her aunt"]),
        ("The keys are in the drawer.", ["are in | The keys | the drawer"]),
        ("He quickly left because of the storm.", ["quickly left | He | because of the storm"]),
        ("Close the door.", ["Close | the door"]),
        (
            "The founder, Mia Chen, resigned.",
            ["be | Mia Chen | The founder", "resigned | The founder"],
        ),
        (
            "The widow's nephew inherited the farm.",
            ["has | The widow | nephew", "inherited | The widow's nephew | the farm"],
        ),
        (
            "The cook wants to open a restaurant.",
            ["wants | The cook | to open a restaurant", "wants to open | The cook | a restaurant"],
        ),
        (
            "The mill is owned and operated by Arden Foods.",
            ["is owned | The mill | by Arden Foods", "is operated | The mill | by Arden Foods"],
        ),
    ],
)
def test_tuples_keep_the_words_and_the_voice(text, tuples):
    assert [" | ".join(event.tuple) for event in GRAPHS[text].events()] == tuples


@pytest.mark.parametrize(
    ("text", "lost"),
    [
        ("Kenji bought, cleaned and sold old bicycles.", "bought bicycles"),
        ("The girl whom the teacher praised won a medal.", "praised girl"),
        ("Aspirin lowers the risk of stroke.", "lowers risk"),
        ("Aspirin lowers the risk of stroke.", "lowers Aspirin"),
        ("The company denied that it had sold the data.", "denied sold"),
        ("The drug is not safe.", "not safe"),
        ("The firm might buy the plant.", "might buy"),
        ("The firm will buy the mill and close it.", "buy close"),
    ],
)
def test_an_arc_that_a_parser_lost_is_made_good(text, lost):
    graph = GRAPHS[text]
    kept = [a for a in graph.arcs if f"{graph.tokens[a.head]} {graph.tokens[a.dependent]}" != lost]
    assert len(kept) == len(graph.arcs) - 1
    damaged = replace(graph, arcs=kept)
    assert list(map(line_of, damaged.events())) == list(map(line_of, graph.events()))


def test_a_clause_that_nothing_governs_is_not_asserted():
    graph = graph_of(
        "Rumour/NN flies=fly/VBZ here/RB Acme/NNP failed=fail/VBD",
        "top flies; flies ARG1 Rumour; here loc flies; failed ARG1 Acme",
    )
    assert [(e.predicate, e.asserted) for e in graph.events()] == [("fly", True), ("fail", False)]


def test_arcs_alone_are_enough():
    bare = replace(GRAPHS["The drug is not safe."], pos=None, lemmas=None, frames=None)
    assert list(map(line_of, bare.events())) == ["- be(The drug | safe)"]
    bare = replace(
        GRAPHS["Marta bought apples, pears, and plums."], pos=None, lemmas=None, frames=None
    )
    assert [(e.predicate, e.object) for e in bare.events()] == [
        ("buy", fruit) for fruit in ("apples", "pears", "plums")
    ]
