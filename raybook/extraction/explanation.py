"""For `raybook events --explain`: each sentence's clause tree, and the rule behind each row."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from raybook.corpus.arrays import Array
from raybook.corpus.batch import Batch
from raybook.extraction.clauses.analysis import ATTACHMENT_RULES
from raybook.extraction.clauses.lexicon import (
    DETERMINER,
    LINKER,
    MODIFIER,
    NOUN,
    NUMBER,
    PUNCTUATION,
    VERB,
)
from raybook.extraction.clauses.tree import RELATION_NAMES
from raybook.extraction.events.doubts import FACTUALITIES, Rule, factuality_numbers
from raybook.extraction.events.slots import Construction
from raybook.extraction.events.table import extractions

_CONSTRUCTION_RULES = {
    Construction.VERB: "clause_events.clause_event",
    Construction.COPULA: "clause_events.clause_event",
    Construction.APPOSITION: "constructions.apposition",
    Construction.TITLE: "constructions.title",
    Construction.POSSESSIVE: "constructions.possessive",
    Construction.NOUN: "constructions.noun_event, with the roles of nouns.assign_noun_roles",
    Construction.COMPOUND: "constructions.compound",
    Construction.GAPPING: "constructions.gapping",
}
_CATEGORIES = {
    "verb": VERB,
    "noun": NOUN,
    "number": NUMBER,
    "determiner": DETERMINER,
    "modifier": MODIFIER,
    "linker": LINKER,
}
_FLAGS = ("top", "clause", "passive", "operator")
_LINKS = ("subject", "copula", "modal", "negator", "particle", "antecedent")
_MAX_INDENT = 20
_RULE_COLUMN = 72


def explain(batch: Batch) -> Iterator[str]:
    """A few lines of text for each sentence."""
    for part in extractions(batch):
        rows = defaultdict(list)
        events = pa.Table.from_batches(part.tables()).to_pylist()
        for row, event in zip(part.found.rows, events, strict=True):
            rows[row["sentence"]].append((row, event))
        for number, tokens in enumerate(part.batch["tokens"].to_pylist()):
            forms = ["", *(tokens or ())]
            name, text = part.batch["id"][number].as_py(), part.anchored.texts[number].as_py()
            lines = [f"{name}: {text}" if name else text, "", "Clause tree"]
            lines += _tree_lines(part.trees.sentence(number), forms)
            lines += ["", "Rows" if rows[number] else "No rows"]
            for row, event in rows[number]:
                lines += _row_lines(row, event, forms)
            yield "\n".join(line.replace("\n", " ") for line in lines) + "\n\n"


def _tree_lines(words: Array, forms: list[str]) -> Iterator[str]:
    children = defaultdict(list)
    for number in range(1, len(forms)):
        if words[number]["head"] or not words[number]["tag"] & PUNCTUATION:
            children[words[number]["head"]].append(number)
    stack = [(number, 1) for number in reversed(children[0])]
    while stack:
        number, depth = stack.pop()
        stack += [(child, depth + 1) for child in reversed(children[number])]
        word = words[number]
        line = f"{'  ' * min(depth, _MAX_INDENT)}{forms[number]}"
        line += f" ({', '.join(_notes(word, forms))})"
        rule = ATTACHMENT_RULES[word["attached_by"]] if word["head"] else ""
        yield f"{line:{_RULE_COLUMN}} {rule}".rstrip()


def _notes(word: Any, forms: list[str]) -> Iterator[str]:
    yield RELATION_NAMES[word["relation"]]
    yield from (name for name, category in _CATEGORIES.items() if word["category"] & category)
    yield from (flag for flag in _FLAGS if word[f"is_{flag}"])
    yield from (f"{link}={forms[word[link]]}" for link in _LINKS if word[link])
    for argument in ("arg1", "arg2", "arg3"):
        own, given = word[argument], word[f"{argument}_arc"]
        if own != given:
            yield f"{argument}={forms[own] or 'none'} for the graph's {forms[given] or 'none'}"


def _row_lines(row: Any, event: dict[str, Any], forms: list[str]) -> Iterator[str]:
    phrases = [event["subject"] or "_", event["object"] or "_"]
    phrases += [f"{other['role']}: {other['text']}" for other in event["others"]]
    yield f"  {event['predicate']}({' | '.join(phrases)})"
    construction = Construction(row["construction"])
    rule = _CONSTRUCTION_RULES[construction]
    yield f"    {construction.name.lower()} at “{forms[row['word']]}”, by {rule}"
    source = f", from “{forms[row['source']]}”" if row["source"] else ""
    factuality = FACTUALITIES[factuality_numbers(row["doubts"])]
    yield f"    {factuality}{source}, by {Rule(row['rule']).name}"
