"""Mentions in CoNLL-U's MISC column, in the bracket notation of Universal Anaphora and CorefUD.

`Entity=(3-ORG-name-Acme-Acme` opens a mention and `Entity=3)` closes it. The comment `HEADER`
names the fields. The first, `GRP`, is equal for the mentions of one entity within a document.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from urllib.parse import unquote

from raybook.formats.base.rows import EMPTY, Row, is_number

HEADER = "# global.Entity = GRP-etype-kind-name-term"

_KEY = "Entity="
_FIELDS = ("type", "kind", "name", "term")
_BRACKET = re.compile(r"\((?P<opening>[^()]+)(?P<is_closed>\))?|(?P<closing>[^()]+)\)")
_RESERVED = re.compile(r"[-()|=%\s\0]")


def read_mentions(misc: Sequence[str]) -> list[Row]:
    """Raises ValueError, with a reason fit for a user, if the brackets do not pair."""
    mentions: list[Row] = []
    unclosed: defaultdict[str, list[Row]] = defaultdict(list)
    for word, cell in enumerate(misc):
        value = next((item for item in cell.split("|") if item.startswith(_KEY)), "")
        for bracket in _BRACKET.finditer(value, len(_KEY)):
            if not bracket["opening"]:
                if not unclosed[bracket["closing"]]:
                    raise ValueError(f"token {word + 1} closes a mention that none has opened")
                unclosed[bracket["closing"]].pop()["end"] = word + 1
                continue
            group, *values = bracket["opening"].split("-")
            mention: Row = {
                name: unquote(it) for name, it in zip(_FIELDS, values, strict=False) if it
            }
            mention |= {"start": word, "end": word + 1}
            mentions.append(mention | {"entity": int(group) if is_number(group) else None})
            if not bracket["is_closed"]:
                unclosed[group].append(mentions[-1])
    if any(unclosed.values()):
        raise ValueError("a mention is not closed within its sentence")
    return mentions


def with_mentions(misc: Sequence[str], mentions: list[Row], numbers: Iterator[int]) -> list[str]:
    """MISC with these mentions in place of any others. `numbers` tell the unresolved ones apart."""
    opening, single, closing = ([""] * len(misc) for _ in range(3))
    for mention in sorted(mentions, key=lambda mention: (mention["start"], -mention["end"])):
        group = f"u{next(numbers)}" if mention["entity"] is None else str(abs(mention["entity"]))
        fields = "-".join([group, *(_escaped(mention[name] or "") for name in _FIELDS)]).rstrip("-")
        first, last = mention["start"], mention["end"] - 1
        if first == last:
            single[first] += f"({fields})"
        else:
            opening[first] += f"({fields}"
            closing[last] = f"{group}){closing[last]}"
    return list(map(_cell, misc, opening, single, closing))


def _cell(misc: str, opening: str, single: str, closing: str) -> str:
    # A closing bracket straight after an opening one would be read as a part of it.
    value = closing + opening + single if opening else single + closing
    if not value and _KEY not in misc:
        return misc
    others = [item for item in misc.split("|") if item != EMPTY and not item.startswith(_KEY)]
    return "|".join([_KEY + value] * bool(value) + others) or EMPTY


def _escaped(value: str) -> str:
    return _RESERVED.sub(lambda found: "".join(f"%{byte:02X}" for byte in found[0].encode()), value)
