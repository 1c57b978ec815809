"""One sentence as SVG elements. `figure.css` gives them their colours and dashes."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from raybook.drawing.layout import Layout, Route, lay_out
from raybook.drawing.lettering import escaped, runs_right_to_left, shortened, width
from raybook.drawing.marks import Mark, Verdict, marks_of
from raybook.drawing.mentions import BAND_HEIGHT, Band, bands_of
from raybook.drawing.sides import ABOVE, BELOW
from raybook.formats.base.rows import Row

MAX_ITEMS = 2000  # tokens, or arcs and tops, of one sentence

_WORD_SIZE, _SMALL_SIZE = 16, 11  # as in figure.css
_LEVEL_HEIGHT, _FIRST_LEVEL = 25, 30
_LABEL_HEIGHT = 17
_BEND = 14
_ARROW = 7
_SIGNS = {Verdict.MISSING: "− ", Verdict.WRONG: "× "}


class Figure(NamedTuple):
    """The elements lie between (0, 0) and (width, height)."""

    elements: str
    width: int
    height: int
    text: str
    right_to_left: bool
    verdicts: Counter[Verdict]
    remark: str = ""
    events: Sequence[Sequence[str]] = ()  # the cells of a table to stand under the drawing


def draw(row: Row, gold: Row | None = None) -> Figure:
    tokens = row["tokens"]
    text, mirrored = shortened(" ".join(tokens), 2000), runs_right_to_left(tokens)
    links = [len(r["arcs"] or ()) + len(r["tops"] or ()) for r in (row, gold) if r]
    if max(len(tokens), *links) > MAX_ITEMS:
        remark = f"not drawn: over the limit of {MAX_ITEMS:,} tokens or arcs"
        return Figure("", 0, 0, text, mirrored, Counter(), remark)

    marks = marks_of(row, gold)
    tags = row["pos"] or [""] * len(tokens)
    widths, bands = list(map(_word_width, tokens, tags)), list(bands_of(row))
    for band in bands:
        band.widen(widths)
    layout = lay_out(widths, marks, [label_width(mark) for mark in marks])
    above, below = (_page_height(layout, side) for side in (ABOVE, BELOW))
    under_words = above + (46 if any(tags) else 32)
    canvas = _Canvas(layout, above, under_words, under_words + BAND_HEIGHT * bool(bands), mirrored)
    tops = {mark.dependent for mark in marks if mark.head is None and gold is None}
    elements = [_word(canvas, row, word, tags[word], word in tops) for word in range(len(tokens))]
    elements += [_band(canvas, band) for band in bands]
    elements += [_link(canvas, route, tokens) for route in layout.routes]
    return Figure(
        "\n".join(elements),
        round(layout.width + 1),
        canvas.bottom + below,
        text,
        mirrored,
        Counter(mark.verdict for mark in marks),
        "not parsed" if row["arcs"] is None else "",
    )


def label_width(mark: Mark) -> float:
    text = _SIGNS.get(mark.verdict, "") + shortened(mark.label)
    if mark.verdict is Verdict.MISLABELLED:
        text += " " + shortened(mark.gold_label)
    return width(text, _SMALL_SIZE, monospaced=True) + 12


def label(mark: Mark, x: float, y: float) -> str:
    """A mark's label, centred on a point. Its sign or its struck-out half gives the verdict."""
    text = _SIGNS.get(mark.verdict, "") + escaped(shortened(mark.label))
    if mark.verdict is Verdict.MISLABELLED:
        text = f'<tspan class="struck">{text}</tspan> {escaped(shortened(mark.gold_label))}'
    box = label_width(mark)
    return (
        f'<rect x="{x - box / 2:.1f}" y="{y - _LABEL_HEIGHT / 2:.1f}" width="{box:.1f}" '
        f'height="{_LABEL_HEIGHT}" rx="{_LABEL_HEIGHT / 2}"/>'
        f'<text x="{x:.1f}" y="{y + 4:.1f}">{text}</text>'
    )


class _Canvas(NamedTuple):
    layout: Layout
    top: int  # of the words
    under_words: int
    bottom: int  # of the mentions' bands, if there are any
    mirrored: bool

    def x(self, position: float) -> float:
        return self.layout.width - position if self.mirrored else position


def _word_width(token: str, tag: str) -> float:
    tag_width = width(shortened(tag), _SMALL_SIZE, monospaced=True)
    return max(width(shortened(token), _WORD_SIZE), tag_width, 12) + 16


def _rise(level: int) -> int:
    return _FIRST_LEVEL + (level - 1) * _LEVEL_HEIGHT


def _page_height(layout: Layout, side: int) -> int:
    levels = [route.level for route in layout.routes if route.mark.side == side]
    return _rise(max(levels)) + _LABEL_HEIGHT // 2 + 2 if levels else 1


def _word(canvas: _Canvas, row: Row, word: int, tag: str, is_top: bool) -> str:
    x, box = canvas.x(canvas.layout.centres[word]), canvas.layout.widths[word]
    token = row["tokens"][word]
    facts = [f"{token}[{word}]"]
    facts += [f"{name}: {row[f'{name}s'][word]}" for name in ("lemma", "frame") if row[f"{name}s"]]
    tag = (
        tag
        and f'<text class="tag" x="{x:.1f}" y="{canvas.top + 38}">{escaped(shortened(tag))}</text>'
    )
    return (
        f'<g class="word{" top" * is_top}"><title>{escaped(" · ".join(facts))}</title>'
        f'<rect x="{x - box / 2:.1f}" y="{canvas.top}" width="{box:.1f}" '
        f'height="{canvas.under_words - canvas.top}" rx="7"/>'
        f'<text x="{x:.1f}" y="{canvas.top + 21}">{escaped(shortened(token))}</text>{tag}</g>'
    )


def _band(canvas: _Canvas, band: Band) -> str:
    centres, widths = canvas.layout.centres, canvas.layout.widths
    edges = centres[band.first] - widths[band.first] / 2, centres[band.last] + widths[band.last] / 2
    left, right = sorted(map(canvas.x, edges))
    return band.drawn(left, right, canvas.under_words)


def _link(canvas: _Canvas, route: Route, tokens: list[str]) -> str:
    mark = route.mark
    outward, base = (-1, canvas.top - 1) if mark.side == ABOVE else (1, canvas.bottom + 1)
    y, neck = base + outward * (_rise(route.level) - 1), base + outward * _ARROW
    start, end, *stretch = (
        canvas.x(canvas.layout.x(port)) for port in (route.left, route.right, *route.stretch)
    )
    if mark.head is None:
        line = f"M{end:.1f} {y}V{neck}"
    else:
        if mark.head > mark.dependent:
            start, end = end, start
        bend, shoulder = (_BEND if start < end else -_BEND), y - outward * _BEND
        line = (
            f"M{start:.1f} {base}V{shoulder}Q{start:.1f} {y} {start + bend:.1f} {y}"
            f"H{end - bend:.1f}Q{end:.1f} {y} {end:.1f} {shoulder}V{neck}"
        )
    kind = "top" if mark.head is None else "above" if mark.side == ABOVE else "below"
    return (
        f'<g class="link {kind} {mark.verdict}"><title>{escaped(_told(mark, tokens))}</title>'
        f'<path class="line" d="{line}"/>'
        f'<path class="arrow" d="M{end:.1f} {base + outward}L{end - 3:.1f} {neck}h6z"/>'
        f"{label(mark, sum(stretch) / 2, y)}</g>"
    )


def _told(mark: Mark, tokens: list[str]) -> str:
    head = "" if mark.head is None else f"{shortened(tokens[mark.head])} "
    told = f"{head}-{mark.label}-> {shortened(tokens[mark.dependent])}"
    if mark.verdict is Verdict.MISLABELLED:
        return f"{told}: gold has {mark.gold_label}"
    return told if mark.verdict is Verdict.UNJUDGED else f"{told}: {mark.verdict}"
