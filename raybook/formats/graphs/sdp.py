"""The tabular format of the SemEval 2014 and 2015 tasks on semantic dependency parsing.

The columns are ID FORM LEMMA POS TOP PRED, then FRAME (2015 only), then one for each predicate.
"""

from collections.abc import Iterable, Iterator, Sequence

from raybook.corpus.notes import Notes, notes_of, pack
from raybook.formats.base.format import Format
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import Row, filled, known
from raybook.formats.base.source import Source, batched
from raybook.formats.graphs.argument_columns import argument_columns, read_arguments
from raybook.formats.graphs.blocks import Block, block_text, read_blocks
from raybook.formats.graphs.sniffing import SDP_HEADER, looks_like

NAME = "sdp"

_UNPARSED_WIDTH = 4
_TOP, _PRED, _FRAME = 4, 5, 6
_FIXED_WIDTH = {2014: 6, 2015: 7}


def read(source: Source) -> Iterator[Row]:
    layout = None
    for block in read_blocks(source.lines):
        headers = [header for line in block.comments if (header := SDP_HEADER.fullmatch(line))]
        layout = int(headers[-1][1]) if headers else layout or _guess_layout(block)
        yield _read_sentence(block, layout)


def _guess_layout(block: Block) -> int:
    """Files of 2014 have no header, but neither has a piece cut from a file of 2015."""
    predicates = sum(cells[_PRED : _PRED + 1] == ["+"] for cells in block.rows)
    width = _FIXED_WIDTH[2015] + predicates
    return 2015 if 2 * sum(len(cells) == width for cells in block.rows) > len(block.rows) else 2014


def _read_sentence(block: Block, layout: int) -> Row:
    for word in range(len(block.rows)):
        block.require_number(word, word + 1)
    if len(block.rows[0]) <= _UNPARSED_WIDTH:
        block.require_width(_UNPARSED_WIDTH, "An unparsed sentence has ID, FORM, LEMMA and POS.")
        row = {}
    else:
        row = _read_graph(block, layout)
    _, row["tokens"], lemmas, pos = zip(*(c[:_UNPARSED_WIDTH] for c in block.rows), strict=True)
    row["lemmas"], row["pos"] = known(lemmas), known(pos)

    comments = [line for line in block.comments if not SDP_HEADER.fullmatch(line)]
    row["id"] = comments.pop()[1:].strip() if comments else None
    notes: Notes = {"layout": layout} if layout == 2014 else {}
    if comments:
        notes["comments"] = comments
    row["source_notes"] = pack(NAME, notes) if notes else None
    return row


def _read_graph(block: Block, layout: int) -> Row:
    tops, predicates = _flagged(block, _TOP, "TOP"), _flagged(block, _PRED, "PRED")
    fixed = _FIXED_WIDTH[layout]
    block.require_width(
        fixed + len(predicates),
        f"SDP {layout} has {fixed}, and one more for each of this sentence's "
        f"{len(predicates)} predicates (a + in column 6).",
    )
    columns = block.columns()
    arcs = read_arguments(block, predicates, columns[fixed:])
    idle = sorted(set(predicates).difference(link["head"] for link in arcs))
    return {
        "arcs": arcs,
        "tops": tops,
        "frames": known(columns[_FRAME]) if layout == 2015 else None,
        # The official scorer counts a word marked as a predicate even if it has no arguments.
        "source_graph_notes": pack(NAME, {"idle_predicates": idle}) if idle else None,
    }


def _flagged(block: Block, column: int, name: str) -> list[int]:
    flags = [cells[column].strip() if column < len(cells) else "-" for cells in block.rows]
    for word, flag in enumerate(flags):
        if flag not in ("+", "-"):
            raise block.error(
                word, f"column {column + 1} ({name}) must be + or -, but is {flag[:40]!r}."
            )
    return [word for word, flag in enumerate(flags) if flag == "+"]


def write(rows: Iterable[Row], losses: Losses) -> Iterator[str]:
    layout = None
    for row in rows:
        notes = notes_of(NAME, row["source_notes"])
        if layout is None:
            layout = 2014 if notes.get("layout") == 2014 and not row["frames"] else 2015
            if layout == 2015:
                yield "#SDP 2015\n"
        columns = [
            map(str, range(1, len(row["tokens"]) + 1)),
            *(losses.cells(filled(row, name)) for name in ("tokens", "lemmas", "pos")),
        ]
        if row["arcs"] is not None:
            columns += _graph_columns(row, layout, losses)
        comments = [*notes.get("comments", ()), "#" + losses.cell(row["id"])]
        yield block_text(comments, zip(*columns, strict=True))
    if layout is None:
        yield "#SDP 2015\n"


def _graph_columns(row: Row, layout: int, losses: Losses) -> list[Sequence[str]]:
    words = range(len(row["tokens"]))
    idle = notes_of(NAME, row["source_graph_notes"]).get("idle_predicates", ())
    arguments = argument_columns(row, idle, losses)
    flags = [
        ["+" if w in chosen else "-" for w in words] for chosen in (row["tops"] or (), arguments)
    ]
    frames = [losses.cells(filled(row, "frames"))] if layout == 2015 else []
    losses.add("sentences' frames, in the 2014 layout", layout == 2014 and bool(row["frames"]))
    return [*flags, *frames, *arguments.values()]


SDP = Format(
    NAME,
    "SDP",
    (".sdp",),
    read=batched(read),
    recognises=looks_like(NAME),
    write=write,
    holds=("id", "lemmas", "pos", "frames", "arcs"),
)
