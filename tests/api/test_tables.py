import subprocess
import sys

import datasets
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import raybook
from raybook import InputError, UsageError

COLUMNS = {"id": ["a", "b"], "text": ["Otters eat fish.", "Moles dig. Wrens sing."], "n": [1, 2]}
MAKERS = {
    "pandas": pd.DataFrame,
    "filtered pandas": lambda columns: pd.DataFrame(columns, index=[7, 3]),
    "indexed pandas": lambda columns: pd.DataFrame(columns).set_index("id"),
    "polars": pl.DataFrame,
    "datasets": datasets.Dataset.from_dict,
    "reordered datasets": lambda columns: datasets.Dataset.from_dict(
        {name: values[::-1] for name, values in columns.items()}
    ).select([1, 0]),
    "batch": pa.record_batch,
    "stream": lambda columns: pa.table(columns).to_reader(1),
}


@pytest.fixture(scope="module")
def parser(model_path):
    return raybook.load(model_path)


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_any_table_parses_like_an_arrow_table(parser, make):
    assert parser(make(COLUMNS)) == parser(pa.table(COLUMNS))


@pytest.mark.parametrize("convert", [pa.Table.to_pandas, pl.DataFrame, datasets.Dataset])
def test_results_come_back_from_other_libraries(parser, convert, tmp_path):
    parsed = parser(COLUMNS)
    raybook.write(convert(parsed), tmp_path / "out.parquet")
    assert raybook.read(tmp_path / "out.parquet", keep="n") == parsed
    assert raybook.evaluate(parsed, convert(parsed))["LF"] == 1


@pytest.mark.parametrize("name", ["pandas", "polars", "datasets", "batch"])
def test_a_column_is_for_pipe(parser, name):
    table = MAKERS[name](COLUMNS)
    assert list(parser.pipe(table["text"])) == list(parser.pipe(COLUMNS["text"]))
    with pytest.raises(UsageError, match=r"parser\.pipe"):
        parser(table["text"])
    with pytest.raises(UsageError, match="call the parser itself"):
        parser.pipe(table)


def test_what_is_not_yet_a_table_gets_its_remedy(parser):
    dataset = datasets.Dataset.from_dict(COLUMNS)
    with pytest.raises(UsageError, match="Choose a split"):
        parser(datasets.DatasetDict(train=dataset))
    with pytest.raises(UsageError, match="collect"):
        parser(pl.LazyFrame(COLUMNS))
    with pytest.raises(InputError, match="column text"):
        parser(pd.DataFrame({"text": ["Hi.", 3]}))


def test_none_of_the_libraries_is_needed(model_path):
    program = f"""
import sys
class Absent:
    def find_spec(self, name, *_):
        if name in ("pandas", "polars", "datasets"):
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Absent())
import raybook
assert len(raybook.load({str(model_path)!r})({COLUMNS})) == 3
"""
    subprocess.run([sys.executable, "-c", program], check=True)
