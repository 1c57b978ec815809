"""JSON Lines and plain text."""

import json
import textwrap

import pytest

import raybook
from raybook import InputError, LossWarning
from raybook.formats.base.columns import ColumnSelection
from raybook.formats.input.reading import validate_batches
from raybook.formats.streams import lines
from tests.formats.reading import read, save

PROSE = [
    "The ferry left the harbour long before dawn, and Mr. Okafor watched it from the old stone "
    "wall until Lisbon was out of sight.",
    "Nobody on board had slept, because the engine knocked all night.",
]


def validated(path, **columns):
    [(_, result)] = validate_batches(path, columns=ColumnSelection(**columns))
    return result


def write_objects(path, *objects):
    path.write_text("".join(json.dumps(item) + "\n" for item in objects))
    return path


def texts(path, **options):
    return raybook.read(path, **options)["text"].to_pylist()


def test_documents_with_fields_of_their_own(tmp_path):
    path = write_objects(
        tmp_path / "in.jsonl",
        {"key": 7, "body": "Owls hoot.", "tokens": 3, "score": 1, "meta": {"a": 1}, "x": [1, "y"]},
        {"body": "Bees hum.", "score": 0.5},
    )
    batch = validated(path, text="body", id="key", keep=("score", "meta")).batch
    assert batch.rows.select(["id", "text", "tokens", "score", "meta"]).to_pylist() == [
        {"id": "7", "text": "Owls hoot.", "tokens": None, "score": 1.0, "meta": '{"a": 1}'},
        {"id": "2", "text": "Bees hum.", "tokens": None, "score": 0.5, "meta": None},
    ]


def test_bad_lines_are_rejected_and_empty_ones_counted(tmp_path):
    flaws = {
        "has 1 values for 2 tokens": {"tokens": ["a", "b"], "pos": ["X"]},
        "`pos` is not of type": {"tokens": ["a", "b"], "pos": "XY"},
        "`tops` is not of type": {"tokens": ["a", "b"], "tops": [0.5]},
        "`text` is not of type": {"text": 5},
        "not valid Unicode": {"text": "\ud800"},
        "there is no `text`": {"title": "a"},
        "not a list": [1],
    }
    empty = [{"text": None}, {"text": ""}, {"text": " \xa0"}]
    path = write_objects(tmp_path / "in.jsonl", *flaws.values(), *empty, {"text": "Fine."})
    path.write_text(path.read_text() + '{"text": "cut sh')
    batch, rejections, empty_rows, _ = validated(path)
    assert (batch["text"].to_pylist(), empty_rows) == (["Fine."], 3)
    assert [rejection.row for rejection in rejections] == [*range(7), 11]
    for rejection, reason in zip(rejections, [*flaws, "one JSON object"], strict=True):
        assert reason in rejection.reason
    with pytest.raises(InputError, match=r"in\.jsonl.*on line 1"):
        raybook.read(path)


def test_reading_reports_the_empty_rows_that_it_skips(tmp_path):
    path = write_objects(tmp_path / "in.jsonl", {"text": None}, {"text": "Fine."})
    with pytest.warns(LossWarning, match=r"neither text nor tokens \(1\)"):
        assert texts(path) == ["Fine."]


def test_a_file_without_text_lists_its_fields(tmp_path):
    with pytest.raises(InputError, match=r"fields are: url, body\..*--text-column"):
        raybook.read(write_objects(tmp_path / "in.jsonl", {"url": "u", "body": "b"}))


@pytest.mark.parametrize(("name", "form"), [("in.txt", "{}"), ("in.jsonl", '{{"text": "{}"}}')])
def test_a_line_over_the_limit_is_rejected_alone(monkeypatch, tmp_path, name, form):
    monkeypatch.setattr(lines, "MAX_LINE_CHARACTERS", 30)
    (tmp_path / name).write_text("\n".join(map(form.format, ["One.", "long " * 20, "Three."])))
    batch, [rejection], *_ = validated(tmp_path / name)
    assert batch["id"].to_pylist() == ["1", "3"]
    assert "line 2, the line is longer than the limit" in rejection.reason


@pytest.mark.parametrize("width", [45, 52, 60, 72, 100])
def test_hard_wrapped_sentences_are_joined(tmp_path, width):
    wrapped = "\n\n".join(textwrap.fill(paragraph, width) for paragraph in ["A title", *PROSE])
    (tmp_path / "in.txt").write_text(wrapped)
    assert texts(tmp_path / "in.txt") == ["A title", *PROSE]
    assert texts(tmp_path / "in.txt", format="lines") == [*filter(None, wrapped.splitlines())]


def test_a_sentence_on_each_line_stays_so(tmp_path):
    given = ["Harbour News", *PROSE, "“Who goes there?”", "- ropes", "- nets", "rye\u2028loaves."]
    (tmp_path / "in.txt").write_text("\n".join(given[:-1]) + "\n\n" + given[-1])
    assert texts(tmp_path / "in.txt") == given


def test_a_real_file_of_sentences(data):
    path = data / "deepbank/dev.txt"
    assert texts(path) == path.read_text().splitlines()


@pytest.mark.parametrize("text", ["# Notes", "1\tOwls hoot.", "{braces} are prose", "PAR1 is too"])
def test_prose_that_resembles_a_format(tmp_path, text):
    (tmp_path / "nameless").write_text(text)
    assert texts(tmp_path / "nameless") == [text]


def test_the_paragraphs_of_a_story_suggest_reading_it_whole(tmp_path):
    story = save(tmp_path / "story.txt", "Ann came. It rained.\n\n“Sit,” she said. He sat.\n\n" * 5)
    assert ["--from document" in warning for warning in read(story).warnings] == [True]
    assert read(story, format="lines").warnings == []
    assert read(save(story, "He sat.\nShe left.\n" * 10)).warnings == []


def test_a_foreign_format_is_not_taken_for_prose(tmp_path):
    (tmp_path / "in.yaml").write_text("text: Owls hoot.\n")
    with pytest.raises(InputError, match="--from text"):
        raybook.read(tmp_path / "in.yaml")


def test_raw_text_is_not_written_as_graphs(tmp_path):
    (tmp_path / "in.txt").write_text("Owls hoot.")
    with pytest.raises(InputError, match="raybook parse"):
        raybook.write(raybook.read(tmp_path / "in.txt"), tmp_path / "out.conllu")


def test_files_passed_over_in_a_folder_are_reported(tmp_path):
    write_objects(tmp_path / "a.jsonl", {"text": "Read."})
    (tmp_path / "b.txt").write_text("Not read.")
    with pytest.warns(LossWarning, match=r"not read \(b\.txt\)"):
        assert texts(tmp_path) == ["Read."]
