import io
import random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from raybook.corpus.batch import Batch
from raybook.corpus.schema import SCHEMA
from raybook.errors import InputError, UsageError
from raybook.formats.base.columns import ColumnSelection
from raybook.formats.tables import batching, parquet
from raybook.formats.tables.parquet import (
    ParquetInput,
    batch_of_table,
    read_parquet,
    validate_table,
    write_parquet,
)

ARC = {"head": 1, "dependent": 0, "label": "ARG1"}
GOOD = {"id": "good", "tokens": ["Owls", "hoot"], "pos": ["NNS", "VBP"], "arcs": [ARC], "tops": [1]}


def saved(table, **options):
    file = io.BytesIO()
    pq.write_table(table, file, **options)
    return file


def read(file, columns=parquet.ALL_COLUMNS):
    return Batch.concatenate(read_parquet(file, "in.parquet", columns)).rows


def random_sentence(rng, number):
    tokens = rng.choices(["a", "", "😀", "tab\t", "line\n", "=1+1", "é"], k=rng.randint(1, 6))
    words = range(len(tokens))
    arcs = [
        {"head": rng.choice(words), "dependent": word, "label": "语", "page": 1, "score": 0.5}
        for word in rng.sample(words, rng.choice(words))
    ]
    optional = {"lemmas": tokens, "arcs": arcs, "tops": [0], "text": " ".join(tokens)}
    present = {name: value for name, value in optional.items() if rng.random() < 0.7}
    return {"id": str(number), "tokens": tokens} | present


@pytest.mark.parametrize("seed", range(5))
def test_batches_survive_a_round_trip(seed, monkeypatch):
    monkeypatch.setattr(parquet, "ROW_GROUP_BYTES", 1000)
    monkeypatch.setattr(batching, "BATCH_ROWS", 16)
    rng = random.Random(seed)
    batch = Batch.from_rows([random_sentence(rng, number) for number in range(100)])
    file = io.BytesIO()
    write_parquet((batch.slice(start, 10) for start in range(0, 100, 10)), file)
    assert pq.read_metadata(file).num_row_groups > 1
    assert 10 <= max(map(len, read_parquet(file, "in.parquet"))) <= 16
    assert read(file).equals(batch.rows)


@pytest.mark.parametrize(
    "text",
    [pa.large_string(), pa.string_view(), pa.dictionary(pa.int32(), pa.string()), pa.binary()],
)
@pytest.mark.parametrize("sequence", [pa.list_, pa.large_list])
def test_other_layouts_of_the_same_values_read_alike(text, sequence):
    def table(text, sequence):
        columns = {"tokens": pa.array([["Owls", "hoot"]], sequence(text))}
        url = pa.array(["u"], pa.string() if text == pa.binary() else text)
        return pa.table(columns | {"id": pa.array(["1"], text), "url": url})

    columns = ColumnSelection(keep=("url",))
    plain = read(saved(table(pa.string(), pa.list_)), columns)
    assert read(saved(table(text, sequence)), columns).equals(plain)
    assert plain.schema.names == [*SCHEMA.names, "url"]


@pytest.mark.parametrize(
    ("flaw", "reason"),
    [
        ({"pos": ["NNS"]}, "`pos` has 1 values for 2 tokens"),
        ({"tokens": ["Owls", None]}, "`tokens` holds a null"),
        ({"arcs": [None]}, "`arcs` holds a null"),
        ({"arcs": [ARC | {"label": None}]}, "`arcs` holds a null"),
        ({"arcs": [ARC | {"head": 2}]}, "`arcs` names token 2 of 2"),
        ({"arcs": [ARC | {"dependent": 2**32}]}, "`arcs` names token"),
        ({"tops": [-1]}, "`tops` names token -1 of 2"),
        ({"tokens": [b"\xff", b"hoot"]}, "`tokens` is not valid UTF-8"),
        ({"tokens": [b"caf\xc3", b"\xa9"]}, "`tokens` is not valid UTF-8"),
    ],
)
def test_a_bad_row_is_set_aside_with_its_reason(flaw, reason):
    table = pa.Table.from_pylist([GOOD, GOOD | flaw | {"id": "bad"}, GOOD])
    batch, [rejection], empty_rows, _ = validate_table(table)
    assert (batch["id"].to_pylist(), empty_rows) == (["good", "good"], 0)
    assert (rejection.row, rejection.id) == (1, "bad")
    assert reason in rejection.reason
    with pytest.raises(InputError, match=r"in\.parquet, row 1 \(id bad\)"):
        read(saved(table))


def test_flawed_gold_does_not_matter_when_gold_is_not_read():
    table = pa.Table.from_pylist([GOOD | {"tops": [9], "frames": 7}])
    assert batch_of_table(table, ColumnSelection(gold=False))["tops"].to_pylist() == [None]


def test_blank_rows_are_counted_and_documents_have_null_tokens():
    texts = [None, "", " \n\u00a0", "Owls hoot.", "x"]
    table = pa.table({"text": texts, "tokens": [None, [], None, [], ["x"]]})
    batch, rejections, empty_rows, _ = validate_table(table)
    assert (batch["tokens"].to_pylist(), rejections, empty_rows) == ([None, ["x"]], [], 3)


def test_documents_may_use_other_names_and_count_their_tokens():
    table = pa.table({"body": ["Owls hoot."], "key": [7], "tokens": [3], "pos": [0.5]})
    [row] = read(saved(table), ColumnSelection(text="body", id="key")).to_pylist()
    assert {name: value for name, value in row.items() if value} == {
        "id": "7",
        "text": "Owls hoot.",
    }


def test_made_up_ids_do_not_depend_on_where_reading_starts():
    file = saved(pa.table({"tokens": [["a"]] * 6}), row_group_size=2)
    [validated] = ParquetInput(file, "/data/in.parquet").validate(range(2, 3))
    assert validated.batch["id"].to_pylist() == ["in.parquet:4", "in.parquet:5"]


def test_a_file_without_rows_keeps_its_schema():
    rows = read(saved(pa.table({"text": ["a"], "url": ["u"]})[:0]), ColumnSelection(keep=("url",)))
    assert (rows.num_rows, rows.schema.names[-1]) == (0, "url")


@pytest.mark.parametrize(
    ("table", "columns", "message"),
    [
        ({"body": ["a"], "url": ["u"]}, ColumnSelection(), "columns are: body, url.*--text-column"),
        ({"text": ["a"]}, ColumnSelection(keep=("url",)), "no column `url`"),
        ({"text": [1]}, ColumnSelection(), "`text` is int64"),
        ({"tokens": [["a"]], "pos": [[1]]}, ColumnSelection(), "`pos` is list"),
    ],
)
def test_unusable_columns_are_explained(table, columns, message):
    with pytest.raises(InputError, match=message):
        read(saved(pa.table(table)), columns)


def test_an_output_column_cannot_be_kept():
    with pytest.raises(UsageError, match="--keep arcs"):
        ColumnSelection(keep=("arcs",))


def test_a_newer_format_is_refused():
    table = pa.table({"text": ["a"]}, metadata={"raybook.format_version": "99"})
    with pytest.raises(InputError, match="newer raybook"):
        read(saved(table))


def test_damage_is_noticed():
    file = io.BytesIO()
    write_parquet([batch_of_table(pa.Table.from_pylist([GOOD] * 50))], file)
    data = file.getvalue()
    column = pq.read_metadata(file).row_group(0).column(0)
    place = column.dictionary_page_offset + column.total_compressed_size - 1
    flipped = data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]
    for damaged in (b"", b"id,text\n", data[:-20], flipped):
        with pytest.raises(InputError, match=r"in\.parquet is damaged"):
            read(io.BytesIO(damaged))
