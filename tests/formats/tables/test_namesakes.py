"""A user's column may have the name of one that a later release of raybook brought."""

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import raybook
from raybook import Graph, LossWarning
from raybook.api.graph import Mention, Quotation
from raybook.corpus.schema import VERSION_KEY
from tests.formats.reading import save

OWN = {
    "mentions": [Mention(0, 1, "name", "PERSON", 0, "Ann", "Ann", 0.5), Mention(2, 3, "pronoun")],
    "quotations": [Quotation(1, 3)],
    "is_english": True,
}
GRAPH = Graph(["Ann", "saw", "it"], [], [], id="a", **OWN)
USERS = {"mentions": "@ann", "quotations": 3, "is_english": False}


def notices(caught):
    return [str(warning.message).split("`")[3] for warning in caught]


def through(road, table, tmp_path, **options):
    if road == "pandas":
        return pa.Table.from_pandas(table.to_pandas()).replace_schema_metadata()
    raybook.write(table, tmp_path / f"out.{road}")
    return raybook.read(tmp_path / f"out.{road}", **options)


@pytest.mark.parametrize("road", ["parquet", "jsonl", "pandas"])
def test_raybooks_columns_have_their_plain_names_and_come_back(tmp_path, road):
    table = through(road, Graph.to_table([GRAPH]), tmp_path)
    assert table.schema.names[-3:] == list(OWN)
    assert Graph.from_table(table) == [GRAPH]


@pytest.mark.filterwarnings("ignore:In graphs")
@pytest.mark.parametrize("road", ["parquet", "jsonl", "pandas"])
def test_the_prefixed_column_wins_and_the_users_keeps_its_values(tmp_path, road):
    table = Graph.to_table([GRAPH]).rename_columns({name: f"raybook_{name}" for name in OWN})
    for name, value in USERS.items():
        table = table.append_column(name, pa.array([value]))
    table = through(road, table, tmp_path, keep=list(USERS))
    assert table.select(list(USERS)).to_pylist() == [USERS]
    assert Graph.from_table(table) == [GRAPH]


@pytest.mark.parametrize("name", ["in.csv", "in.jsonl", "in.parquet"])
def test_a_kept_namesake_is_told_of_once(tmp_path, name):
    rows = [{"text": "Ann sang.", "mentions": "@ann"}] * 2
    save(tmp_path / "in.csv", "text,mentions\n" + "Ann sang.,@ann\n" * 2)
    save(tmp_path / "in.jsonl", rows)
    pq.write_table(pa.Table.from_pylist(rows), tmp_path / "in.parquet")
    with pytest.warns(LossWarning) as caught:
        table = raybook.read(tmp_path / name, keep=["mentions"])
    assert notices(caught) == ["raybook_mentions"]
    assert table["mentions"].to_pylist() == ["@ann"] * 2
    assert table["raybook_mentions"].null_count == 2


@pytest.mark.parametrize("given", [{"text": "Birds sing."}, {"tokens": ["Birds", "sing"]}])
def test_a_parser_carries_namesakes_along(model_path, given):
    with pytest.warns(LossWarning) as caught:
        table = raybook.load(model_path)(pa.Table.from_pylist([given | USERS]).to_pandas())
    assert notices(caught) == [f"raybook_{name}" for name in OWN]
    assert table.select(list(USERS)).to_pylist() == [USERS]
    assert table.schema.field("raybook_is_english").type == pa.bool_()


def test_namesakes_of_another_type_are_never_refused(tmp_path):
    row = {"tokens": ["Ann"], "mentions": [{"start": 7, "end": 90}], "is_english": True}
    pq.write_table(pa.Table.from_pylist([row]), tmp_path / "in.parquet")
    for path in (tmp_path / "in.parquet", save(tmp_path / "in.jsonl", [row])):
        [graph] = Graph.from_table(raybook.read(path))
        assert (graph.mentions, graph.is_english) == (None, None)


def test_in_a_file_of_version_1_even_the_same_type_is_the_users(tmp_path):
    table = Graph.to_table([GRAPH]).replace_schema_metadata({VERSION_KEY: "1"})
    pq.write_table(table, tmp_path / "old.parquet")
    with pytest.warns(LossWarning, match="raybook_mentions"):
        found = raybook.read(tmp_path / "old.parquet", keep=["mentions"])
    assert found["mentions"].to_pylist() == table["mentions"].to_pylist()
    assert [found[name].null_count for name in ("raybook_mentions", "is_english")] == [1, 1]
