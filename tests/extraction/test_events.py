"""The table: its columns and offsets, its bounds, and graphs of every shape."""

import random
from dataclasses import asdict, fields, replace

import pyarrow as pa
import pytest

import raybook
from raybook import Event, Graph, InputError
from raybook.corpus.batch import Batch
from raybook.extraction.clauses.lexicon import CATEGORIES, FORMS, LEMMAS
from raybook.extraction.events import table as module
from raybook.extraction.events.event_rows import MAX_ROWS
from raybook.extraction.events.schema import event_schema
from raybook.extraction.events.table import extract_events
from tests.extraction.notation import batch_of, graph_of, read_cases

GRAPHS = {graph.text: graph for graph, _ in read_cases()}
SALE = GRAPHS["The mill was not sold to Arden Foods in May, the owner said."]


def tables_of(graphs):
    return list(extract_events(batch_of(graphs)))


def rows_of(graphs):
    return pa.Table.from_batches(tables_of(graphs)).to_pylist()


def check_offsets(row):
    text = row["text"]
    for name in ("subject", "object"):
        start, end = row[f"{name}_start"], row[f"{name}_end"]
        assert row[name] == (None if start is None else text[start:end])
    spans = zip(row["others_starts"], row["others_ends"], strict=True)
    assert [text[start:end] for start, end in spans] == [other["text"] for other in row["others"]]
    assert row["predicate"] is not None
    assert 0 <= row["score"] <= 1
    assert not (row["asserted"] and (row["negated"] or row["modal"]))


def test_every_column():
    event = asdict(replace(SALE, id="s", doc_id="d").events()[0])
    assert 0 < event.pop("score") < 1
    assert event == {
        "sentence_id": "s",
        "doc_id": "d",
        "text": SALE.text,
        "predicate": "sell",
        "subject": None,
        "object": "The mill",
        "others": [("to", "Arden Foods"), ("in", "May")],
        "negated": True,
        "modal": None,
        "governor": "say",
        "asserted": False,
        "tuple": ["was not sold", "The mill", "to Arden Foods", "in May"],
        "subject_lemma": None,
        "object_lemma": "mill",
        "predicate_start": 17,
        "predicate_end": 21,
        "subject_start": None,
        "subject_end": None,
        "object_start": 0,
        "object_end": 8,
        "others_starts": [25, 40],
        "others_ends": [36, 43],
        "event_id": "s-e0",
        "parent_id": "s-e1",
        "sentence_number": None,
        "doc_offset": None,
        "construction": "verb",
        "factuality": "negated",
        "speaker": "owner",
        "subject_entity": None,
        "object_entity": "mill",
        "others_entities": ["Arden Foods", "May"],
        "subject_type": None,
        "object_type": None,
        "others_types": [None, None],
    }
    assert [field.name for field in fields(Event)] == event_schema().names


@pytest.mark.parametrize(
    ("columns", "text"),
    [
        ({"text": "¡José  ate\ncafé 🍰!"}, "¡José  ate\ncafé 🍰!"),
        (
            {"text": "JOSÉ ATE CAFÉ X", "starts": [0, 5, 9, 14], "ends": [4, 8, 13, 15]},
            "JOSÉ ATE CAFÉ X",
        ),
        (
            {"text": "José ate café 🍰", "starts": [9, 5, 0, 99], "ends": [4, 8, 13, 100]},
            "José ate café 🍰",
        ),
        ({}, "José ate café 🍰"),
        ({"text": "Another sentence."}, "José ate café 🍰"),
    ],
)
def test_phrases_are_slices_of_the_text_by_characters(columns, text):
    arcs = "top ate; ate ARG1 José; ate ARG2 🍰; café compound 🍰"
    graph = graph_of("José/NNP ate/VBD café/NN 🍰/NN", arcs, **columns)
    _, row = rows_of([GRAPHS["José bought a café yesterday."], graph])
    check_offsets(row)
    assert (row["text"], row["object"][:4].lower(), len(row["object"])) == (text, "café", 6)


def test_a_sentence_gives_the_same_rows_in_any_batch(monkeypatch):
    graphs = list(GRAPHS.values())
    together = rows_of(graphs)
    assert [Event(**row) for row in together[:9]] == [e for g in graphs[:9] for e in g.events()][:9]
    monkeypatch.setattr(module, "_TOKENS_AT_A_TIME", 200)
    monkeypatch.setattr(module, "_BYTES_AT_A_TIME", 1000)
    assert rows_of(graphs) == together
    assert max(map(len, tables_of(graphs))) < 40


def test_no_events_still_give_the_columns():
    for batch in (Batch.from_rows([]), Batch.from_rows([{"tokens": ["Hello"], "arcs": []}])):
        [table] = extract_events(batch)
        assert (len(table), table.schema) == (0, event_schema())


def lists_of_names(subjects, objects):
    tokens, arcs, heads = [], [], []
    for count in (subjects, objects):
        heads.append(len(tokens))
        for number in range(count):
            tokens += [f"Name{len(tokens)}", "and" if number < count - 1 else "met"]
            arcs += [(len(tokens) - 2, len(tokens), "_and_c")] * (number < count - 1)
    verb = heads[1] - 1
    arcs += [(verb, heads[0], "ARG1"), (verb, heads[1], "ARG2")]
    return Graph(tokens[:-1], arcs, [verb])


@pytest.mark.parametrize(
    ("subjects", "objects", "rows"), [(60, 1, 60), (60, 4, 240), (60, 60, 60), (5000, 2, 2)]
)
def test_long_lists_give_a_bounded_number_of_rows_and_lose_no_name(subjects, objects, rows):
    graph = lists_of_names(subjects, objects)
    events = graph.events()
    assert len(events) == rows <= MAX_ROWS
    named = {word for event in events for word in f"{event.subject} {event.object}".split()}
    assert named - {"and"} == set(graph.tokens) - {"and", "met"}


def random_graph(chance):
    size = chance.randint(1, 14)
    labels = "ARG1 ARG1 ARG1 ARG2 ARG2 ARG3 BV compound poss appos loc subord mwe conj _or_c of"
    frames = "v:e-i-p v:e-i-p n:x named:x-c a:e-p p:e-u-i q:i-h-h x:e-h-h neg:e-h _"
    ends = [chance.choices(range(size), k=2) for _ in range(chance.randint(0, 2 * size))]
    tokens = chance.choices([*FORMS, *["mill", "selling", "é", ""] * 40], k=size)
    return Graph(
        tokens,
        [(*pair, chance.choice(labels.split())) for pair in dict.fromkeys(map(tuple, ends))],
        chance.sample(range(size), chance.randint(0, 1)),
        text=chance.choice(["", " "]).join(tokens),
        id="s",
        lemmas=chance.choices(list(LEMMAS), k=size),
        pos=chance.choice([None, chance.choices(list(CATEGORIES), k=size)]),
        frames=chance.choice([None, chance.choices(frames.split(), k=size)]),
    )


def test_any_graph_gives_sound_rows():
    """With circles, loops and nonsense."""
    chance = random.Random(0)
    graphs = [random_graph(chance) for _ in range(4000)]
    rows = rows_of(graphs)
    assert len(rows) > 1000
    for row in rows:
        check_offsets(row)
    backwards = rows_of(graphs[::-1])
    assert sorted(map(str, backwards)) == sorted(map(str, rows))


@pytest.mark.parametrize("labels", [("nsubj", "obj"), ("ACT-arg", "PAT-arg"), ("ARG0", "ARG1")])
def test_other_label_schemes_are_refused(labels):
    graph = Graph(["Ana", "sold", "mills"], [(1, 0, labels[0]), (1, 2, labels[1])], [1], id="s7")
    with pytest.raises(InputError, match=f"need DM graphs, but sentence 's7' .*: {labels[0]}"):
        rows_of([SALE, graph])


def test_a_sentence_without_a_graph_is_refused():
    with pytest.raises(InputError, match="Parse it first"):
        Graph(["Ana", "left"]).events()


@pytest.mark.parametrize("name", ["sdp-2015-sample/dm.sdp", "sdp-section20/dm.dev.sdp"])
def test_official_graphs(data, name):
    graphs = Graph.from_table(raybook.read(data / name))
    rows = rows_of(graphs)
    assert len({row["sentence_id"] for row in rows}) > 0.9 * len(graphs)
    for row in rows:
        check_offsets(row)
