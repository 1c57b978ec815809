"""Graphs as CoNLL-U and SemEval-2016 write them: each word lists its heads, and 0 marks a top."""

import re
from collections.abc import Sequence

from raybook.corpus.notes import notes_of, pack
from raybook.formats.base.rows import Row, arc, in_order, is_number

Heads = list[tuple[str, str]]  # a word's heads as the file numbers them, each with its label

EMPTY_NODE = re.compile(r"[0-9]+\.[0-9]+")


def is_head(cell: str, words: int) -> bool:
    return is_number(cell) and int(cell) <= words


def read_graph(format_name: str, lists: Sequence[Heads], top_label: str, **notes: object) -> Row:
    """The graph's columns. Lists that `head_lists` would not give back are kept as notes."""
    links = [
        (int(head) - 1, word, label)
        for word, heads in enumerate(lists)
        for head, label in heads
        if is_number(head)
    ]
    graph: Row = {
        "arcs": in_order(arc(*link) for link in links if link[0] >= 0),
        "tops": sorted({word for head, word, _ in links if head < 0}),
    }
    usual = _usual_lists(graph, len(lists), top_label)
    notes["heads"] = {word: heads for word, heads in enumerate(lists) if heads != usual[word]}
    notes = {name: note for name, note in notes.items() if note}
    return graph | {"source_graph_notes": pack(format_name, notes) if notes else None}


def head_lists(format_name: str, row: Row, top_label: str) -> list[Heads]:
    lists = _usual_lists(row, len(row["tokens"]), top_label)
    noted = notes_of(format_name, row["source_graph_notes"]).get("heads", {})
    for word, usual in enumerate(lists):
        # A list from the file stands for as long as nobody has changed the word's arcs.
        if (heads := noted.get(str(word))) and _meaning(heads) == _meaning(usual):
            lists[word] = heads
    return lists


def _usual_lists(graph: Row, words: int, top_label: str) -> list[Heads]:
    lists: list[Heads] = [[] for _ in range(words)]
    for top in set(graph["tops"] or ()):
        lists[top].append(("0", top_label))
    for link in in_order(graph["arcs"] or ()):
        lists[link["dependent"]].append((str(link["head"] + 1), link["label"]))
    return lists


def _meaning(heads: Heads) -> set[tuple[int, str]]:
    return {(int(head), label if int(head) else "") for head, label in heads if is_number(head)}
