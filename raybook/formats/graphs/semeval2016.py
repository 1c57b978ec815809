"""The CoNLL-X layout of SemEval-2016 Task 9, in which a word has a row for each of its heads."""

from collections.abc import Iterable, Iterator, Sequence

from raybook.corpus.notes import notes_of, pack
from raybook.formats.base.format import Format
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import EMPTY, Row, with_empty_graphs
from raybook.formats.base.source import Source, batched
from raybook.formats.graphs.blocks import Block, block_text, read_blocks
from raybook.formats.graphs.head_lists import Heads, head_lists, is_head, read_graph
from raybook.formats.graphs.sniffing import looks_like
from raybook.formats.graphs.word_columns import WordColumns

NAME = "semeval2016"

_HEAD, _LABEL = 6, 7
_COLUMNS = WordColumns(
    width=10, places={"tokens": (1,), "lemmas": (2,), "pos": (4, 3)}, graph=(_HEAD, _LABEL)
)
_TOP_LABEL = "Root"


def read(source: Source) -> Iterator[Row]:
    return with_empty_graphs(map(_read_sentence, read_blocks(source.lines)))


def _read_sentence(block: Block) -> Row:
    block.require_width(_COLUMNS.width, f"SemEval-2016 has ten. Write {EMPTY} in an empty one.")
    length = len({cells[0] for cells in block.rows})
    words: list[list[str]] = []
    lists: list[Heads] = []
    odd_rows = []  # in the task's own data, the rows of one word may disagree on its tag
    for place, cells in enumerate(block.rows):
        if not words or cells[0] != words[-1][0]:
            block.require_number(place, len(words) + 1)
            words.append(cells)
            lists.append([])
        elif cells[1] != words[-1][1]:
            raise block.error(
                place, f"token {len(words)} has another form here. A blank line ends each sentence."
            )
        elif _description(cells) != _description(words[-1]):
            odd_rows.append(cells)
        if is_head(cells[_HEAD], length):
            lists[-1].append((cells[_HEAD], cells[_LABEL]))
        elif cells[_HEAD] != EMPTY:
            raise block.error(
                place, f"HEAD is {cells[_HEAD][:40]!r}, but must be {EMPTY} or from 0 to {length}."
            )
    row, notes = _COLUMNS.read(list(zip(*words, strict=True)))
    if block.comments:
        notes["comments"] = block.comments
    row["source_notes"] = pack(NAME, notes)
    return row | read_graph(NAME, lists, _TOP_LABEL, odd_rows=odd_rows) if any(lists) else row


def _description(cells: Sequence[str]) -> tuple[str, ...]:
    return (*cells[:_HEAD], *cells[_LABEL + 1 :])


def _identity(cells: Sequence[str]) -> tuple[str, ...]:
    return (*cells[:2], cells[_HEAD], cells[_LABEL])


def write(rows: Iterable[Row], losses: Losses) -> Iterator[str]:
    for row in rows:
        notes = notes_of(NAME, row["source_notes"])
        words = zip(*_COLUMNS.write(row, notes, losses), strict=True)
        lines = (
            (*cells[:_HEAD], head, losses.cell(label), *cells[_LABEL + 1 :])
            for cells, heads in zip(words, head_lists(NAME, row, _TOP_LABEL), strict=True)
            for head, label in heads or [(EMPTY, EMPTY)]
        )
        odd_rows = notes_of(NAME, row["source_graph_notes"]).get("odd_rows", ())
        odd = {_identity(cells): cells for cells in odd_rows}
        yield block_text(notes.get("comments", []), (odd.get(_identity(c), c) for c in lines))


SEMEVAL_2016 = Format(
    NAME,
    "SemEval-2016",
    (".conll",),
    read=batched(read),
    recognises=looks_like(NAME),
    shares_extensions=True,
    write=write,
    holds=("lemmas", "pos", "arcs"),
)
