"""The made-up passages of `passages.txt` with random names, laid out as the corpora are."""

import random
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_STEMS = """
    Alder Benmore Corvin Dalby Eastlake Farrow Glenrock Halden Ivers Jarrow Kestrel Lomax Marden
    Norvik Orwin Pelham Quarrie Redfern Selkirk Tamar Ulden Vantor Westmark Yarrow Zenda"""
_CHOICES = {
    "OP": (
        _STEMS,
        "Corp Inc. Ltd Group Motors Systems Holdings Bank Industries Mining Airways Oil",
    ),
    "MN": (
        "Adam Boris Carlos David Emil Frank Hassan Ivan James Kenji Luis Martin Peter Ravi Tomas",
        "Abbot Brandt Castro Dunn Eriksen Fuller Haddad Ito Keller Moreno Novak Okafor Price Shah",
    ),
    "FG": (
        "Anna Beatriz Clara Diana Emma Fiona Greta Helen Irina Julia Leila Nadia Priya Rosa Sarah",
        "Archer Bauer Chen Diaz Evans Fischer Gupta Horvat Jensen Kowalski Mendes Nakamura Olsen",
    ),
    "CD": ("Brazil China Egypt France Germany India Iran Kenya Mexico Norway Russia Turkey",),
    "T": ("Boston Bristol Denver Glasgow Hamburg Lyon Osaka Porto Seattle Toronto Turin",),
    "X": ("Avexa Corvex Dexalin Lumira Nexarol Torvane Velotrin Zyprane",),
    "I": (
        "Federal National European Central",
        "Trade Energy Health Transport",
        "Commission Agency Council Authority",
    ),
}
_MARK = re.compile(r"\{(.)(\.|:[^}]*)?\}|<(.)\|([^>]*)>")


def passages(copies: int) -> Iterator[dict[str, Any]]:
    lines = Path(__file__).with_suffix(".txt").read_text("utf-8").splitlines()
    rng = random.Random(0)
    for number, line in enumerate(it for it in lines if not it.startswith("#")):
        for _ in range(copies):
            yield {"fold": number, **_filled(line.replace(" ¶ ", "\n\n"), rng)}


def _filled(template: str, rng: random.Random) -> dict[str, Any]:
    names: dict[str, tuple[str, ...]] = {}
    for letters, lists in _CHOICES.items():
        drawn = [rng.sample(words.split(), len(letters)) for words in lists]
        names |= dict(zip(letters, zip(*drawn, strict=True), strict=True))
    text, done, mentions, quotes = "", 0, list[dict](), list[dict]()
    for mark in _MARK.finditer(template):
        text += template[done : mark.start()]
        chain, given = mark[1] or mark[3], mark[4] or (mark[2] or "")[1:]
        if not given:
            words = names[chain]
            given = words[-(chain in "MNFG")] if mark[2] else " ".join(words)
            given = ("The " if not text else "the ") * (chain == "I") + given
        span = {"start": len(text), "end": len(text + given)}
        span["chain"] = -1 - len(text) if chain == "-" else ord(chain)
        head = [span["end"] - len(given.split()[-1]), span["end"]]
        (quotes if mark[3] else mentions).append(span | {"head": head})
        text, done = text + given, mark.end()
    return {
        "text": (text + template[done:]).replace("..", "."),
        "mentions": mentions,
        "quotes": quotes,
    }
