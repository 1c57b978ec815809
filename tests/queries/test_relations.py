import csv
from pathlib import Path

import duckdb
import networkx
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import raybook
from raybook.formats.output.events import write_events
from tests.queries.tables import event, random_events, table

HOSTILE = '=cmd|"/c" <b>&amp;</b> ]]>'


def triples(relations):
    return [
        tuple(it.values())
        for it in relations.select(["source", "relation", "target", "count"]).to_pylist()
    ]


def with_others(subject, predicate, object, *others):
    roles = [{"role": role, "text": text} for role, text, _ in others]
    entities, types = [it[1] for it in others], [it[2] for it in others]
    return event(
        subject, predicate, object, others=roles, others_entities=entities, others_types=types
    )


@pytest.mark.parametrize("by", [[], ["year"]])
def test_counts_equal_those_of_plain_sql(by):
    events = random_events(3000)
    plain = duckdb.sql(
        f"""SELECT subject_entity, predicate, object_entity, {"year," * len(by)}
            count(DISTINCT text) AS count, count(DISTINCT doc_id) FROM events
        WHERE factuality IN ('fact', 'reported') AND construction != 'possessive'
        GROUP BY ALL HAVING count >= 3"""
    ).fetchall()
    found = raybook.relations(events, by=by, min_count=3)
    rows = found.select(["source", "relation", "target", *by, "count", "documents"]).to_pylist()
    assert sorted(map(str, plain)) == sorted(str(tuple(row.values())) for row in rows)
    assert found["count"].to_pylist() == sorted(found["count"].to_pylist(), reverse=True)
    assert {len({it["text"] for it in examples}) for examples in found["examples"].to_pylist()} == {
        3
    }


def test_one_thing_at_both_ends_makes_no_relation():
    rows = [
        event("Joe", "catch", "himself", object_entity="Joe"),
        with_others("She", "look", None, ("at", "Joe", "PERSON")) | {"subject_entity": "Joe"},
        with_others("Joe", "look", None, ("at", "her", "PERSON")) | {"others_entities": ["Joe"]},
        event("She", "catch", "Joe", subject_entity="Ann"),
        event("Joe", "become", "the boss", object_entity="Joe", subject_type="PERSON"),
        event("protein", "bind", "protein"),
    ]
    found = triples(raybook.relations(table(rows)))
    assert sorted(found) == [("Ann", "catch", "Joe", 1), ("protein", "bind", "protein", 1)]


def test_spellings_are_one_entity_under_the_commonest():
    names = ["Korin Corp.", "Korin Corp.", "KORIN CORP", "Korin Corporation", "Korin Steel"]
    rows = [event(name, "buy", "1.5", text=str(n)) for n, name in enumerate(names)]
    rows.append(event("Korin Steel", "buy", "15"))
    assert triples(raybook.relations(table(rows))) == [
        ("Korin Corp.", "buy", "1.5", 4),
        ("Korin Steel", "buy", "1.5", 1),
        ("Korin Steel", "buy", "15", 1),
    ]


def test_a_verb_with_one_argument_relates_it_to_a_prepositional_phrase():
    rows = [
        with_others(
            None,
            "associate",
            "smoking",
            ("in", "1990", "DATE"),
            ("in", "Oslo", "GPE"),
            ("with", "stroke", None),
        ),
        with_others("injury", "result", None, ("in", "death", None)),
        with_others("Ann", "sleep", None, ("in", "kitchen", None), ("for", "hour", None)),
        event("it", "buy", "mill", subject_entity=None),
    ]
    assert triples(raybook.relations(table(rows))) == [
        ("injury", "result in", "death", 1),
        ("smoking", "associate with", "stroke", 1),
    ]


@pytest.mark.parametrize(
    ("options", "relations"),
    [
        ({}, "buy sue"),
        ({"predicate": "Buy"}, "buy"),
        ({"predicate": ["have", "sue"]}, "have sue"),
        ({"entity": "U.S."}, "sue"),
        ({"entity": "korin"}, "buy sue"),
        ({"type": "GPE"}, "sue"),
        ({"type": "ORG:"}, "buy"),
        ({"factuality": "future"}, "sell"),
        ({"factuality": "all"}, "buy sell sue"),
        ({"min_count": 2}, ""),
    ],
)
def test_filters(options, relations):
    rows = [
        event("Korin Corp", "buy", "mill", subject_type="ORG"),
        event("United States", "sue", "Korin Corp", subject_type="GPE", object_type="ORG"),
        event("Ann", "sell", "farm", factuality="future"),
        event("Ann", "have", "farm", construction="possessive"),
    ]
    found = raybook.relations(table(rows), **options)["relation"].to_pylist()
    assert sorted(found) == relations.split()


def test_names_apply_to_stored_events(tmp_path):
    (tmp_path / "names.csv").write_text("Big Blue,IBM,ORG\n")
    rows = [event("Big Blue", "buy", "mill"), event("IBM Corp", "buy", "mill")]
    [row] = raybook.relations(table(rows), names=tmp_path / "names.csv").to_pylist()
    assert (row["source"], row["source_type"], row["count"]) == ("IBM", "ORG", 2)


def test_users_columns_keep_their_names():
    row = event("Ann", "buy", "mill", factuality="high", raybook_factuality="fact", source="wire")
    events = table([row], [("factuality", pa.string()), ("source", pa.string())])
    [found] = raybook.relations(events, by="source").to_pylist()
    assert (found["raybook_source"], found["source"]) == ("Ann", "wire")


@pytest.mark.parametrize("name", ["e.parquet", "e.csv", "e.tsv", "e.jsonl.gz"])
def test_every_file_of_events_gives_the_same(name, tmp_path):
    others = ("in", "May", "DATE"), ("on", "luck", None), ("at", "noon", "TIME")
    events = table(
        [
            event(HOSTILE, "buy", "mill"),
            with_others("Ann", "rely", None, *others),
        ]
    )
    write_events(events.to_batches(), str(tmp_path / name), None)
    assert raybook.relations(tmp_path / name).equals(raybook.relations(events))
    assert len(raybook.relations(events)) == 2


def test_events_of_an_earlier_release_go_by_their_lemmas(caplog):
    stored = Path(__file__).parents[1] / "stored/2/events.parquet"
    asserted = {
        (row["subject_lemma"], row["predicate"], row["object_lemma"])
        for row in pq.read_table(stored).to_pylist()
        if row["asserted"]
    }
    found = {row[:3] for row in triples(raybook.relations(stored)) if " " not in row[1]}
    assert found
    assert found <= asserted
    assert "earlier release" in caplog.text


def test_text_stays_text_in_csv_and_graphml(tmp_path):
    events = table([event(HOSTILE, "buy", "mill\x01"), event(HOSTILE, "sell", "mill\x01")])
    raybook.relations(events, tmp_path / "out.csv")
    with open(tmp_path / "out.csv", encoding="utf-8-sig", newline="") as file:
        assert [row["source"] for row in csv.DictReader(file)] == [f"'{HOSTILE}"] * 2
    raybook.relations(events, tmp_path / "out.graphml")
    graph = networkx.read_graphml(tmp_path / "out.graphml")
    assert [label for _, label in graph.nodes(data="label")] == [HOSTILE, "mill\ufffd"]
    assert [(it["relation"], it["count"]) for *_, it in graph.edges(data=True)] == [
        ("buy", 1),
        ("sell", 1),
    ]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (pa.table({"text": ["Ann left."]}), {}, "no table of events"),
        (table([]), {"by": "year"}, "--keep year"),
        (table([]), {"factuality": "true"}, "use one of"),
        (table([]), {"output": "out.xlsx"}, "Name a .html"),
    ],
)
def test_mistakes(source, options, message):
    with pytest.raises(raybook.RaybookError, match=message):
        raybook.relations(source, **options)


def test_headings_in_capitals_and_spaces_after_commas(tmp_path):
    (tmp_path / "events.csv").write_text(
        "Text, Predicate, Score, Factuality, Subject_Entity, Object_Entity\n"
        '"Ann, too, met Tom.", meet, , fact, Ann, Tom\n'
    )
    assert triples(raybook.relations(tmp_path / "events.csv")) == [("Ann", "meet", "Tom", 1)]
