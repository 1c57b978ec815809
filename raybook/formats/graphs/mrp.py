"""Flavor 0 of the MRP 2019 and 2020 tasks: a JSON graph on each line, whose nodes are tokens.

A node's id is its token's place. Tokens outside the graph are no nodes, so we write them under
`singletons`, which other tools ignore. Without that key they are recovered from `input`.
"""

import json
import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import accumulate
from typing import Any

from raybook.corpus.notes import notes_of, pack
from raybook.formats.base.format import Format
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import EMPTY, Row, arc, in_order, known, look_ahead
from raybook.formats.base.source import Source, batched
from raybook.formats.documents.json_lines import OBJECT_START, parse_object
from raybook.formats.graphs.anchors import Span, cut, spans_of, tokens_between
from raybook.formats.graphs.blocks import MAX_SENTENCE_LINES
from raybook.formats.streams.head import Head

NAME = "mrp"

_GRAPH_KEYS = ("tops", "nodes", "edges", "singletons")
_PROPERTIES = {"pos": "pos", "frames": "frame"}
_COMPARED = ("id", "text", "tokens", "lemmas", "pos", "frames", "tops")
_MRP_KEY = re.compile(r'"(flavor|framework|nodes|targets)"\s*:')
_OWN_KEY = re.compile(r'"(text|tokens)"\s*:')
_FRAMEWORK_LABELS = {"psd": r".*-arg|RSTR", "pas": r"[a-z]+_(ARG\d|MOD)", "ud": "nsubj|punct"}


def read(source: Source) -> Iterator[Row]:
    for number, line in source.lines:
        if not line.strip():
            continue
        try:
            graph = parse_object(line)
            row = _read_graph(graph)
            json.dumps(row, ensure_ascii=False).encode()  # JSON can spell half a character
        except ValueError as error:
            raise source.lines.error(number, f"{error}.") from None
        except (KeyError, TypeError, AttributeError) as error:
            problem = f"{error} is missing or unknown" if isinstance(error, KeyError) else error
            raise source.lines.error(number, f"this is not an MRP graph: {problem}.") from None
        if not source.columns.gold and "singletons" not in graph:
            # Only nodes have lemmas and tags, which would tell the parser what the nodes are.
            row["lemmas"] = row["pos"] = None
        header = {key: value for key, value in graph.items() if key not in _GRAPH_KEYS}
        row["source_notes"] = pack(NAME, {"header": header})
        row["source_graph_notes"] = pack(NAME, {"line": line})
        yield row


def _read_graph(graph: Row) -> Row:
    if graph.get("flavor", 0) != 0:
        raise ValueError(
            f"the graph is of flavor {graph['flavor']}, but only 0 has tokens as nodes"
        )
    text = _string(graph.get("input") or "")
    listed = [*(graph.get("nodes") or ()), *graph.get("singletons", ())]
    nodes = {_place(node["id"]): node for node in listed}
    if not nodes and not text.strip():
        raise ValueError("the graph has neither `nodes` nor `input`")
    row: Row = {"id": str(graph.get("id", "")), "text": text or None, "tokens": None}
    if not nodes and ("targets" in graph or "framework" not in graph):
        return row  # the tasks' test input

    if text and all(node.get("anchors") for node in nodes.values()):
        spans = _spans(nodes, text, complete="singletons" in graph)
        row["tokens"] = [token or EMPTY for token in cut(text, spans)]
        row["starts"], row["ends"] = map(list, zip(*spans, strict=True))
    words = [nodes.get(word, {}) for word in range(len(row["tokens"] or ()) or max(nodes) + 1)]
    lemmas = [_string(word.get("label") or EMPTY) for word in words]
    row["tokens"], row["lemmas"] = row["tokens"] or lemmas, known(lemmas)
    described = [
        dict(zip(w.get("properties") or (), w.get("values") or (), strict=True)) for w in words
    ]
    for column, name in _PROPERTIES.items():
        row[column] = known([_string(values.get(name, EMPTY)) for values in described])
    if graph.get("nodes") is not None or "singletons" not in graph:
        row["tops"] = sorted(nodes[top]["id"] for top in graph.get("tops") or ())
        row["arcs"] = in_order(
            arc(nodes[e["source"]]["id"], nodes[e["target"]]["id"], _string(e.get("label") or ""))
            for e in graph.get("edges") or ()
        )
    return row


def _spans(nodes: dict[int, Row], text: str, complete: bool) -> list[Span]:
    spans: list[Span] = []
    end = 0
    for word, node in sorted(nodes.items()):
        edges = [anchor[side] for anchor in node["anchors"] for side in ("from", "to")]
        if not all(type(edge) is int and 0 <= edge <= len(text) for edge in edges):
            raise ValueError(f"the anchors of node {word} lie outside `input`")
        if word > len(spans):
            spans += tokens_between(text, end, min(edges), word - len(spans))
        end = max(edges)
        spans.append((min(edges), end))
    return spans if complete else spans + tokens_between(text, end, len(text), None)


def _place(value: Any) -> int:
    if type(value) is not int or not 0 <= value < MAX_SENTENCE_LINES:
        raise ValueError(f"a node's id must be a token's place, below {MAX_SENTENCE_LINES:,}")
    return value


def _string(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError(f"expected a string, but found {str(value)[:40]}")
    return value


def write(rows: Iterable[Row], losses: Losses) -> Iterator[str]:
    first, rows = look_ahead(rows)
    defaults = {
        "flavor": 0,
        "framework": _framework({link["label"] for row in first for link in row["arcs"] or ()}),
        "version": 1.1,
        "time": datetime.now(UTC).strftime("%Y-%m-%d"),
    }
    for row in rows:
        line = notes_of(NAME, row["source_graph_notes"]).get("line")
        if not line or not _is_unchanged(row, _read_graph(parse_object(line))):
            # The sentences of a document that was split do not share its header's id and input.
            header = {
                "id": None,
                **defaults,
                **notes_of(NAME, row["source_notes"]).get("header", {}),
            }
            line = json.dumps(header | _graph(row, losses), ensure_ascii=False)
        yield line + "\n"


def _framework(labels: set[str]) -> str:
    for framework, telltale in _FRAMEWORK_LABELS.items():
        if any(re.fullmatch(telltale, label) for label in labels):
            return framework
    return "dm"


def _is_unchanged(row: Row, original: Row) -> bool:
    arcs = row["arcs"] and in_order(arc(a["head"], a["dependent"], a["label"]) for a in row["arcs"])
    return arcs == original.get("arcs") and all(row[c] == original.get(c) for c in _COMPARED)


def _graph(row: Row, losses: Losses) -> Row:
    text, spans, tokens = row["text"], spans_of(row), row["tokens"]
    if spans and cut(text, spans) != tokens:
        pairs = zip(cut(text, spans), tokens, strict=True)
        losses.add("tokens that their text spells with markup", sum(a != b for a, b in pairs))
    if spans is None:
        losses.add("texts that do not spell their tokens, replaced by these", bool(text))
        text, starts = " ".join(tokens), accumulate((len(token) + 1 for token in tokens), initial=0)
        spans = [(start, start + len(token)) for token, start in zip(tokens, starts, strict=False)]
    nodes = [_node(row, word, span) for word, span in enumerate(spans)]
    graph = {"id": row["id"], "input": text}
    linked = set()
    if row["arcs"] is not None:
        edges = [
            {"source": link["head"], "target": link["dependent"], "label": link["label"]}
            for link in row["arcs"]
        ]
        tops = row["tops"] or []
        linked = {*tops, *(edge[end] for edge in edges for end in ("source", "target"))}
        graph |= {"tops": tops, "nodes": [nodes[word] for word in sorted(linked)], "edges": edges}
    return graph | {"singletons": [node for node in nodes if node["id"] not in linked]}


def _node(row: Row, word: int, span: Span) -> Row:
    node: Row = {"id": word}
    if row["lemmas"]:
        lemma = row["lemmas"][word]
        node["label"] = row["tokens"][word] if lemma == EMPTY else lemma
    values = {name: row[column][word] for column, name in _PROPERTIES.items() if row[column]}
    if values := {name: value for name, value in values.items() if value != EMPTY}:
        node |= {"properties": list(values), "values": list(values.values())}
    return node | {"anchors": [{"from": span[0], "to": span[1]}]}


def _is_mrp(head: Head) -> bool:
    line = head.first_line
    has_text = _OWN_KEY.search(line) or f'"{head.text_column}"' in line
    return bool(OBJECT_START.match(line) and _MRP_KEY.search(line) and not has_text)


MRP = Format(
    NAME,
    "MRP",
    (".mrp",),
    read=batched(read),
    recognises=_is_mrp,
    write=write,
    holds=("id", "text", "lemmas", "pos", "frames", "arcs"),
)
