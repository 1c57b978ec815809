import json
from datetime import date

import pytest

import raybook
from raybook import Graph, InputError
from raybook.formats.base.columns import ColumnSelection
from raybook.formats.input.reading import read_batches


def node(place, label, start, end):
    anchors = [{"from": start, "to": end}]
    return {"id": place, "label": label, "properties": ["pos"], "values": ["X"], "anchors": anchors}


FOREIGN = {
    "id": "7",
    "flavor": 0,
    "framework": "psd",
    "time": "2019-04-09 (14:47)",
    "input": "The owls, it's said, hoot.",
    "tops": [7],
    "nodes": [node(1, "owl", 4, 8), node(7, "hoot", 21, 25)],
    "edges": [{"source": 7, "target": 1, "label": "ACT-arg"}],
}


@pytest.fixture
def foreign(tmp_path):
    (tmp_path / "in.mrp").write_text(json.dumps(FOREIGN) + "\n")
    return tmp_path / "in.mrp"


def test_tokens_outside_the_graph_are_recovered(foreign):
    [graph] = Graph.from_table(raybook.read(foreign))
    assert graph.tokens == ["The", "owls", ",", "it", "'s", "said", ",", "hoot", "."]
    assert (graph.triples(), graph.tops) == ([("hoot", "ACT-arg", "owls")], [7])


def test_the_nodes_do_not_show_in_a_parsers_input(foreign):
    [batch] = read_batches(foreign, columns=ColumnSelection(gold=False))
    [row] = batch.rows.to_pylist()
    assert row["pos"] is row["lemmas"] is row["arcs"] is None
    assert "nodes" not in row["source_notes"]


def test_a_line_comes_back_unchanged_until_its_graph_changes(foreign, tmp_path):
    [graph] = Graph.from_table(raybook.read(foreign))
    raybook.write(graph, tmp_path / "out.mrp")
    assert (tmp_path / "out.mrp").read_bytes() == foreign.read_bytes()

    graph.arcs = []
    raybook.write(graph, tmp_path / "out.mrp")
    written = json.loads((tmp_path / "out.mrp").read_text())
    assert (written["edges"], written["nodes"]) == ([], FOREIGN["nodes"][1:])
    assert (written["framework"], written["time"]) == ("psd", FOREIGN["time"])


def test_output_has_what_mtool_needs(sample, tmp_path):
    raybook.write(raybook.read(sample), tmp_path / "out.mrp")
    first = json.loads((tmp_path / "out.mrp").read_text().splitlines()[0])
    assert (first["flavor"], first["framework"]) == (0, "dm")
    assert date.fromisoformat(first["time"])
    anchors = [anchor for item in first["nodes"] for anchor in item["anchors"]]
    spelled = [first["input"][anchor["from"] : anchor["to"]] for anchor in anchors]
    assert spelled == ["The", "cook", "tried", "slice", "bread"]


def test_the_tasks_test_input_is_raw_text(tmp_path):
    (tmp_path / "in.mrp").write_text('{"id": "1", "targets": ["dm"], "input": "Owls hoot."}')
    [row] = raybook.read(tmp_path / "in.mrp").to_pylist()
    assert (row["text"], row["tokens"]) == ("Owls hoot.", None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"flavor": 2}, "flavor 2"),
        ({"tops": [3]}, "3 is missing or unknown"),
        ({"input": "short"}, "outside `input`"),
        ({"nodes": [node(10**9, "far", 0, 1)]}, "token's place"),
        ({"nodes": 5}, "not an MRP graph"),
    ],
)
def test_errors_name_the_line(tmp_path, change, message):
    (tmp_path / "in.mrp").write_text("\n" + json.dumps(FOREIGN | change))
    with pytest.raises(InputError, match=f"in.mrp, line 2: .*{message}"):
        raybook.read(tmp_path / "in.mrp")
