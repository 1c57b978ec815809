"""Relations as GraphML, which Gephi, Cytoscape and networkx read."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import pyarrow as pa

from raybook.queries.relations.table import plain_rows, split_columns

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_NODE_KEYS = {"label": "string", "type": "string"}
_EDGE_KEYS = {"label": "string", "kind": "string", "weight": "double", "relation": "string"}
_EDGE_KEYS |= {"count": "long", "documents": "long", "examples": "string"}


def graphml(tables: Iterable[pa.RecordBatch]) -> Iterator[str]:
    """Each node stands before its first edge."""
    tables = iter(tables)
    first = next(tables)
    splits = [f"by_{name}" if name in _EDGE_KEYS else name for name in split_columns(first.schema)]
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for scope, keys in (
        ("node", _NODE_KEYS),
        ("edge", _EDGE_KEYS | dict.fromkeys(splits, "string")),
    ):
        for place, (name, kind) in enumerate(keys.items()):
            named = f"attr.name={quoteattr(_clean(name))}"
            yield f'<key id="{scope}{place}" for="{scope}" {named} attr.type="{kind}"/>\n'
    yield '<graph edgedefault="directed">\n'
    nodes: dict[str, int] = {}
    for number, row in enumerate(
        it for table in chain([first], tables) for it in plain_rows(table)
    ):
        for end in ("source", "target"):
            if row[end] not in nodes:
                nodes[row[end]] = len(nodes)
                data = _data("node", row[end], row[f"{end}_type"])
                yield f'<node id="n{nodes[row[end]]}">{data}</node>\n'
        examples = "\n".join(f"{it['sentence_id']}: {it['text']}" for it in row["examples"])
        # Gephi merges the edges between two nodes unless they differ in kind.
        kind = " ".join(map(str, [row["relation"], *row["by"]]))
        counts = row["count"], row["relation"], row["count"], row["documents"]
        data = _data("edge", row["relation"], kind, *counts, examples, *row["by"])
        ends = f'source="n{nodes[row["source"]]}" target="n{nodes[row["target"]]}"'
        yield f'<edge id="e{number}" {ends}>{data}</edge>\n'
    yield "</graph>\n</graphml>\n"


def _data(scope: str, *values: Any) -> str:
    return "".join(
        f'<data key="{scope}{place}">{escape(_clean(str(value)), {chr(13): "&#13;"})}</data>'
        for place, value in enumerate(values)
        if value is not None
    )


def _clean(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)
