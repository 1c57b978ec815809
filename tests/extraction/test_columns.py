"""Keys, sources, stored quotations and languages, and columns that users keep."""

from dataclasses import replace

import pyarrow as pa

import raybook
from raybook import Graph
from raybook.corpus.schema import IS_ENGLISH, QUOTATIONS, SCHEMA
from raybook.extraction.events.table import extract_events, extractions
from raybook.extraction.events.tokens import row_tokens
from tests.extraction.notation import batch_of, read_cases

GRAPHS = {graph.text: replace(graph, id=str(n)) for n, (graph, _) in enumerate(read_cases())}
SALE = GRAPHS["The mill was not sold to Arden Foods in May, the owner said."]
GIFT = GRAPHS["President Ana Ruiz gave up her seat."]


def factualities(batch):
    return [it for table in extract_events(batch) for it in table["factuality"].to_pylist()]


def test_keys_are_unique_and_lead_to_rows_of_the_same_sentence():
    rows = raybook.events(list(GRAPHS.values())).to_pylist()
    by_key = {row["event_id"]: row for row in rows}
    assert len(by_key) == len(rows)
    for row in rows:
        assert row["asserted"] == (row["factuality"] == "fact")
        if row["parent_id"]:
            assert by_key[row["parent_id"]]["sentence_id"] == row["sentence_id"]
        if row["governor"] in ("say", "deny", "want"):
            assert by_key[row["parent_id"]]["predicate"] == row["governor"]


def test_a_report_has_a_source():
    [extraction] = extractions(batch_of([SALE]))
    sold, said = row_tokens(extraction.batch, extraction.found).sources
    assert (SALE.tokens[sold], said) == ("owner", -1)


def test_stored_quotations_and_languages_count():
    batch = batch_of([GIFT])
    quoted = pa.array([[{"start": 0, "end": len(GIFT.tokens)}]], SCHEMA.field(QUOTATIONS).type)
    assert factualities(batch) == ["fact", "fact"]
    assert factualities(batch.replace(**{QUOTATIONS: quoted})) == ["reported", "reported"]
    assert factualities(batch.replace(**{IS_ENGLISH: pa.array([False])})) == ["unclear", "unclear"]


def test_a_kept_namesake_keeps_its_name():
    table = Graph.to_table([GIFT]).append_column("factuality", pa.array([7]))
    row = raybook.events(table).to_pylist()[0]
    assert (row["factuality"], row["raybook_factuality"]) == (7, "fact")


def test_a_clause_keeps_any_number_of_phrases():
    tokens, arcs = ["Ana", "left"], [(1, 0, "ARG1")]
    for _ in range(150):
        arcs += [(len(tokens), 1, "ARG1"), (len(tokens), len(tokens) + 1, "ARG2")]
        tokens += ["with", "Tom"]
    [event] = Graph(tokens, arcs, [1], pos=["NNP", "VBD", *["IN", "NNP"] * 150]).events()
    assert len(event.others) == 150


def test_uttered_words_are_no_entity():
    tokens = ["“", "Colonel", "Kossuth", ",", "”", "Joe", "said", "."]
    tags = ["``", "NNP", "NNP", ",", "''", "NNP", "VBD", "."]
    arcs = [(1, 2, "compound"), (6, 5, "ARG1"), (6, 2, "ARG2")]
    rows = raybook.events([Graph(tokens, arcs, [6], pos=tags)]).to_pylist()
    [said] = [row for row in rows if row["construction"] == "verb"]
    assert "Colonel Kossuth" in said["object"]
    assert (said["subject_entity"], said["object_entity"]) == ("Joe", None)
