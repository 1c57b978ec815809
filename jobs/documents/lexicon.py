"""Learn the document stage's lexicon: python -m jobs.documents.lexicon DATA GRAPHS

GRAPHS is `raybook parse` of DATA/raw-text. The lexicon holds hashes and small numbers, no text.
"""

import gzip
import json
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pyarrow as pa
import torch
import typer
from safetensors.numpy import save_file

import raybook
from jobs.documents.masked_model import capitalised_words, judge
from raybook.corpus.arrays import Array
from raybook.documents.lexicon import CLASSIFYING, DESCRIBING, NOUN_TYPES, PATH
from raybook.documents.syntax import Syntax
from raybook.documents.words import NONE, Words
from raybook.formats.input.reading import read_batches
from raybook.learning.strings import hash_folded

Counts = defaultdict[str, Counter[str]]

_DEGREES = {"very", "more", "most", "less", "so", "too", "quite", "extremely", "relatively", "how"}
_RELATIONAL_ENDINGS = ("al", "ic", "ar", "ary", "ory", "ian", "ine", "oid", "ese", "ean")
_SHARES = [0.03, 0.1, 0.3, 0.7, 0.9, 0.97]  # A probability is stored as its interval, from 1.


def main(data: Path, graphs: Path) -> None:
    counts = _count(graphs)
    nouns = sorted(word for word, count in counts["noun"].items() if count >= 3)
    names = _possible_names(counts, data)
    of_nouns, states = judge(nouns, "The {} lost <mask> place.", "his her its")
    alone = judge(names, "{} lost <mask> place.", "his her its")[0]
    # Of five prompts, this one best told the genders of the given names in GAP's training set.
    given = judge(names, "My <mask>, {}, is here.", "brother sister")[0]
    tables = {
        "english": {word: 1 for word, count in counts["word"].items() if count >= 4},
        "adjective": _adjectives(counts),
        "verb_agency": _verb_agency(graphs),
        "noun_type": dict(zip(nouns, _noun_types(nouns, states, data), strict=True)),
        "noun_neuter": _intervals(nouns, of_nouns[:, 2]),
        "name_neuter": _intervals(names, alone[:, 2]),
        "name_female": _intervals(names, alone[:, 1] / alone[:, :2].sum(axis=1)),
        "given_name_female": _intervals(names, given[:, 1]),
    }
    arrays: dict[str, Array] = {}
    for attribute, table in tables.items():
        hashes, first = np.unique(hash_folded(pa.array(list(table))), return_index=True)
        values = np.array(list(table.values()), np.uint8)[first]
        arrays |= {f"{attribute}.hashes": hashes, f"{attribute}.values": values}
        print(f"{attribute}: {len(hashes):,} words")
    save_file(arrays, PATH)


def _count(graphs: Path) -> Counts:
    counts: Counts = defaultdict(Counter)
    for rows in raybook.read(graphs).select(["tokens", "pos", "lemmas"]).to_batches():
        for tokens, tags, lemmas in zip(*rows.to_pydict().values(), strict=True):
            for place, (form, tag, lemma) in enumerate(zip(tokens, tags, lemmas, strict=True)):
                if not form.isalpha():
                    continue
                word, following = form.lower(), "".join(tags[place + 1 : place + 2])
                counts["word"][word] += form == word
                if tag in ("NN", "NNS"):
                    counts["noun"][lemma.lower()] += 1
                elif tag == "NNP" and form.istitle():
                    counts["name"][form] += 1
                    counts["given"][form] += following == "NNP" and tags[place - 1] != "NNP"
                elif tag in ("JJR", "JJS"):
                    counts["graded"][lemma.lower()] += 1
                elif tag == "JJ":
                    is_graded = place > 0 and tokens[place - 1].lower() in _DEGREES
                    counts["adjective"][word] += 1
                    counts["graded"][word] += is_graded
                    counts["predicative"][word] += place > 0 and lemmas[place - 1] == "be"
    return counts


def _adjectives(counts: Counts) -> dict[str, int]:
    """One that classifies is hardly ever graded, and seldom a predicate: no "very renal"."""
    kinds = {}
    for word, count in counts["adjective"].items():
        prior = 0 if word.endswith(_RELATIONAL_ENDINGS) or counts["word"][word] < count / 4 else 2
        evidence = 2 * counts["graded"][word] + counts["predicative"][word] + prior
        is_classifying = evidence / (count + 10) < (0.035 if prior else 0.09)
        if count >= 3:
            kinds[word] = CLASSIFYING if is_classifying else DESCRIBING
    return kinds


def _verb_agency(graphs: Path) -> Mapping[str, int]:
    """How often a verb's subject is a person or a name. The "it" of "it blamed" is no thing."""
    agents, subjects = Counter[str](), Counter[str]()
    for batch in read_batches(graphs):
        words = Words(batch)
        found = Syntax(words).subjects[:-1]
        verbs = np.flatnonzero((found != NONE) & words.tags.among("vbd vbz vbp vb"))
        is_agent = (words.is_proper | words.forms.among("i we you he she"))[found[verbs]]
        subjects.update(words.lemmas.folded.take(words.lemmas.codes[verbs]).to_pylist())
        agents.update(words.lemmas.folded.take(words.lemmas.codes[verbs[is_agent]]).to_pylist())
    common = [verb for verb, count in subjects.items() if count >= 4]
    shares = np.array([(agents[it] + 1) / (subjects[it] + 2) for it in common])
    return dict(zip(common, 1 + np.searchsorted([0.15, 0.3, 0.45, 0.6], shares), strict=True))


def _possible_names(counts: Counts, data: Path) -> list[str]:
    names = {name for name, count in counts["name"].items() if count >= 4 or counts["given"][name]}
    names |= {name for name in capitalised_words() if counts["word"][name.lower()] < 3}
    for row in _rows(data / "coreference/gap.train.jsonl.gz"):
        names |= {row["text"][start:end].split()[0] for start, end, _ in row["candidates"]}
    return sorted(name for name in names if name.istitle() and name.isalpha())


def _noun_types(nouns: list[str], states: Array, data: Path) -> Array:
    """A linear probe on the masked model's states, trained on the nouns that GUM has types for."""
    places = {noun: place for place, noun in enumerate(nouns)}
    seen = torch.zeros(len(nouns), len(NOUN_TYPES))
    for row in _rows(data / "coreference/gum.train.jsonl.gz"):
        for mention in row["mentions"]:
            head = row["text"][slice(*mention["head"])].lower()
            place = places.get(head, places.get(head.removesuffix("s")))
            if place is not None and mention["kind"] == "noun":
                seen[place, NOUN_TYPES.index(mention["type"])] += 1
    inputs = torch.from_numpy((states - states.mean(axis=0)) / states.std(axis=0))
    is_seen = seen.sum(dim=1) > 0
    shares = seen[is_seen] / seen[is_seen].sum(dim=1, keepdim=True)
    torch.manual_seed(0)
    probe = torch.nn.Linear(inputs.shape[1], len(NOUN_TYPES))
    optimiser = torch.optim.Adam(probe.parameters(), 3e-3, weight_decay=0.05)
    for _ in range(300):
        optimiser.zero_grad()
        torch.nn.functional.cross_entropy(probe(inputs[is_seen]), shares).backward()
        optimiser.step()
    return (2 * probe(inputs).softmax(dim=1) + seen).argmax(dim=1).numpy()


def _intervals(words: list[str], shares: Array) -> Mapping[str, int]:
    return dict(zip(words, 1 + np.searchsorted(_SHARES, shares), strict=True))


def _rows(path: Path) -> list[dict]:
    return list(map(json.loads, gzip.open(path, "rt")))


if __name__ == "__main__":
    typer.run(main)
