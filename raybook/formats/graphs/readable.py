"""A graph as text for people: the sentence, its tops, then an arc a line."""

import re
from collections.abc import Iterable, Iterator

from rich.cells import cell_len, set_cell_size

from raybook.formats.base.format import Format
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import Row

# A terminal would obey these, not show them.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def write(rows: Iterable[Row], losses: Losses) -> Iterator[str]:
    return (readable(row) + "\n\n" for row in rows)


def readable(row: Row) -> str:
    tokens = [visible(token) for token in row["tokens"]]
    words = [f"{token}[{number}]" for number, token in enumerate(tokens)]
    arcs = sorted(row["arcs"] or (), key=lambda arc: (arc["head"], arc["dependent"]))
    links = [("", "top", words[top]) for top in row["tops"] or ()]
    links += [(words[a["head"]], visible(a["label"]), words[a["dependent"]]) for a in arcs]

    head_width = max((cell_len(head) for head, _, _ in links), default=0)
    label_width = max((cell_len(label) for _, label, _ in links), default=0)
    lines = [" ".join(tokens)]
    for head, label, dependent in links:
        arrow = f"-{label}{'-' * (label_width - cell_len(label))}->"
        lines.append(f"  {set_cell_size(head, head_width)} {arrow} {dependent}")
    return "\n".join(lines)


def visible(text: str) -> str:
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


READABLE = Format("readable", "readable text", write=write)
