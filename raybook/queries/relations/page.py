"""Relations as one HTML page, which loads nothing and runs only its own script."""

import base64
import hashlib
import html
import json
import textwrap
from collections.abc import Callable, Iterable
from importlib.resources import files

import pyarrow as pa

from raybook.formats.base.rows import Row
from raybook.queries.relations.table import plain_rows, split_columns

MAX_RELATIONS = 5000
_LONGEST_EXAMPLE = 1500


def page(tables: Iterable[pa.RecordBatch], title: str, remarks: Callable[[], list[str]]) -> str:
    """`remarks` say what was not counted. They are asked for once all tables are read."""
    relations: list[Row] = []
    splits, total = list[str](), 0
    for table in tables:
        splits, total = split_columns(table.schema), total + len(table)
        if room := MAX_RELATIONS - len(relations):
            relations += plain_rows(table.slice(0, room))
    for relation in relations:
        relation["by"] = ["" if value is None else str(value) for value in relation["by"]]
        for example in relation["examples"]:
            if len(example["text"] or "") > _LONGEST_EXAMPLE:
                example["text"] = textwrap.shorten(
                    example["text"], _LONGEST_EXAMPLE, placeholder=" …"
                )
    data = {"relations": relations, "splits": splits, "total": total, "remarks": remarks()}
    script = _resource("layout.js") + _resource("page.js")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return _resource("page.html").format(
        title=html.escape(title),
        digest=digest,
        style=_resource("page.css"),
        # Without a "<", no text can end the element that holds it.
        data=json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
    )


def _resource(name: str) -> str:
    return files("raybook.queries.relations").joinpath(name).read_text("utf-8")
