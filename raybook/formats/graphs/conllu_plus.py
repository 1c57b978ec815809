"""CoNLL-U Plus, whose first line names its columns: any of the usual ten, and others."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from raybook.corpus.notes import Notes
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import EMPTY, look_ahead
from raybook.formats.graphs.blocks import Block, block_text
from raybook.formats.graphs.sniffing import COLUMNS_HEADER

_TEN = ["ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC"]


class Sentence(NamedTuple):
    comments: list[str]
    lines: list[list[str]]  # of ten cells
    plus: Notes  # the `names` of its file's columns, and the `cells` of the further ones


def with_ten_columns(blocks: Iterable[Block]) -> Iterator[tuple[Block, Notes]]:
    """Each sentence as CoNLL-U has it, and notes of what else it had."""
    names = _TEN
    for block in blocks:
        for header in filter(None, map(COLUMNS_HEADER.fullmatch, list(block.comments))):
            names = [name.upper() if name.upper() in _TEN else name for name in header[1].split()]
            if "FORM" not in names or len(set(names)) < len(names):
                raise block.error(0, "global.columns must name FORM, and no column twice.")
            if names != _TEN:
                block.comments.remove(header[0])
        if names == _TEN:
            yield block, {}
            continue
        block.require_width(len(names), f"global.columns names {' '.join(names)}.")
        columns = dict(zip(names, block.columns(), strict=True))
        columns.setdefault("ID", tuple(str(word + 1) for word in range(len(block.rows))))
        usual = (columns.pop(name, (EMPTY,) * len(block.rows)) for name in _TEN)
        block.rows = [list(cells) for cells in zip(*usual, strict=True)]
        yield block, {"names": names, "cells": columns}


def write(sentences: Iterable[Sentence], losses: Losses) -> Iterator[str]:
    """The columns are those of the input, and then any of the ten that have since been filled."""
    first, sentences = look_ahead(sentences)
    names = [name for sentence in first for name in sentence.plus.get("names", _TEN)] or _TEN
    names = list(
        dict.fromkeys(names + [name for s in first for name in _filled(s) if name != "ID"])
    )
    yield f"# global.columns = {' '.join(names)}\n"
    for sentence in sentences:
        columns = _filled(sentence)
        for name in columns.keys() - {"ID", *names}:
            losses.add(f"sentences' {name}, as the first sentences had no such column")
        cells = (columns.get(name, [EMPTY] * len(sentence.lines)) for name in names)
        comments = (line for line in sentence.comments if not COLUMNS_HEADER.fullmatch(line))
        yield block_text(comments, zip(*cells, strict=True))


def _filled(sentence: Sentence) -> dict[str, list[str]]:
    columns = dict(zip(_TEN, zip(*sentence.lines, strict=True), strict=True))
    return {
        name: list(cells)
        for name, cells in (columns | sentence.plus.get("cells", {})).items()
        if len(cells) == len(sentence.lines) and set(cells) != {EMPTY}
    }
