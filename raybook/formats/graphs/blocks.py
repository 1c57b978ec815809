"""The shape that SDP and the CoNLL family share: comments, rows of columns, then a blank line."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from raybook.errors import InputError
from raybook.formats.streams.lines import Lines

MAX_SENTENCE_CHARACTERS = 1 << 26
MAX_SENTENCE_LINES = 100_000


@dataclass
class Block:
    """One sentence: its comments, with their `#`, and at least one row of cells."""

    source: Lines
    comments: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    line_numbers: list[int] = field(default_factory=list)

    def error(self, row: int, problem: str) -> InputError:
        return self.source.error(self.line_numbers[row], problem)

    def require_width(self, width: int, explanation: str) -> None:
        for row, cells in enumerate(self.rows):
            if len(cells) != width:
                raise self.error(
                    row, f"expected {width} columns but found {len(cells)}. {explanation}"
                )

    def require_number(self, row: int, expected: int) -> None:
        if (found := self.rows[row][0]).strip() != str(expected):
            raise self.error(
                row,
                f"expected token number {expected} but found {found[:40]!r}. Tokens count from 1, "
                "and a blank line ends each sentence.",
            )

    def columns(self) -> list[tuple[str, ...]]:
        return list(zip(*self.rows, strict=True))


def read_blocks(lines: Lines) -> Iterator[Block]:
    """The sentences of a file. Comments belong to the rows that follow them."""
    block, size = Block(lines), 0
    for number, line in lines:
        content = line.strip(" \t")
        is_comment = content.startswith("#")
        if block.rows and (is_comment or not content):
            yield block
            block, size = Block(lines), 0
        if is_comment:
            block.comments.append(line.lstrip(" \t"))
        elif "\t" in content:
            block.rows.append(content.split("\t"))
            block.line_numbers.append(number)
        elif content:
            raise lines.error(
                number, f"columns must be separated by tabs, but {content[:40]!r} has none."
            )
        size += len(content)
        if size > MAX_SENTENCE_CHARACTERS or len(block.rows) > MAX_SENTENCE_LINES:
            raise lines.error(
                number,
                f"the sentence is over the limit of {MAX_SENTENCE_LINES:,} lines or "
                f"{MAX_SENTENCE_CHARACTERS:,} characters. End each sentence with a blank line.",
            )
    if block.rows:
        yield block


def block_text(comments: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """A sentence as it stands in a file, with the blank line that ends it."""
    return "\n".join([*comments, *map("\t".join, rows)]) + "\n\n"
