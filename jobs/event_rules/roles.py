"""Learn from PropBank the nouns that name events, their roles, and verbs' understood subjects."""

import gzip
import re
from collections import Counter, defaultdict
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from raybook.extraction.events.classifier import Attribute
from raybook.extraction.events.control import (
    CONTROLLERS,
    assign_controllers,
    control_attributes,
    control_candidates,
)
from raybook.extraction.events.nouns import NOUN_ROLES, noun_attributes, noun_candidates

from .labelled import Labelled, labelled, read_documents, read_table
from .regression import fit

TRAIN = "propbank/ewt.train.jsonl.gz"
# PropBank's web text has few nouns with both roles, as news and science do. These sentences are
# made up and model-labelled: {the noun}, [0 its ARG0], [1 its ARG1].
EXAMPLES, EXAMPLE_WEIGHT = Path(__file__).with_name("noun_examples.txt"), 4
THINGS = Path(__file__).with_name("thing_nouns.txt")
ATTESTED_FROM = 4  # uses with a role in PropBank, which overrule that list
ENDINGS = (
    ("tion", "te"),
    ("tion", "t"),
    ("isation", "ise"),
    ("ization", "ize"),
    ("fication", "fy"),
)
# Roles that show a verb to be like "grow", whose subject need be no agent.
CHANGE = re.compile(r"ARG1 [^;]*(logical subject|\w+ing\b(?! \w+ed\b))")


def learn_lexicon(data: Path) -> list[tuple[str, ...]]:
    """Each noun with the verb and the valency of its commonest sense, and its usual reading."""
    senses, themes, with_roles = Counter[Any](), defaultdict(list), Counter[str]()
    for document in read_documents(data / TRAIN):
        for predicate in document["predicates"]:
            senses[predicate["lemma"].lower(), predicate["roleset"]] += 1
            roles = {role["role"]: role["span"] for role in predicate["roles"]}
            if predicate["pos"] == "NOUN" and roles.keys() & {"ARG0", "ARG1"}:
                with_roles[predicate["lemma"].lower()] += 1
            start, end = predicate["span"]
            is_active = not document["text"][start:end].endswith(("ed", "n"))
            if predicate["pos"] == "VERB" and is_active and "ARG1" in roles:
                themes[predicate["roleset"]].append(
                    "ARG0" not in roles and roles["ARG1"][0] < start
                )
    choices = defaultdict(list)
    for row in read_table(data / "propbank" / "frames.tsv.gz"):
        for noun in filter(str.isalpha, row["nouns"].lower().split()):
            for verb in row["verbs"].lower().split():
                likeness = SequenceMatcher(None, noun, verb).ratio()
                merit = senses[noun, row["roleset"]], row["roleset"].endswith(".01"), likeness
                choices[noun].append((merit, verb, _valency(row["roles"], themes[row["roleset"]])))
    lexicon = _regular_nouns(data) | {noun: max(own)[1:] for noun, own in choices.items()}
    listed = re.sub("#.*", "", THINGS.read_text("utf-8")).split()
    things = {noun for noun in listed if with_roles[noun] < ATTESTED_FROM}
    return [
        (noun, verb.replace("_", " "), valency, "thing" if noun in things else "event")
        for noun, (verb, valency) in sorted(lexicon.items())
    ]


def _regular_nouns(data: Path) -> dict[str, tuple[str, str]]:
    """Nouns such as "phosphorylation", whose verb is common enough in scientific text."""
    counts: Counter[str] = Counter()
    for path in sorted((data / "raw-text").glob("science-*.txt.gz")):
        counts.update(gzip.decompress(path.read_bytes()).decode().split())
    nouns = {}
    for noun in filter(re.compile("[a-z]{6,}ion").fullmatch, list(counts)):
        for ending, verb_ending in ENDINGS:
            verb = noun.removesuffix(ending) + verb_ending
            if noun.endswith(ending) and counts[verb.removesuffix("e") + "ed"] > counts[noun] / 20:
                nouns[noun] = verb, "transitive"
    return nouns


def _valency(roles: str, has_theme_as_subject: list[bool]) -> str:
    if "ARG0" not in roles:
        return "no agent"
    if "ARG1" not in roles:
        return "intransitive"
    votes = [*has_theme_as_subject, bool(CHANGE.search(roles)) and "caus" in roles]
    return "unaccusative" if np.mean(votes) > 0.5 else "transitive"


def learn_controllers(data: Path, model: str) -> list[list[str]]:
    sample = labelled(read_documents(data / TRAIN), model)
    found = control_candidates(sample.words)
    pairs = list(zip(found.verbs.tolist(), found.arguments.tolist(), strict=True))
    is_labelled = np.array([bool((sample.predicate(verb) or {}).get("roles")) for verb, _ in pairs])
    classes = [int(_is_subject(sample, *pair)) for pair in pairs]
    return fit(CONTROLLERS, control_attributes(sample.words, found), classes, 2.0, is_labelled)


def _is_subject(sample: Labelled, verb: int, argument: int) -> bool:
    roles = {role["role"] for role in (sample.predicate(verb) or {"roles": ()})["roles"]}
    return ("ARG0" if "ARG0" in roles else "ARG1") in sample.roles(verb, argument)


def learn_noun_roles(data: Path, model: str) -> list[list[str]]:
    documents = read_documents(data / TRAIN)
    sample = labelled(documents, model)
    examples = labelled(list(map(_example, EXAMPLES.read_text("utf-8").splitlines())), model)
    attributes, classes, importance = [], [], []
    for part, weight in ((sample, 1), (examples, EXAMPLE_WEIGHT)):
        assign_controllers(part.words)
        found = noun_candidates(part.words)
        pairs = zip(found.nouns.tolist(), found.arguments.tolist(), strict=True)
        attributes.append(noun_attributes(part.words, found))
        classes += [_noun_role(part, *pair) for pair in pairs]
        importance += [weight] * len(found.nouns)
    joined = {name: _joined(it, attributes[1][name]) for name, it in attributes[0].items()}
    return fit(NOUN_ROLES, joined, classes, 0.7, np.array(importance))


def _joined(one: Attribute, other: Attribute) -> Attribute:
    indices = np.append(one.indices, other.indices.astype(int) + len(one.values))
    return Attribute(pa.concat_arrays([one.values, other.values]), indices)


def _noun_role(sample: Labelled, noun: int, argument: int) -> int:
    for role in filter(re.compile(r"ARG\d").fullmatch, sample.roles(noun, argument)):
        return NOUN_ROLES.classes.index(role if role in NOUN_ROLES.classes else "later")
    return NOUN_ROLES.classes.index("none")


def _example(line: str) -> dict:
    """A line of the examples, as a document of PropBank."""
    text, span, roles = "", [0, 0], []
    for noun, number, phrase, rest in re.findall(r"\{(.*?)\}|\[(\d) (.*?)\]|([^{[]+)", line):
        own = [len(text), len(text := text + noun + phrase + rest)]
        if noun:
            span = own
        elif number:
            roles.append({"role": f"ARG{number}", "span": own})
    return {"text": text, "predicates": [{"span": span, "roles": roles}]}
