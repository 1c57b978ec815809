"""Reading the treebanked items of a Redwoods profile."""

import gzip
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from delphin import tsdb
from delphin.tokens import YYTokenLattice

# A leaf of a derivation, and the character offsets in its token feature structures.
LEAF = re.compile(r'\(("(?:[^"\\]|\\.)*"(?: \d+ "(?:[^"\\]|\\.)*")+)\)')
OFFSET = re.compile(r'\+(?:FROM|TO) (?:#\d+=)?\\"(\d+)\\"')


class UnusableError(Exception):
    """An item or profile that cannot be converted; the message says why."""


@dataclass(frozen=True)
class Item:
    """The fields of a treebanked item, as the profile stores them."""

    id: str
    text: str
    tokens: str
    derivation: str
    mrs: str


@dataclass(frozen=True)
class Token:
    """A token with its character span."""

    form: str
    pos: str
    start: int
    end: int


def read_table(erg: Path, profile: str, name: str) -> list[dict[str, str]]:
    """Return the rows of a profile's table, keyed by the column names in its schema."""
    folder = erg / "tsdb/gold" / profile
    if not (folder / "relations").is_file():
        raise UnusableError(f"{folder} is no profile. Name a checkout of the grammar.")
    schema = (folder / "relations").read_text("utf-8")
    block = f"\n{schema}".split(f"\n{name}:\n")[1].split("\n\n")[0]
    columns = [line.split()[0] for line in block.splitlines()]
    data = gzip.decompress((folder / f"{name}.gz").read_bytes()).decode()
    return [
        {column: value or "" for column, value in zip(columns, tsdb.split(line), strict=True)}
        for line in data.split("\n")
        if line
    ]


def read_items(erg: Path, profile: str) -> Iterator[Item]:
    """Yield the items that have a gold result, in the profile's order."""
    results = {row["parse-id"]: row for row in read_table(erg, profile, "result")}
    parses = {row["i-id"]: row for row in read_table(erg, profile, "parse")}
    for item in read_table(erg, profile, "item"):
        parse = parses.get(item["i-id"])
        if parse and (result := results.get(parse["parse-id"])):
            yield Item(
                item["i-id"], item["i-input"], parse["p-input"], result["derivation"], result["mrs"]
            )


def read_tokens(p_input: str) -> list[Token]:
    """Return the tagged tokens of a YY token lattice."""
    lattice = YYTokenLattice.from_string(p_input).tokens
    if not lattice or not all(token.pos and token.lnk and token.form for token in lattice):
        raise UnusableError("no tagged tokens")
    return [
        Token(re.sub(r"\s", "_", re.sub(r"\\(.)", r"\1", t.form)), t.pos[0][0], *t.lnk.data)
        for t in lattice
    ]


def read_words(derivation: str, tokens: list[Token]) -> list[list[int]]:
    """Return the token positions that each lexical entry of the derivation covers."""
    words = []
    for leaf in LEAF.findall(derivation):
        if offsets := [int(offset) for offset in OFFSET.findall(leaf)]:
            words.append(covered(tokens, min(offsets), max(offsets)))
    return words


def covered(tokens: list[Token], start: int, end: int) -> list[int]:
    """Return the positions of the tokens that overlap a character span."""
    return [i for i, token in enumerate(tokens) if token.start < end and start < token.end]
