import dataclasses
import json
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

import raybook

PUBLISHED = json.loads((Path(__file__).parents[3] / "schemas/parquet.json").read_text())


def spelled(kind):
    if pa.types.is_list(kind):
        return f"list<{spelled(kind.value_type)}>"
    if pa.types.is_struct(kind):
        return "struct<" + ", ".join(f"{f.name}: {spelled(f.type)}" for f in kind) + ">"
    return str(kind)


def test_written_files_have_the_published_columns(sample, tmp_path):
    raybook.write(raybook.read(sample), tmp_path / "out.parquet")
    schema = pq.read_schema(tmp_path / "out.parquet")
    assert [(field.name, spelled(field.type)) for field in schema] == [
        (column["name"], column["type"]) for column in PUBLISHED["columns"]
    ]
    assert int(schema.metadata[b"raybook.format_version"]) == PUBLISHED["format_version"]


def test_a_graph_has_a_field_for_each_column():
    fields = {field.name for field in dataclasses.fields(raybook.Graph)}
    assert fields == {column["name"] for column in PUBLISHED["columns"]}
