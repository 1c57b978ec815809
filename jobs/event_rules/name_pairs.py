"""Learn the pairs of words that "and" joins inside one name, from labelled entities."""

import re
from collections import Counter
from pathlib import Path

from .labelled import read_documents

PAIR = re.compile(r"\b([A-Z]\w+) (?:and|&) (?=([A-Z]\w+))")
# Countries and territories, which a sample of text cannot be trusted to hold.
PLACES = """
    Antigua:Barbuda Bosnia:Herzegovina Kitts:Nevis Tome:Principe Tomé:Príncipe Trinidad:Tobago
    Turks:Caicos Wallis:Futuna Pierre:Miquelon Newfoundland:Labrador Jammu:Kashmir
    Andaman:Nicobar"""


def learn_name_pairs(data: Path) -> list[tuple[str, ...]]:
    """The pairs that lie inside a name more often than not."""
    margins: Counter[tuple[str, ...]] = Counter()
    for path in sorted((data / "entities").glob("*.train.jsonl.gz")):
        for document in read_documents(path):
            for match in PAIR.finditer(document["text"]):
                spans = document["entities"]
                is_inside = any(a <= match.start() and match.end(2) <= b for a, b, _ in spans)
                margins[match[1].lower(), match[2].lower()] += 1 if is_inside else -1
    places = {tuple(pair.lower().split(":")) for pair in PLACES.split()}
    return sorted({pair for pair, margin in margins.items() if margin > 0} | places)
