import json
import pickle
import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import raybook
from jobs.benchmarks import text as benchmark_text
from raybook.corpus.batch import Batch
from raybook.errors import InputError, UsageError
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.text.documents import MAX_DOCUMENT_BYTES


@pytest.fixture(scope="module")
def parser(model_path):
    return raybook.load(model_path)


def parse(parser, **columns):
    return parser(pa.table(columns)).to_pylist()


def test_a_job_counts_blank_text_rejects_huge_text_and_goes_on(model_path, tmp_path):
    texts = [None, "", " \n", "\x00", "a" * (MAX_DOCUMENT_BYTES + 1), "It rains. We stay."]
    (tmp_path / "in").mkdir()
    table = pa.table({"id": list("abcdef"), "text": texts})
    pq.write_table(table, tmp_path / "in" / "full.parquet")
    pq.write_table(table[:0], tmp_path / "in" / "no-rows.parquet")
    report = raybook.parse(tmp_path / "in", tmp_path / "out.parquet", model_path)
    counts = report["counts"]
    assert (counts["sentences"], counts["empty_rows"], counts["rejected_rows"]) == (2, 4, 1)
    assert pq.read_table(tmp_path / "out.parquet")["id"].to_pylist() == ["f-0", "f-1"]
    assert json.loads((tmp_path / "_out.parquet.rejects.jsonl").read_text())["id"] == "e"


def test_the_parser_returns_nothing_for_blank_text_and_refuses_huge_text(parser):
    assert parser("") == parser(" \x00") == []
    with pytest.raises(InputError, match="limit"):
        parser("a" * (MAX_DOCUMENT_BYTES + 1))


@pytest.mark.parametrize("tokens", [["Ann", "Reed", ","] * 400, ["12", "bread"] * 600])
@pytest.mark.parametrize("raw", [True, False])
def test_a_list_of_1200_tokens_is_parsed_in_pieces(parser, tokens, raw):
    rows = [["Cooks", "slice", "bread"], tokens, ["It", "rains"]]
    found = parse(parser, text=[*map(" ".join, rows)]) if raw else parse(parser, tokens=rows)
    assert [row["tokens"] for row in found] == rows
    assert [row["status"] for row in found] == ["ok", "split", "ok"]
    assert all(abs(arc["head"] - arc["dependent"]) < 200 for arc in found[1]["arcs"])


def test_pieces_get_the_graphs_that_they_would_get_alone(model_path):
    clause = ["The", "cook", "tried", "to", "slice", "bread", ";"]
    parser = pickle.loads(pickle.dumps(raybook.load(model_path, max_tokens=7)))
    alone, twice = parse(parser, tokens=[clause, clause * 2])
    moved = [a | {"head": a["head"] + 7, "dependent": a["dependent"] + 7} for a in alone["arcs"]]
    assert moved
    assert (alone["status"], twice["status"]) == ("ok", "split")
    assert twice["arcs"] == alone["arcs"] + moved


def test_unicode_tokens_are_found_at_their_offsets(parser):
    [row] = parse(parser, text=["😀 The cafe\u0301\u00a0sold 𝒜 “bread” 👍🏽."])
    tokens = ["😀", "The", "cafe\u0301", "sold", "𝒜", "“", "bread", "”", "👍🏽", "."]
    spans = zip(row["starts"], row["ends"], strict=True)
    assert [row["text"][start:end] for start, end in spans] == row["tokens"] == tokens


def test_quote_style_does_not_change_the_graph(parser):
    curly = "“The cook didn’t slice Ann’s bread,” she said. “He tried ‘twice’ today.”"
    styles = ["“”‘’", "\"\"''", ["``", "''", "`", "'"], "«»‘’"]
    texts = [curly.translate(dict(zip(map(ord, "“”‘’"), s, strict=True))) for s in styles]
    graphs = [(row["arcs"], row["tops"], row["pos"]) for row in parse(parser, text=texts)]
    assert graphs[0][0]
    assert graphs == graphs[:2] * len(styles)


def test_counts_are_of_sentences_and_seconds_of_stages(model_path):
    model = Model.load(model_path)
    parsed = Pipeline(model, 3).parse(Batch.from_rows([{"text": "Hi. " + "Cooks slice " * 9}]))
    assert [parsed.counts[name] for name in ("sentences", "tokens", "split")] == [2, 20, 1]
    assert parsed.counts["optimal"] <= parsed.counts["bound"] <= 2
    steps = {step.name for step in model.steps}
    assert (
        set(parsed.seconds) == {"markup", "splitting", "tokenising", "documents", "other"} | steps
    )


@pytest.mark.parametrize("max_tokens", [0, -1, 2001, 2.5])
def test_an_unusable_limit_is_refused(model_path, max_tokens):
    with pytest.raises(UsageError, match="--max-tokens"):
        raybook.load(model_path, max_tokens=max_tokens)


def test_the_command_takes_max_tokens(model_path, tmp_path):
    source, target = tmp_path / "in.parquet", tmp_path / "out.parquet"
    pq.write_table(pa.table({"text": ["It rains. The cook tried to slice bread."]}), source)
    arguments = ["parse", source, target, "--model", model_path, "--max-tokens", "4"]
    subprocess.run([sys.executable, "-m", "raybook", *arguments], check=True)
    assert pq.read_table(target)["status"].to_pylist() == ["ok", "split"]


def test_tokens_match_deepbank(model_path, data):
    lines = (data / "deepbank" / "dev.txt").read_text("utf-8").splitlines()
    gold = raybook.read(data / "deepbank" / "dev.sdp.gz")
    assert benchmark_text.accuracy(model_path, lines, gold, 1)["token"] >= 99


def test_sentences_match_the_paragraphs_of_ewt(model_path, data):
    paragraphs = benchmark_text.paragraphs_of(data / "ewt" / "dev.conllu")
    assert benchmark_text.sentence_f1(model_path, paragraphs) >= 86.4
