"""Events as the product of the job."""

import json
from dataclasses import replace

import pyarrow.parquet as pq
import pytest

import raybook
from raybook import Graph, RaybookError, UsageError

# No parser would give this graph, so rows that follow it show that it was used.
GIVEN = Graph(
    ["Ana", "saw", "Ben"], [(1, 2, "ARG1"), (1, 0, "ARG2")], [1], pos=["NNP", "VBD", "NNP"]
)


def said(path):
    files = sorted(path.glob("**/*.parquet")) if path.is_dir() else [path]
    rows = (row for file in files for row in pq.read_table(file).to_pylist())
    return [(row["subject"], row["predicate"], row["object"]) for row in rows]


@pytest.fixture
def corpus(tmp_path):
    (tmp_path / "in").mkdir()
    for name, text in [("a", "The cook sliced bread."), ("b", "Ana sold the mill.")]:
        lines = [json.dumps({"id": name, "text": text, "author": name, "score": 1}), "{broken"]
        (tmp_path / "in" / f"{name}.jsonl").write_text("\n".join(lines))
    return tmp_path / "in"


def test_rows_with_graphs_keep_them_and_the_rest_are_parsed(tmp_path):
    unparsed = Graph(["Ana", "sold", "the", "mill", "."])
    raybook.write([GIVEN, unparsed, GIVEN], tmp_path / "in.parquet")
    raybook.events(tmp_path / "in.parquet", tmp_path / "out.parquet", "en-fast")
    given = ("Ben", "saw", "Ana")
    assert said(tmp_path / "out.parquet") == [given, ("Ana", "sell", "the mill"), given]


@pytest.mark.usefixtures("in_process")
def test_a_folder_has_rejects_and_kept_columns_and_resumes(corpus, tmp_path, in_process):
    out = tmp_path / "out"
    report = raybook.events(corpus, out, "en-fast", keep="author")
    assert sorted(said(out)) == [("Ana", "sell", "the mill"), ("The cook", "slice", "bread")]
    assert (report["counts"]["events"], report["counts"]["rejected_rows"]) == (2, 2)
    assert sorted(pq.read_table(out)["author"].to_pylist()) == ["a", "b"]
    parsed = []
    in_process.before_shard = parsed.append
    raybook.events(corpus, out, "en-fast", keep="author")
    assert (parsed, len(said(out))) == ([], 2)


@pytest.mark.usefixtures("in_process")
def test_a_folder_never_mixes_graphs_and_events(corpus, tmp_path):
    raybook.parse(corpus, tmp_path / "graphs", "en-fast")
    raybook.events(tmp_path / "graphs", tmp_path / "events", "en-fast")
    assert len(said(tmp_path / "events")) == 2
    with pytest.raises(RaybookError, match="--overwrite"):
        raybook.events(corpus, tmp_path / "graphs", "en-fast")
    with pytest.raises(RaybookError, match="--overwrite"):
        raybook.parse(tmp_path / "graphs", tmp_path / "events", "en-fast")


def test_a_kept_column_may_not_hide_one_of_the_events(corpus, tmp_path):
    with pytest.raises(UsageError, match="Cannot keep the column 'score'"):
        raybook.events(corpus, tmp_path / "out", "en-fast", keep="score")
    assert not (tmp_path / "out").exists()


def test_another_scheme_leaves_no_file(tmp_path):
    raybook.write(replace(GIVEN, arcs=[(1, 0, "nsubj"), (1, 2, "obj")]), tmp_path / "in.conllu")
    with pytest.raises(RaybookError, match="need DM graphs"):
        raybook.events(tmp_path / "in.conllu", tmp_path / "out.csv", "en-fast")
    assert not (tmp_path / "out.csv").exists()


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize("output", ["out", "out.parquet"])
def test_given_graphs_without_entities_are_counted_before_the_names_apply(output, tmp_path, caplog):
    raybook.write(GIVEN, tmp_path / "in.sdp")
    (tmp_path / "names.csv").write_text("alias,name,type\nAna,Ana Lind,PERSON\n")
    report = raybook.events(tmp_path / "in.sdp", tmp_path / output, names=tmp_path / "names.csv")
    assert report["names"]["url"] == str(tmp_path / "names.csv")
    assert report["counts"]["without_entities"] == 1
    assert caplog.text.count("have no entities") == 1


@pytest.mark.usefixtures("in_process")
def test_a_folder_is_tied_to_its_table_of_names(tmp_path):
    (tmp_path / "in.txt").write_text("Ana saw Ben.")
    (names := tmp_path / "names.csv").write_text("alias,name,type\nAna,Ana Lind,PERSON\n")
    raybook.parse(tmp_path / "in.txt", tmp_path / "out", "en-fast", names=names)
    [row] = pq.read_table(tmp_path / "out").to_pylist()
    assert row["mentions"][0]["name"] == "Ana Lind"
    with pytest.raises(RaybookError, match="another value of `names`"):
        raybook.parse(tmp_path / "in.txt", tmp_path / "out", "en-fast")
