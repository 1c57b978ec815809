import random
import textwrap
from itertools import chain

import pyarrow as pa
import pytest

from raybook.corpus.batch import Batch
from raybook.text import documents
from raybook.text.documents import MAX_DOCUMENT_BYTES, split_documents
from raybook.text.stopwatch import Stopwatch
from tests.text.splitting import sentences, split


@pytest.mark.parametrize(
    "marked",
    [
        'She paused. |"It is late. |We should go." |"Why?" he asked.',
        'A 6" nail bent. |It was cheap. |He said "so it goes." |(Nobody laughed.) |We left.',
        "Ms. Reed met Mr. Will at No. 5 on Oct. 9 in the U.S. capital. |They talked.",
        "He said no. |She didn't. |Tell me. |It was May. |Rain fell.",
        "Great! 😀 |See https://example.org/a.B?c=d. |It costs 3.50 or so... maybe more.",
        "他说：“你好。”|再见。|“好。”|真的吗？！|是。",
        "A Heading\n|The cook tried to\nslice bread\r\n\r\n|and failed\n|1. Eggs\n|- milk",
        "i went home. |it was late.",
    ],
)
@pytest.mark.parametrize("quotes", [{}, {'"': "”", "'": "’"}])
def test_sentences_end_at_the_bars(marked, quotes):
    marked = marked.translate(str.maketrans(quotes))
    assert sentences(marked.replace("|", "")) == [part.strip() for part in marked.split("|")]


@pytest.mark.parametrize("width", range(45, 100, 6))
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_wrapping_does_not_change_the_sentences(width, newline):
    text = "The Harbour Board of New Leith met Dr. Ann Reed on Friday 12 March. It rained. " * 6
    wrapped = newline.join(textwrap.wrap(text, width))
    assert split(wrapped).batch["tokens"] == split(text).batch["tokens"]


def test_a_long_paragraph_is_cut_like_short_ones():
    said = [f"Ms. Reed of Acme Corp. sold {number} loaves." for number in range(2000)]
    assert sentences(" ".join(said)) == said


def test_offsets_are_exact_and_only_blanks_are_lost(monkeypatch):
    monkeypatch.setattr(documents, "_BYTES_AT_A_TIME", 5000)
    parts = [
        *["The", "cat", "Mr", "U.S", "1", "é", "𝒜", "书", "。", "😀", "“", "”", "http://a.b"],
        ". ",
        ". ",
        "? ",
        "\r\n",
    ]
    parts += [*" .!'\"()-\n\r\t\u00a0\u0301\u200d\u2028"]
    rng = random.Random(0)
    texts = ["".join(rng.choices(parts, k=rng.randint(0, 30))) for _ in range(3000)]
    batch, _, empty_rows = split(*texts, markup="none")[:3]
    kept, last = [""] * len(texts), {}
    for row in batch.rows.to_pylist():
        document, text = int(row["doc_id"]), row["text"]
        assert texts[document][row["doc_offset"] :].startswith(text)
        spans = zip(row["starts"], row["ends"], strict=True)
        assert [text[start:end] for start, end in spans] == row["tokens"]
        assert row["sentence_number"] == last.get(document, -1) + 1
        last[document] = row["sentence_number"]
        kept[document] += "".join(row["tokens"])
    assert ["".join(text.split()) for text in kept] == ["".join(text.split()) for text in texts]
    assert empty_rows == kept.count("") > 0
    alone = Batch.concatenate(split(text, markup="none").batch for text in texts[:200])
    assert alone["tokens"] == batch["tokens"][: len(alone)]


def test_documents_and_tokenised_rows_keep_their_order_and_columns():
    rows = [
        {"id": "unread", "text": "Skipped."},
        {"id": "a", "text": " Café. Two."},
        {"id": "b", "text": "Left. Alone.", "tokens": ["Left.", "Alone."]},
        {"id": "c", "text": "Three."},
    ]
    table = Batch.from_rows(rows).rows.append_column("url", pa.array(["", "x", "y", "z"]))
    found = split_documents(Batch(table.slice(1))).batch.rows
    columns = ["id", "doc_id", "sentence_number", "doc_offset", "tokens", "url"]
    assert [tuple(row.values()) for row in found.select(columns).to_pylist()] == [
        ("a-0", "a", 0, 1, ["Café", "."], "x"),
        ("a-1", "a", 1, 7, ["Two", "."], "x"),
        ("b", None, None, None, ["Left.", "Alone."], "y"),
        ("c-0", "c", 0, 0, ["Three", "."], "z"),
    ]


def test_a_long_document_is_cut_in_sections_that_change_no_sentence(monkeypatch):
    texts = ["Before.", "<p>It <b>rains</b> in Köln.\n\n</p>" * 40, "", "After."]
    whole = split(*texts)
    monkeypatch.setattr(documents, "SECTION_CHARACTERS", 100)
    assert split(*texts) == whole
    batch = Batch.from_rows([{"id": "a", "text": text} for text in texts])
    rows = [set(part.rows) for part in documents.split_in_sections(batch, Stopwatch(), "auto")]
    assert rows == [{0}, *[{1}] * (len(rows) - 2), {3}]
    assert len(rows) > 6


def test_a_sentence_longer_than_a_section_is_cut_between_words(monkeypatch):
    monkeypatch.setattr(documents, "SECTION_CHARACTERS", 12)
    tokens = split("and so   on " * 3 + "x" * 30).batch["tokens"].to_pylist()
    assert (len(tokens), [*chain(*tokens)]) == (3, ["and", "so", "on"] * 3 + ["x" * 30])


def test_blank_text_is_counted():
    batch, rejections, empty_rows = split(None, "", " \n\u00a0\ufeff\x00")[:3]
    assert (len(batch), rejections, empty_rows) == (0, [], 3)


def test_an_oversized_document_is_rejected_alone():
    batch, [rejection], empty_rows = split("Before.", "a" * (MAX_DOCUMENT_BYTES + 1), "After.")[:3]
    assert (batch["text"].to_pylist(), rejection.id, empty_rows) == (["Before.", "After."], "1", 0)
    assert f"{MAX_DOCUMENT_BYTES:,}" in rejection.reason


def test_a_document_is_rejected_before_its_kept_columns_fill_the_memory():
    rows = Batch.from_rows([{"id": "a", "text": "It rains. " * 1000}, {"id": "b", "text": "Hi."}])
    rows = rows.rows.append_column("html", pa.array(["x" * 1_000_000] * 2))
    batch, [rejection], empty_rows = split_documents(Batch(rows))[:3]
    assert (batch["id"].to_pylist(), rejection.id, empty_rows) == (["b-0"], "a", 0)
    assert "keep fewer columns" in rejection.reason
