"""Which files of a folder are read, and the columns that come from several of them."""

import json
import os

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import raybook
from jobs.benchmarks.sample_files import IN_BINARY, IN_TEXT, parquet, tar, zipped
from raybook import InputError
from raybook.formats.base.notices import Notices
from raybook.formats.base.source import Reading
from raybook.formats.input.folders import choose_files
from tests.formats.reading import SENTENCES, TEXTS, read, read_cleanly, save


def fill(folder, files):
    for name, content in files.items():
        save(folder / name, content)
    return folder


def test_markdown_and_pages_are_read_beside_text(tmp_path):
    fill(tmp_path, dict(zip(["a.txt", "b.md", "c.HTML"], SENTENCES, strict=True)))
    assert read_cleanly(tmp_path).texts == dict(
        zip(["a.txt:1", "b.md", "c.HTML"], SENTENCES, strict=True)
    )


def test_metadata_files_among_documents_are_named(tmp_path):
    fill(tmp_path, dict(zip(["minutes.txt", "notice.txt", "License.txt"], SENTENCES, strict=True)))
    result = read(tmp_path)
    assert result.column("text") == SENTENCES[:1]
    assert ["(License.txt, notice.txt)" in warning for warning in result.warnings] == [True]


def test_metadata_files_beside_tables_are_only_counted(tmp_path):
    fill(tmp_path, {"a.parquet": parquet(TEXTS), "README.md": "Notes.", "LICENSE.txt": "Terms."})
    assert read_cleanly(tmp_path).texts == TEXTS
    choose_files(tmp_path, Reading(), notices := Notices())
    assert notices.count("paperwork") == 2


@pytest.mark.parametrize(
    ("names", "wanted"),
    [
        ("a.txt b.txt c.txt trial.parquet", "a.txt b.txt c.txt"),
        ("a.parquet b.parquet notes.txt", "a.parquet b.parquet"),
        ("a.parquet notes.txt", "a.parquet"),
        ("a.txt b.txt labels.csv all.zip", "a.txt b.txt"),
        ("a.txt b.txt settings.json", "a.txt b.txt"),
        ("a.csv b.tsv notes.txt", "a.csv b.tsv"),
        ("a.jsonl counts.csv", "a.jsonl"),
        ("AA/wiki_00 AA/wiki_01 notes.txt", "AA/wiki_00 AA/wiki_01"),
        ("a.txt b.jpg c.jpg d.jpg", "a.txt"),
    ],
)
def test_the_corpus_is_told_from_stray_files_which_are_counted(tmp_path, names, wanted):
    fill(tmp_path, dict.fromkeys(names.split(), "content"))
    files, left_out = choose_files(tmp_path, Reading(), notices := Notices())
    assert [file.name for file in files] == wanted.split()
    assert notices.count("left_out") == len(left_out) == len(names.split()) - len(files)
    assert left_out[0].name in "".join(notices.messages().values())


def test_size_and_the_users_word_decide_too(tmp_path):
    fill(tmp_path, {"a.txt": "x", "b.txt": "x", "all.parquet": "x" * 200_000})
    for format, wanted in ((None, ["all.parquet"]), ("lines", ["a.txt", "b.txt"])):
        assert [
            file.name for file in choose_files(tmp_path, Reading(format), Notices())[0]
        ] == wanted


@pytest.mark.parametrize("splits", [[""], ["test/", "train/"]])
def test_a_saved_hugging_face_data_set(tmp_path, splits):
    shard = IN_BINARY["stream.arrow"](TEXTS)
    bookkeeping = json.dumps({"_data_files": [{"filename": "data-00000-of-00001.arrow"}]}, indent=2)
    files = {"data-00000-of-00001.arrow": shard, "cache-0123456789abcdef.arrow": shard}
    files |= dict.fromkeys(["state.json", "dataset_info.json"], bookkeeping)
    fill(tmp_path, {split + name: content for split in splits for name, content in files.items()})
    save(tmp_path / "dataset_dict.json", json.dumps({"splits": ["test", "train"]}))
    result = read(tmp_path)
    assert result.column("text") == SENTENCES * len(splits)
    assert ["repeat the ids" in warning for warning in result.warnings] == [True] * (
        len(splits) - 1
    )


def saved_twice(prefix=""):
    state = json.dumps({"_data_files": [{"filename": "data-00000-of-00001.arrow"}]}).encode()
    old = IN_BINARY["stream.arrow"]({"x": "Stale."})
    return {
        f"{prefix}data-00000-of-00001.arrow": IN_BINARY["stream.arrow"](TEXTS),
        f"{prefix}data-00001-of-00002.arrow": old,
        f"{prefix}state.json": state,
    }


@pytest.mark.parametrize("is_zipped", [False, True])
def test_shards_and_splits_of_an_earlier_save_are_left_out(tmp_path, is_zipped):
    files = saved_twice("train/") | saved_twice("old/")
    files["dataset_dict.json"] = b'{"splits": ["train"]}'
    result = read(fill(tmp_path, {"set.zip": zipped(files)} if is_zipped else files))
    assert result.texts == TEXTS
    assert ["Shards of an earlier save" in warning for warning in result.warnings] == [True]


def test_a_listed_shard_that_is_missing_is_named(tmp_path):
    state = {"_data_files": [{"filename": "a.arrow"}, {"filename": "b.arrow"}]}
    fill(tmp_path, {"a.arrow": IN_BINARY["stream.arrow"](TEXTS), "state.json": json.dumps(state)})
    assert "missing (b.arrow)" in read(tmp_path).warnings[0]


@pytest.mark.parametrize(
    ("log", "title"),
    [
        ("_delta_log/00.json", "Delta"),
        (".hoodie/hoodie.properties", "Hudi"),
        ("metadata/v1.metadata.json", "Iceberg"),
    ],
)
@pytest.mark.parametrize("source", ["", "sales", "sales/*/*.parquet"])
def test_a_table_format_is_warned_of(tmp_path, log, title, source):
    files = {f"sales/day=1/{name}.parquet": parquet({name: "One."}) for name in "ab"}
    result = read(fill(tmp_path, files | {f"sales/{log}": "{}"}) / source)
    is_seen = title != "Iceberg" or "*" not in source
    assert any(f"in the {title} format" in warning for warning in result.warnings) == is_seen


@pytest.mark.parametrize(
    ("name", "advice"),
    [("a.srt", "numbers and times"), ("a.VTT", "numbers and times"), ("a.mbox", "decoded bodies")],
)
def test_advice_for_subtitles_and_mail_is_true(tmp_path, name, advice):
    with pytest.raises(InputError, match=advice) as refusal:
        read(save(tmp_path / name, "1\n00:00:01,000 --> 00:00:02,000\nOtters eat\n"))
    [warning] = read(save(tmp_path / "b.txt", "One.").parent).warnings
    assert advice in warning
    assert "--from" not in warning + str(refusal.value)


def test_names_that_are_not_utf8_keep_their_rows_apart(tmp_path):
    names = [os.fsdecode(name) for name in (b"by=\xe9/caf\xe8.txt", b"by=\xe9/caf\xe9.txt")]
    files = dict.fromkeys(names, b"One.")
    for path in (fill(tmp_path / "in", files), save(tmp_path / "in.tar", tar(files, "w"))):
        result = read_cleanly(path, keep=("by",))
        assert result.column("id") == [r"by=\xe9/caf\xe8.txt:1", r"by=\xe9/caf\xe9.txt:1"]
        assert result.column("by") == [r"\xe9"] * 2


@pytest.mark.parametrize("name", ["table.parquet", "lines.jsonl", "table.csv", "plain.txt"])
def test_hive_partitions_are_columns(tmp_path, name):
    values = {"en": "en", "en%2FGB": "en/GB", "__HIVE_DEFAULT_PARTITION__": None}
    for (key, text), value in zip(TEXTS.items(), values, strict=True):
        save(tmp_path / f"set={key}/lang={value}" / name, (IN_TEXT | IN_BINARY)[name]({key: text}))
    result = read_cleanly(tmp_path, keep=("lang", "set"))
    assert (result.column("lang"), result.column("set")) == (list(values.values()), list(TEXTS))
    assert read_cleanly(tmp_path / "set=a/lang=en" / name, keep=("lang",)).column("lang") == ["en"]
    with pytest.raises(InputError, match=r"no (column|field) `language`"):
        read(tmp_path, keep=("language",))


@pytest.mark.parametrize("extension", [".jsonl", ".parquet"])
@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ([4, 4.5, "n/a"], ["4", "4.5", "n/a"]),
        ([4, None, 4.5], [4.0, None, 4.5]),
        ([True, 2, [1]], ["true", "2", "[1]"]),
        ([None, None, None], [None, None, None]),
    ],
)
def test_a_kept_column_has_one_type_in_all_files(tmp_path, extension, given, kept):
    for (name, text), stars in zip(TEXTS.items(), given, strict=True):
        path = save(tmp_path / "in" / (name + extension), rows := [{"text": text, "stars": stars}])
        if extension == ".parquet":
            pq.write_table(pa.Table.from_pylist(rows), path)
    raybook.write(raybook.read(tmp_path / "in", keep="stars"), tmp_path / "out.parquet")
    assert pq.read_table(tmp_path / "out.parquet")["stars"].to_pylist() == kept


def test_options_that_a_format_cannot_use_are_told_once(tmp_path):
    fill(tmp_path, {f"{name}.txt": text for name, text in TEXTS.items()})
    assert read(tmp_path, text="body", id="key").warnings == [
        f"--{name}-column is not used, as plain text has no columns (a.txt, b.txt, c.txt)."
        for name in ("text", "id")
    ]
    result = read(save(tmp_path / "t.parquet", parquet(TEXTS)), format="sdp", encoding="cp1252")
    assert result.texts == TEXTS
    assert result.warnings == [
        "--from sdp is not used, as the file is Parquet (t.parquet).",
        "--encoding is not used, as Parquet is always UTF-8 (t.parquet).",
    ]
