"""Small corpora for the jobs, and ways to look at what the jobs wrote."""

import json
import sys

import pyarrow as pa
import pyarrow.parquet as pq

from raybook.formats.input.reading import read_batches
from raybook.storage import join, list_folder, open_file, publish, read_bytes

RAYBOOK = [sys.executable, "-c", "from raybook.cli.main import main; main()"]


def table_of(source):
    return pa.Table.from_batches(batch.rows for batch in read_batches(source))


def save(table, url, **options):
    with publish(url) as file:
        pq.write_table(table, file, **options)


def save_shards(sentences, folder, shards, rows):
    """Repeat some sentences to fill the shards, each time under a new id."""
    for shard in range(shards):
        numbers = range(shard * rows, (shard + 1) * rows)
        table = sentences.take([number % len(sentences) for number in numbers])
        table = table.set_column(0, "id", pa.array(map(str, numbers), pa.string()))
        save(table, join(folder, f"part-{shard:05}.parquet"))


def names_in(folder):
    return [file.name for file in list_folder(folder)]


def rows_in(folder):
    """The rows that a user's own Parquet reader would find, in the order of the files' names."""
    rows = []
    for name in names_in(folder):
        if not name.startswith("_") and name.endswith(".parquet"):
            with open_file(join(folder, name)) as file:
                rows += pq.read_table(file, use_threads=False).to_pylist()
    return rows


def report_in(folder):
    return json.loads(read_bytes(join(folder, "_report.json")))
