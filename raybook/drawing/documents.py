"""Figures as whole documents, which run no script and load nothing."""

import base64
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from raybook.drawing.event_table import html_table, svg_table
from raybook.drawing.figure import Figure
from raybook.drawing.legend import KEY_HEIGHT, legend, summary
from raybook.drawing.lettering import escaped, shortened, width

Named = Sequence[tuple[str, Figure]]

_MARGIN = 24
_CAPTION_HEIGHT = 28


def svg_document(figures: Named, note: str = "") -> str:
    """Figures one below the other. The picture has its own paper, so any background suits it."""
    rows: list[tuple[str, float, int]] = []  # elements, width, height with the space below
    if keys := legend(figure for _, figure in figures):
        starts = [sum(key.width for key in keys[:index]) for index in range(len(keys) + 1)]
        moved = (_moved(key.elements, x, 0) for key, x in zip(keys, starts, strict=False))
        rows.append(("".join(moved), starts[-1], KEY_HEIGHT + _MARGIN))
    for name, figure in figures:
        parts = [shortened(name), summary(figure)] if len(figures) > 1 else [figure.remark]
        if caption := " · ".join(filter(None, parts)):
            rows.append(_caption(caption))
        rows.append((figure.elements, figure.width, figure.height + _MARGIN))
        if figure.events:
            elements, across, down = svg_table(figure.events)
            rows.append((elements, across, down + _MARGIN))
    if note:
        rows.append(_caption(note))

    body, y = [], _MARGIN
    for elements, _, height in rows:
        body.append(_moved(elements, _MARGIN, y))
        y += height
    across = round(max(row[1] for row in rows)) + 2 * _MARGIN
    title = figures[0][1].text if len(figures) == 1 else f"{len(figures):,} semantic graphs"
    paper = f'<rect class="paper" x=".5" y=".5" width="{across - 1}" height="{y - 1}" rx="12"/>'
    inside = "\n".join([f"<style>\n{_style('figure')}</style>", paper, *body])
    return _svg(f"<title>{escaped(title)}</title>\n{inside}", across, y) + "\n"


def html_document(figures: Named, title: str, note: str = "") -> str:
    keys = legend(figure for _, figure in figures)
    count = f"{len(figures):,} sentence{'s' * (len(figures) != 1)}"
    cards = "\n".join(_card(name, figure) for name, figure in figures)
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{escaped(title)} · raybook</title>
<style>
{_style("figure")}{_style("page")}</style>
</head>
<body>
<header>
<h1>{escaped(title)}</h1>
<p>{escaped(note) or count}</p>
<label><input type="checkbox" id="fit"> Fit to width</label>
<div class="legend">{"".join(_svg(key.elements, key.width, KEY_HEIGHT) for key in keys)}</div>
</header>
<main>
{cards}
</main>
</body>
</html>
"""


def notebook_fragment(figure: Figure) -> str:
    """An image that scrolls. Notebooks strip inline SVG from a file that is not yet trusted."""
    image = base64.b64encode(svg_document([("", figure)]).encode()).decode()
    return (
        '<div style="overflow-x: auto"><img style="max-width: none" '
        f'alt="{escaped(figure.text)}" src="data:image/svg+xml;base64,{image}"></div>'
    )


def _card(name: str, figure: Figure) -> str:
    direction = "rtl" if figure.right_to_left else "ltr"
    return (
        f"<section><h2><bdi>{escaped(name)}</bdi> <span>{summary(figure)}</span></h2>\n"
        f'<p dir="{direction}">{escaped(figure.text)}</p>\n'
        f'<div class="book" dir="{direction}" tabindex="0">'
        f"{_svg(figure.elements, figure.width, figure.height)}</div>"
        f"{html_table(figure.events) if figure.events else ''}</section>"
    )


def _caption(text: str) -> tuple[str, float, int]:
    return f'<text class="note" y="12">{escaped(text)}</text>', width(text, 13), _CAPTION_HEIGHT


def _moved(elements: str, x: int, y: int) -> str:
    return f'<g transform="translate({x} {y})">\n{elements}\n</g>'


def _svg(elements: str, across: int, down: int) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="raybook" width="{across}" '
        f'height="{down}" viewBox="0 0 {across} {down}">\n{elements}\n</svg>'
    )


@cache
def _style(name: str) -> str:
    return files("raybook.drawing").joinpath(f"{name}.css").read_text("utf-8")
