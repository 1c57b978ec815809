"""Grouping edges into relations. DuckDB does it, and spills to disk what outgrows its memory."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from raybook.errors import JobError

EXAMPLES = 3
_MEMORY = "900MB"
_ROWS_AT_A_TIME = 20_000

# A repeated sentence counts once, and the examples are the sentences with the best scores.
_SENTENCES = """
    CREATE TABLE sentences AS
    SELECT md5_number_lower(concat_ws(chr(31), {keys})) AS relation_id,
        md5_number_lower(text) AS sentence, hash(doc_id) AS document, doc_id IS NULL AS is_alone,
        coalesce(score, 0) AS score, file_row_number AS place
    FROM edges"""
_COUNTS = """
    CREATE TABLE counts AS
    SELECT relation_id, count(*) AS count
    FROM (SELECT DISTINCT relation_id, sentence FROM sentences)
    GROUP BY ALL HAVING count >= {least}"""
_DOCUMENTS = """
    CREATE TABLE documents AS
    SELECT relation_id, count(*) AS documents
    FROM (SELECT DISTINCT relation_id, if(is_alone, sentence, document) FROM sentences)
    GROUP BY ALL"""
_EXAMPLES = f"""
    CREATE TABLE examples AS
    SELECT relation_id, place, count, documents,
        row_number() OVER (PARTITION BY relation_id ORDER BY score DESC, sentence) AS rank
    FROM (
        SELECT relation_id, sentence, max(score) AS score, min(place) AS place
        FROM sentences SEMI JOIN counts USING (relation_id) GROUP BY ALL
    ) JOIN counts USING (relation_id) JOIN documents USING (relation_id)
    QUALIFY rank <= {EXAMPLES}"""
_COUNTED = """
    CREATE VIEW counted AS
    SELECT source_key, relation, target_key, {by} count, documents, rank, sentence_id, doc_id, text
    FROM edges JOIN examples ON file_row_number = place"""
_USES = """
    CREATE VIEW uses AS
    SELECT key, spelling, type, count(*) AS uses FROM (
        SELECT source_key AS key, source AS spelling, source_type AS type FROM edges UNION ALL
        SELECT target_key, target, target_type FROM edges
    ) GROUP BY ALL"""
_COMMONEST = """
    CREATE TABLE {column}s AS SELECT key, {column}, uses FROM (
        SELECT key, {column}, sum(uses) AS uses FROM uses WHERE {column} IS NOT NULL GROUP BY ALL
    ) QUALIFY row_number() OVER (PARTITION BY key ORDER BY uses DESC, {column}) = 1"""
_ENTITIES = """
    CREATE TABLE entities AS FROM spellings LEFT JOIN (SELECT key, type FROM types) USING (key)"""
_NAMED = """
    CREATE TABLE named AS
    SELECT s.spelling AS source, relation, t.spelling AS target, {by} count, documents,
        s.type AS source_type, t.type AS target_type, rank, sentence_id, doc_id, text,
        least(s.uses, t.uses) AS prominence
    FROM counted JOIN entities s ON s.key = source_key JOIN entities t ON t.key = target_key"""
# Of equally strong relations, those between the entities that come up most go first.
_SORTED = """
    SELECT * EXCLUDE prominence FROM named
    ORDER BY count DESC, documents DESC, prominence DESC, source, relation, target, {by} rank"""


@contextmanager
def database() -> Iterator[tuple[duckdb.DuckDBPyConnection, Path]]:
    """In a temporary folder, which TMPDIR can move to a larger disk."""
    with tempfile.TemporaryDirectory(prefix="raybook-relations-") as folder:
        settings: dict[str, str | bool | int | float | list[str]] = {
            "memory_limit": _MEMORY,
            "threads": min(pa.cpu_count(), 4),  # Each needs its share of the memory.
            "preserve_insertion_order": False,
            "autoinstall_known_extensions": False,
        }
        try:
            with duckdb.connect(Path(folder, "relations.db"), config=settings) as connection:
                connection.execute("SET enable_progress_bar = false")
                yield connection, Path(folder)
        except (duckdb.IOException, duckdb.OutOfMemoryException) as error:
            raise JobError(
                f"Counting failed in {folder}: {error}\nSet TMPDIR to a disk with more room."
            ) from error


def store(tables: Iterable[pa.RecordBatch], schema: pa.Schema, path: Path) -> None:
    with pq.ParquetWriter(path, schema, compression="lz4", write_statistics=False) as writer:
        for table in filter(len, tables):
            writer.write_batch(table)


def count_edges(
    connection: duckdb.DuckDBPyConnection, edges: Path, splits: int, least: int
) -> None:
    """Make the views `counted`, with a row for each relation's example, and `uses` of spellings.

    All edges of a relation must be in the file.
    """
    connection.read_parquet(str(edges), file_row_number=True).create_view("edges")
    keys = ["source_key", "relation", "target_key", *(f"[by{it}]::VARCHAR" for it in range(splits))]
    for query in (_SENTENCES, _COUNTS, _DOCUMENTS, _EXAMPLES):
        connection.execute(query.format(keys=", ".join(keys), least=least))
    connection.execute(_COUNTED.format(by=_by(splits)))
    connection.execute(_USES)


def sorted_examples(connection: duckdb.DuckDBPyConnection, splits: int) -> pa.RecordBatchReader:
    """From the views `counted` and `uses`: the strongest relations first, under their spellings."""
    for column in ("spelling", "type"):
        connection.execute(_COMMONEST.format(column=column))
    connection.execute(_ENTITIES)
    connection.execute(_NAMED.format(by=_by(splits)))
    return connection.sql(_SORTED.format(by=_by(splits))).to_arrow_reader(_ROWS_AT_A_TIME)


def _by(splits: int) -> str:
    return "".join(f"by{place}, " for place in range(splits))
