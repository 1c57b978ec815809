"""The clause tree, and `raybook events --explain`."""

import importlib
from dataclasses import replace

import numpy as np
import pytest

import raybook
from raybook import Graph, UsageError
from raybook.api.parsing import run
from raybook.extraction.clauses.analysis import ATTACHMENT_RULES
from raybook.extraction.events.table import extractions
from raybook.extraction.explanation import explain
from raybook.job.events import Explanations
from tests.extraction.notation import batch_of, read_cases

GRAPHS = {graph.text: replace(graph, id=str(n)) for n, (graph, _) in enumerate(read_cases())}


def test_the_rules_leave_the_graph_as_it_is():
    graphs = list(GRAPHS.values())
    [extraction] = extractions(batch_of(graphs))
    for number, graph in enumerate(graphs):
        words = extraction.trees.sentence(number)
        for label in ("ARG1", "ARG2", "ARG3"):
            stored = words[f"{label.lower()}_arc"]
            given = {(a.head + 1, a.dependent + 1) for a in graph.arcs if a.label == label}
            assert set(np.flatnonzero(stored)) == {head for head, _ in given}
            assert all((head, stored[head]) in given for head in np.flatnonzero(stored))
    words = extraction.trees.words
    assert (words["arg1"] != words["arg1_arc"]).any()


def test_an_explanation_names_the_rules():
    [text] = explain(batch_of([GRAPHS["President Ana Ruiz gave up her seat."]]))
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert "gave (root, verb, top, clause, subject=Ruiz, particle=up)" in lines
    assert "seat (argument, noun) attachment.attach_arguments" in lines
    row = lines.index("be(Ana Ruiz | President)")
    assert lines[row + 1] == "title at “President”, by constructions.title"


def test_the_attachment_rules_exist_under_their_names():
    for rules in ATTACHMENT_RULES:
        for rule in rules.split(", "):
            module, function = rule.split(".")
            assert hasattr(
                importlib.import_module(f"raybook.extraction.clauses.{module}"), function
            )


def test_every_case_is_explained_in_a_text_file(tmp_path):
    raybook.write(Graph.to_table(GRAPHS.values()), tmp_path / "graphs.parquet")
    run(Explanations(), tmp_path / "graphs.parquet", tmp_path / "why.txt")
    assert (tmp_path / "why.txt").read_text("utf-8").count("Clause tree") == len(GRAPHS)
    with pytest.raises(UsageError, match=r"Name a \.txt file"):
        run(Explanations(), tmp_path / "graphs.parquet", tmp_path / "why.csv")
