"""`raybook.read`."""

from collections.abc import Sequence

import pyarrow as pa

from raybook.api.arguments import PATH, TEXT, check, names_of
from raybook.corpus.batch import Batch
from raybook.corpus.schema import published
from raybook.formats.base.columns import ColumnSelection
from raybook.formats.input.companion import with_companion
from raybook.formats.input.reading import read_batches
from raybook.storage import Url


def read(
    source: Url,
    *,
    format: str | None = None,
    encoding: str | None = None,
    text_column: str = "text",
    id_column: str = "id",
    keep: Sequence[str] = (),
    companion: Url | None = None,
) -> pa.Table:
    """Read a file, a folder, a glob or `-`, local or at any fsspec URL, into one table.

    `format` overrides the file's extension. `keep` names further columns to read, and like
    `text_column` and `id_column` may name a nested field, as in `meta.url`.
    `companion` is a file with a syntactic tree for each sentence, in the same order.
    """
    check(PATH, source=source)
    check(PATH, optional=True, companion=companion)
    check(TEXT, optional=True, format=format, encoding=encoding)
    check(TEXT, text_column=text_column, id_column=id_column)
    columns = ColumnSelection(text_column, id_column, names_of("keep", keep))
    rows = read_batches(source, format=format, encoding=encoding, columns=columns)
    batches = list(with_companion(rows, companion, encoding))
    tables = [
        pa.Table.from_batches([published(batch.rows)]) for batch in batches or [Batch.from_rows([])]
    ]
    return pa.concat_tables(tables)
