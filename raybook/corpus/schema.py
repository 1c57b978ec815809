"""The registry of raybook's columns, in memory and in Parquet. Any other column is the user's.

A column's entry says how it is tied to the tokens. Filling, validating, joining the pieces of a
split sentence and augmenting all follow that, so a new column needs nothing but its entry.
"""

from collections.abc import Container
from enum import Enum, auto
from typing import NamedTuple, TypeVar

import pyarrow as pa

Rows = TypeVar("Rows", pa.RecordBatch, pa.Table)

FORMAT_VERSION = 2
VERSION_KEY = b"raybook.format_version"
# Users may keep a column of the same name as one that came later. Then raybook's has this prefix,
# and in a batch it always has.
PREFIX = "raybook_"

STRINGS = pa.list_(pa.string())
INTEGERS = pa.list_(pa.int32())
ARC = pa.struct(
    [
        ("head", pa.int32()),
        ("dependent", pa.int32()),
        ("label", pa.string()),
        ("page", pa.int8()),
        ("score", pa.float32()),
    ]
)
_SPAN = [("start", pa.int32()), ("end", pa.int32())]
# `term` is what the document calls the entity, named or not, before a table of names is applied.
_REFERENT = [("entity", pa.int32()), ("name", pa.string()), ("term", pa.string())]
MENTION = pa.struct(
    [*_SPAN, ("kind", pa.string()), ("type", pa.string()), *_REFERENT, ("score", pa.float32())]
)
QUOTATION = pa.struct([*_SPAN, *_REFERENT])  # The referent is the speaker.


class Alignment(Enum):
    SENTENCE = auto()  # one value
    TOKENS = auto()  # a list with a value for each token
    NODES = auto()  # a list of token numbers, or of arcs
    SPANS = auto()  # a list of structs that begin with the tokens `start` and `end`, exclusive


class Column(NamedTuple):
    name: str  # as users see it
    type: pa.DataType
    alignment: Alignment = Alignment.SENTENCE
    is_answer: bool = False  # A parser never sees the input's values, and replaces them.
    since: int = 1  # the format version that brought it

    @property
    def key(self) -> str:
        """Its name in a batch."""
        return self.name if self.since == 1 else PREFIX + self.name


# Every column but `tokens` may be null in a row, which means unknown. An empty list of arcs is
# a graph without arcs; a null one is a sentence that has not been parsed.
COLUMNS = (
    Column("id", pa.string()),
    Column("doc_id", pa.string()),
    Column("sentence_number", pa.int32()),
    Column("doc_offset", pa.int64()),
    Column("text", pa.string()),
    Column("tokens", STRINGS),
    Column("lemmas", STRINGS, Alignment.TOKENS),
    Column("pos", STRINGS, Alignment.TOKENS),
    Column("frames", STRINGS, Alignment.TOKENS, is_answer=True),
    Column("starts", INTEGERS, Alignment.TOKENS),
    Column("ends", INTEGERS, Alignment.TOKENS),
    Column("arcs", pa.list_(ARC), Alignment.NODES, is_answer=True),
    Column("tops", INTEGERS, Alignment.NODES, is_answer=True),
    Column("status", pa.string()),
    Column("tree_heads", INTEGERS, Alignment.TOKENS),
    Column("tree_labels", STRINGS, Alignment.TOKENS),
    # JSON that lets a file's own format be written back unchanged: what the file held beside
    # the graph, and what it held about the graph.
    Column("source_notes", pa.string()),
    Column("source_graph_notes", pa.string(), is_answer=True),
    Column("mentions", pa.list_(MENTION), Alignment.SPANS, is_answer=True, since=2),
    Column("quotations", pa.list_(QUOTATION), Alignment.SPANS, is_answer=True, since=2),
    Column("is_english", pa.bool_(), is_answer=True, since=2),
)
MENTIONS, QUOTATIONS, IS_ENGLISH = (PREFIX + it for it in ("mentions", "quotations", "is_english"))

SCHEMA = pa.schema([(column.key, column.type) for column in COLUMNS])
TOKEN_COLUMNS, NODE_COLUMNS, SPAN_COLUMNS = (
    tuple(column.key for column in COLUMNS if column.alignment is alignment)
    for alignment in (Alignment.TOKENS, Alignment.NODES, Alignment.SPANS)
)
GOLD_COLUMNS = tuple(column.key for column in COLUMNS if column.is_answer)
# By key, the names of the columns that came after the first release.
LATER_COLUMNS = {column.key: column.name for column in COLUMNS if column.since > 1}


def kept_fields(schema: pa.Schema) -> pa.Schema:
    """The user's columns among those of a batch."""
    return pa.schema([field for field in schema if field.name not in SCHEMA.names])


def published(rows: Rows, version: int = FORMAT_VERSION) -> Rows:
    """A batch's rows as users get them, with the columns of a format version."""
    rows = rows.drop_columns([column.key for column in COLUMNS if column.since > version])
    names = rows.schema.names
    free = {key: name for key, name in LATER_COLUMNS.items() if name not in names}
    rows = rows.rename_columns([free.get(name, name) for name in names])
    return rows.replace_schema_metadata({VERSION_KEY: str(version)})


def free_name(name: str, taken: Container[str]) -> str:
    """What raybook calls a column of its own beside the user's."""
    while name in taken:
        name = PREFIX + name
    return name
