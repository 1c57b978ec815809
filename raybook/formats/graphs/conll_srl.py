"""The CoNLL-2008 and 2009 formats: a syntactic tree, then predicates and their arguments."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from raybook.corpus.notes import notes_of, pack
from raybook.formats.base.format import Format
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import EMPTY, Row, filled, known, with_empty_graphs
from raybook.formats.base.source import Source, batched
from raybook.formats.graphs.argument_columns import argument_columns, read_arguments
from raybook.formats.graphs.blocks import Block, block_text, read_blocks
from raybook.formats.graphs.sniffing import looks_like
from raybook.formats.graphs.word_columns import WordColumns


@dataclass(frozen=True)
class Wrapping:
    name: str
    title: str
    words: WordColumns
    shortest: int  # the tasks' test input stops before the columns that are to be predicted
    flags_predicates: bool  # a FILLPRED column before PRED

    @property
    def frame_column(self) -> int:
        return self.words.width + self.flags_predicates

    def format(self, *extensions: str) -> Format:
        return Format(
            self.name,
            self.title,
            extensions,
            read=batched(self.read),
            recognises=looks_like(self.name),
            write=self.write,
            holds=("lemmas", "pos", "frames", "arcs", "tree_heads"),
        )

    def read(self, source: Source) -> Iterator[Row]:
        return with_empty_graphs(map(self._read_sentence, read_blocks(source.lines)))

    def _read_sentence(self, block: Block) -> Row:
        fixed, width = self.frame_column + 1, len(block.rows[0])
        predicates = [
            word
            for word, cells in enumerate(block.rows)
            if len(cells) >= fixed and cells[self.frame_column] != EMPTY
        ]
        block.require_width(
            width if self.shortest <= width < fixed else fixed + len(predicates),
            f"{self.title} has {fixed}, and one more for each of this sentence's "
            f"{len(predicates)} predicates (a value in column {fixed}).",
        )
        for word in range(len(block.rows)):
            block.require_number(word, word + 1)
        columns = block.columns() + [(EMPTY,) * len(block.rows)] * (fixed - width)

        row, notes = self.words.read(columns)
        if block.comments:
            notes["comments"] = block.comments
        if width < fixed:
            notes["width"] = width
        row["source_notes"] = pack(self.name, notes)
        if predicates:
            row["arcs"], row["tops"] = read_arguments(block, predicates, columns[fixed:]), []
            row["frames"] = columns[self.frame_column]
        flags = columns[self.words.width]
        if self.flags_predicates and not predicates and known(flags):
            row["source_graph_notes"] = pack(self.name, {"flags": flags})
        return row

    def write(self, rows: Iterable[Row], losses: Losses) -> Iterator[str]:
        for row in rows:
            notes = notes_of(self.name, row["source_notes"])
            columns = self.words.write(row, notes, losses)
            frames = list(filled(row, "frames"))
            framed = [word for word, frame in enumerate(frames) if frame != EMPTY]
            arguments = argument_columns(row | {"arcs": row["arcs"] or []}, framed, losses)
            for head in arguments.keys() - framed:
                # Only a value in PRED makes a word a predicate.
                frames[head] = row["tokens"][head].strip("_ ") or "-"
                losses.add("predicates without a frame, given their token as one")
            losses.add("tops", len(row["tops"] or ()))
            if self.flags_predicates:
                given = notes_of(self.name, row["source_graph_notes"]).get("flags", ())
                flags = ["Y" if word in arguments else EMPTY for word in range(len(frames))]
                columns.append(given if len(given) == len(flags) and not arguments else flags)
            columns += [losses.cells(frames), *arguments.values()]
            width = notes.get("width") if row["arcs"] is None else None
            yield block_text(notes.get("comments", []), zip(*columns[:width], strict=True))


# Predicted lemmas, tags and trees come first: they are what a parser has at test time.
_2008 = Wrapping(
    "conll2008",
    "CoNLL-2008",
    WordColumns(
        width=10,
        places={
            "tokens": (5, 1),
            "lemmas": (6, 2),
            "pos": (7, 4, 3),
            "tree_heads": (8,),
            "tree_labels": (9,),
        },
    ),
    shortest=8,
    flags_predicates=False,
)
_2009 = Wrapping(
    "conll2009",
    "CoNLL-2009",
    WordColumns(
        width=12,
        places={
            "tokens": (1,),
            "lemmas": (3, 2),
            "pos": (5, 4),
            "tree_heads": (9, 8),
            "tree_labels": (11, 10),
        },
    ),
    shortest=12,
    flags_predicates=True,
)
CONLL_2008 = _2008.format(".conll08", ".conll2008")
CONLL_2009 = _2009.format(".conll09", ".conll2009")
