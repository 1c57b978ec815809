"""What the runner makes of normalised tokens, long documents and wide kept columns."""

import numpy as np
import pyarrow as pa
import pytest

import raybook
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTIONS
from raybook.pipeline import sections
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.text import documents
from raybook.text.normalisation import Normalised
from tests.text.splitting import split


@pytest.fixture(scope="module")
def parser():
    return raybook.load("en-fast")


def test_tokens_keep_their_spelling_and_get_the_plain_sentences_graph(parser):
    [plain] = parser("The officer didn't approve it.")
    [graph] = parser("RESULTS: The oﬃcer didnt ap-\nprove it.")
    assert graph.tokens == ["RESULTS", ":", "The", "oﬃcer", "did", "nt", "ap-\nprove", "it", "."]
    assert (graph.lemmas, graph.pos) == (["RESULTS", ":", *plain.lemmas], ["_", "_", *plain.pos])
    moved = [arc._replace(head=arc.head + 2, dependent=arc.dependent + 2) for arc in plain.arcs]
    assert graph.arcs == moved


@pytest.mark.parametrize("case", [str.upper, str.title])
def test_a_linear_model_reads_a_headline_as_prose(parser, case):
    text = "Storm closes coastal roads"
    assert parser(case(text))[0].arcs == parser(text)[0].arcs


def test_batches_are_sized_by_their_copies_of_the_kept_columns(model_path, monkeypatch):
    monkeypatch.setattr(sections, "KEPT_BYTES_AT_A_TIME", 5000)
    rows = Batch.from_rows([{"id": name, "text": "It rains. " * 20} for name in "ab"]).rows
    batch = Batch(rows.append_column("page", pa.array([[{"html": "x" * 1000}], None])))
    pipeline = Pipeline(Model.load(model_path))
    parts = list(pipeline.parse_in_batches(batch))
    assert [len(part.batch) for part in parts] == [5, 5, 5, 5, 20]
    assert sum(part.counts["sentences"] for part in parts) == 40
    assert pipeline.parse(batch).batch["page"] == batch["page"].take(np.repeat([0, 1], 20))


def test_the_sections_of_a_document_share_no_entity_number():
    mention = {"start": 0, "end": 1, "kind": "name"}
    sentence = {"tokens": ["Ann"], MENTIONS: [mention | {"entity": it} for it in (0, None, 1)]}
    numbers, found = sections.EntityNumbers(), []
    for row in (0, 0, 0, 1):
        batch = numbers.continued(Batch.from_rows([sentence]), np.array([row]))
        found.append(batch.flat(MENTIONS).field("entity").to_pylist())
    assert found == [[0, None, 1], [2, None, 3], [4, None, 5], [0, None, 1]]


def test_sections_change_no_graph(parser, monkeypatch):
    text = "Birds sing. The fox crossed the river. " * 10
    whole = [(graph.id, graph.doc_offset, graph.arcs) for graph in parser(text)]
    monkeypatch.setattr(documents, "SECTION_CHARACTERS", 100)
    assert [(graph.id, graph.doc_offset, graph.arcs) for graph in parser(text)] == whole


def test_a_hidden_addressee_is_a_mention_where_the_model_finds_names():
    plain = Normalised(split("@ann_lee I paid.").batch)
    found = Batch.from_rows([{MENTIONS: [{"start": 1, "end": 2, "kind": "pronoun"}]}])[MENTIONS]
    [mentions] = plain.restore(plain.batch.replace(**{MENTIONS: found}))[MENTIONS].to_pylist()
    assert [(it["start"], it["type"]) for it in mentions] == [(0, "PERSON"), (1, None)]
