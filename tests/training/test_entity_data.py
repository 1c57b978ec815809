"""The files that `--entities-from` reads."""

import gzip
import json

import pytest

import raybook
from raybook.corpus.schema import MENTIONS
from raybook.training.entity_data import read_entities

TEXT = "Zoë took folic acid ."
SPANS = [[0, 3, "PER"], [9, 19, "DRUG"]]
OBJECTS = [{"start": start, "end": end, "label": label} for start, end, label in SPANS]


def columns(tags, line="{token} {tag}"):
    rows = enumerate(zip(TEXT.split(), tags.split(), strict=True), 1)
    return "".join(line.format(n=n, token=token, tag=tag) + "\n" for n, (token, tag) in rows)


BIO = "B-PER O B-DRUG I-DRUG O"
FILES = {
    "lists": json.dumps({"text": TEXT, "entities": SPANS}),
    "objects": json.dumps({"text": TEXT, "spans": OBJECTS, "answer": "accept"}) + "\n\n",
    "doccano": json.dumps({"id": 1, "text": TEXT, "label": SPANS}),
    "padded": json.dumps({"text": TEXT, "entities": [[a, b, f" {it} "] for a, b, it in SPANS]}),
    "pairs": json.dumps([TEXT, {"entities": SPANS}]),
    "array": json.dumps([{"text": TEXT, "entities": SPANS}], indent=2),
    "tag lists": json.dumps({"tokens": TEXT.split(), "ner_tags": BIO.split()}),
    "bio": columns(BIO),
    "iob1": columns("I-PER O I-DRUG I-DRUG O", "{token}\t{tag}"),
    "bilou": columns("U-PER O B-DRUG L-DRUG O"),
    "conll": "-DOCSTART- -X- -X- O\n\n" + columns(BIO, "{token} NN B-NP {tag}"),
    "numbered": f"# sent_id = 1\n# text = {TEXT} O\n" + columns(BIO, "{n}\t{token}\t{tag}\t-\t-"),
}


def read(path, content, encoding=None):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    bank = read_entities(path, encoding, (notices := []).append)
    rows = zip(bank["tokens"].to_pylist(), bank[MENTIONS].to_pylist(), strict=True)
    found = [
        (" ".join(tokens[it["start"] : it["end"]]), it["type"])
        for tokens, own in rows
        for it in own
    ]
    return found, " ".join(notices)


@pytest.mark.parametrize("layout", FILES)
def test_every_layout_reads_alike_however_it_was_saved(tmp_path, layout):
    text, expected = FILES[layout], ([("Zoë", "PER"), ("folic acid", "DRUG")], "")
    windows = text.replace("\n", "\r\n")
    assert read(tmp_path / "a.txt", text) == expected
    assert read(tmp_path / "b.gz", gzip.compress(windows.encode("utf-8-sig"))) == expected
    assert read(tmp_path / "c.jsonl", windows.encode("utf-16")) == expected
    assert read(tmp_path / "d.conll", text.encode("cp1252"), "cp1252") == expected


def test_tokens_are_split_as_in_parsing_and_may_look_like_syntax(tmp_path):
    text = '{ O\n# O\nanti-TNF B-DRUG\nCOX B-DRUG\n\n" O\nAda B-PER\n'
    assert read(tmp_path / "a", text)[0] == [
        ("anti - TNF", "DRUG"),
        ("COX", "DRUG"),
        ("Ada", "PER"),
    ]


def test_what_does_not_fit_the_tokens_is_told(tmp_path):
    rows = [
        {"text": "New York Times", "entities": [[0, 8, "GPE"], [0, 14, "ORG"]]},
        {"text": "Two aspirins", "entities": [[4, 11, "DRUG"]]},
        {"text": "See Stop! It Works", "entities": [[4, 18, "FILM"]]},
        {"text": "Nothing"},
        {"text": "Wrong", "spans": [[0, 5, "ORG"]], "answer": "reject"},
    ]
    found, notices = read(tmp_path / "a", "\n".join(map(json.dumps, rows)))
    assert [text for text, _ in found] == ["New York Times", "aspirins", "Stop !", "It Works"]
    for word in ("overlap", "widened", "divided", "without `entities`", "reject"):
        assert word in notices


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"text": "Ada", "entities": [[0, 4, "PER"]]}', "covers no word"),
        ('{"text": "Ada", "entities": [[0, 3]]}', "is no entity"),
        ('{"text": "Ada", "entities": [[0, 3, ""]]}', "no printable type"),
        ('{"text": "Ada", "entities": "PER"}', "is no list"),
        ('{"tokens": ["Ada"], "ner_tags": [1]}', "names, not numbers"),
        ('{"tokens": ["Ada"], "ner_tags": ["O", "O"]}', "for each tag"),
        ('{"entities": []}', "no `text`"),
        ('{"text": ', "not JSON"),
        ("7", "no object"),
    ],
)
def test_a_bad_row_is_named(tmp_path, line, message):
    with pytest.raises(raybook.InputError, match=f"bad.jsonl, line 2: .*{message}"):
        read(tmp_path / "bad.jsonl", f"{FILES['lists']}\n{line}\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Ada B-PER\nsang\nit O\n", "line 2: expected"),
        ("Ada O\n", "no entities"),
        ("", "no entities"),
    ],
)
def test_bad_columns_are_refused(tmp_path, text, message):
    with pytest.raises(raybook.InputError, match=message):
        read(tmp_path / "bad.conll", text)
