"""The bands under a sentence's words that mark its mentions. An entity keeps one colour."""

import zlib
from collections.abc import Iterator
from typing import NamedTuple

from raybook.corpus.schema import MENTIONS
from raybook.drawing.lettering import escaped, shortened, width
from raybook.formats.base.rows import Row

BAND_HEIGHT = 20
_SIZE, _COLOURS = 11, 6  # as in figure.css
_PADDING = 12


class Band(NamedTuple):
    first: int
    last: int
    caption: str
    colour: str

    def widen(self, widths: list[float]) -> None:
        """Make the words wide enough for the caption."""
        words = range(self.first, self.last + 1)
        lack = width(self.caption, _SIZE) + _PADDING - sum(widths[word] for word in words)
        for word in words:
            widths[word] += max(lack, 0) / len(words)

    def drawn(self, left: float, right: float, y: int) -> str:
        return (
            f'<g class="mention {self.colour}"><title>{escaped(self.caption)}</title>'
            f'<rect x="{left:.1f}" y="{y + 3}" width="{right - left:.1f}" '
            f'height="{BAND_HEIGHT - 3}" rx="4"/>'
            f'<text x="{(left + right) / 2:.1f}" y="{y + 15}">{escaped(self.caption)}</text></g>'
        )


def bands_of(row: Row) -> Iterator[Band]:
    """An unresolved pronoun gets none, and of two mentions that overlap only the first."""
    reached = 0
    for mention in sorted(row.get(MENTIONS) or (), key=lambda it: it["start"]):
        start, end, name = mention["start"], mention["end"], mention["name"] or mention["term"]
        is_spelt_out = name and name.replace(" ", "") == "".join(row["tokens"][start:end])
        parts = [name and not is_spelt_out and shortened(name), mention["type"]]
        if start >= reached and (name or mention["type"]):
            caption = " · ".join(shortened(part) for part in parts if part) or shortened(name)
            # By name, since an entity's number holds only within its document.
            colour = f"entity{zlib.crc32(name.encode()) % _COLOURS}" if name else "value"
            yield Band(start, end - 1, caption, colour)
            reached = end
