"""Graphs as SDP and CoNLL-2008 and 2009 write them: a column of labels for each predicate."""

from collections.abc import Iterable, Sequence

from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import EMPTY, Row, arc
from raybook.formats.graphs.blocks import Block


def read_arguments(
    block: Block, predicates: Sequence[int], columns: Sequence[Sequence[str]]
) -> list[Row]:
    arcs = []
    for head, labels in zip(predicates, columns, strict=True):
        if "" in labels:
            raise block.error(labels.index(""), f"an argument column is empty. Write {EMPTY}.")
        arcs += [arc(head, word, label) for word, label in enumerate(labels) if label != EMPTY]
    return arcs


def argument_columns(row: Row, predicates: Iterable[int], losses: Losses) -> dict[int, list[str]]:
    """The columns, in order, of every head and of further `predicates` that have no arguments."""
    length = len(row["tokens"])
    columns = {head: [EMPTY] * length for head in predicates if head in range(length)}
    for link in row["arcs"]:
        head, dependent, label = link["head"], link["dependent"], link["label"]
        if label.strip() in ("", EMPTY):
            losses.add("arcs without a label")
            continue
        if head not in columns:
            columns[head] = [EMPTY] * length
        if columns[head][dependent] == EMPTY:
            columns[head][dependent] = losses.cell(label)
        else:
            losses.add("further arcs between the same head and dependent")
    return dict(sorted(columns.items()))
