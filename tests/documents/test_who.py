"""Made-up, model-labelled passages through the default model."""

import json
import random
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import raybook

CASES = list(map(json.loads, Path(__file__).with_name("who.jsonl").read_text().splitlines()))
TEXTS = [case["text"] for case in CASES]


def fits(entry, row):
    return all(
        value in (row[key] or "") if key == "speaker" and value else row[key] == value
        for key, value in entry.items()
    )


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["text"][:40])
def test_cases(parser, case):
    rows = raybook.events([case["text"]], model=parser).to_pylist()
    for entry in case.get("want", ()):
        assert any(fits(entry, row) for row in rows), entry
    for entry in case.get("never", ()):
        assert not any(fits(entry, row) for row in rows), entry


def test_the_mentions_of_one_thing_share_a_number_a_name_and_a_type(parser):
    graphs = parser("Maria Lind founded the bakery in 1990. She sold it last year. Lind retired.")
    mentions = {" ".join(g.tokens[m.start : m.end]): m for g in graphs for m in g.mentions}
    own = [mentions[words] for words in ("Maria Lind", "She", "Lind")]
    assert [it.kind for it in own] == ["name", "pronoun", "name"]
    assert {(it.entity, it.name, it.type) for it in own} == {(0, "Maria Lind", "PERSON")}
    assert (mentions["1990"].kind, mentions["1990"].type) == ("value", "DATE")
    assert all(0 <= it.score <= 1 for it in mentions.values())


@pytest.mark.parametrize("clause", ["spun on him", "glared at him", "struck him"])
def test_a_plain_pronoun_is_not_its_own_verb_s_subject(parser, clause):
    *_, graph = parser(f"Oskar Bell stood up. He frowned. Bell {clause}.")
    assert [it.name for it in graph.mentions if it.kind == "pronoun"] == [None]


def test_an_abbreviation_of_a_common_noun_has_its_term(parser):
    text = "Cells release tumour growth factor (TGF). The drug blocks TGF."
    [row] = [
        it for it in raybook.events([text], model=parser).to_pylist() if it["predicate"] == "block"
    ]
    assert (row["object_entity"], row["object_type"]) == ("tumour growth factor", None)


@pytest.mark.parametrize("seed", range(3))
def test_a_document_does_not_depend_on_those_around_it(parser, seed):
    rng = random.Random(seed)
    texts = [
        rng.choice([" ", "\n\n"]).join(rng.sample(TEXTS, rng.randint(1, 6))) for _ in range(12)
    ]
    alone = [parser(text) for text in texts]
    assert list(parser.pipe(texts, batch_size=rng.randint(2, 12))) == alone


@pytest.mark.parametrize("names", [None, "Korin Corp,Korin Group,ORG\nbakery,Bread & Co\n"])
def test_events_of_stored_graphs_equal_those_of_their_text(names, tmp_path):
    rng, text = random.Random(0), tmp_path / "text.parquet"
    texts = [" ".join(rng.sample(TEXTS, 5)) for _ in range(10)]
    pq.write_table(pa.table({"id": list(map(str, range(10))), "text": texts}), text)
    if names:
        (tmp_path / "names.csv").write_text(names)
    options = {"names": tmp_path / "names.csv"} if names else {}
    raybook.parse(text, tmp_path / "graphs.parquet")
    # Shards end inside documents.
    raybook.write(raybook.read(tmp_path / "graphs.parquet"), tmp_path / "shards", shards=7)
    raybook.events(text, tmp_path / "direct.parquet", **options)
    raybook.events(tmp_path / "shards", tmp_path / "stored.parquet", **options)
    direct, stored = (pq.read_table(tmp_path / f"{it}.parquet") for it in ("direct", "stored"))
    assert direct.to_pylist() == stored.to_pylist()
    assert ("Korin Group" in direct["subject_entity"].to_pylist()) == bool(names)


def test_graphs_without_entities_give_bare_terms(tmp_path, caplog):
    (tmp_path / "in.txt").write_text("The old mills ground fresh grain. They closed.\n")
    raybook.events(tmp_path / "in.txt", tmp_path / "out.parquet", "en-1")
    rows = pq.read_table(tmp_path / "out.parquet").select(["subject_entity", "object_entity"])
    assert [tuple(row.values()) for row in rows.to_pylist()] == [("mill", "grain"), (None, None)]
    assert "bare terms" in caplog.text


@pytest.mark.parametrize(
    "text",
    ["", "...", '"', "' ' \" \"", "He", "it it it", "Mr.", "(AB) (AB)", "“I” ‘we’ Mrs", "😀 A"],
)
def test_scraps_are_annotated(parser, text):
    for graph in parser(text):
        assert graph.is_english is not None
        spans = [*graph.mentions, *graph.quotations]
        assert all(0 <= it.start < it.end <= len(graph.tokens) for it in spans)
