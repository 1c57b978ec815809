"""Labelled documents, parsed, with their chains laid onto the mentions that raybook finds."""

import gzip
import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from jobs.documents.fitting import Answers
from jobs.documents.passages import passages
from raybook.corpus.arrays import Array, Flags
from raybook.corpus.batch import Batch
from raybook.documents import stage
from raybook.documents.antecedents import Antecedents
from raybook.documents.documents import Documents
from raybook.documents.mention_features import MentionFeatures
from raybook.documents.mentions import Mentions
from raybook.documents.quotations import find_quotations
from raybook.documents.ranker import Choices
from raybook.documents.words import NONE, pick
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline

Document = dict[str, Any]

# How much an example of each corpus counts. LitBank has many, all of one genre.
_WEIGHTS = {"gum": 1.0, "litbank": 0.6, "gap": 1.0, "passages": 0.8}


def corpora(data: Path) -> dict[str, list[Document]]:
    names = ("gum", "litbank", "gap")
    files = {name: gzip.open(data / f"coreference/{name}.train.jsonl.gz", "rt") for name in names}  # noqa: SIM115
    labelled = {name: list(map(json.loads, file)) for name, file in files.items()}
    return labelled | {"passages": list(passages(copies=6))}


def parsed(gold: Sequence[Document], model: Model) -> list[Documents]:
    """As the stage gets them. The parser sees only the texts."""
    rows = [{"id": str(number), "text": it["text"]} for number, it in enumerate(gold)]
    parts: list[Documents] = []
    with patch.object(stage, "STEPS", (parts.append,)):
        Pipeline(model, markup="none").parse(Batch.from_rows(rows))
    return parts


class Labelled:
    def __init__(self, corpus: str, gold: Sequence[Document], documents: Documents) -> None:
        self.corpus, self.mentions = corpus, Mentions(documents, find_quotations(documents))
        m, batch = self.mentions, documents.batch
        self.anaphors = Antecedents(MentionFeatures(m)).anaphors
        shifts = batch["doc_offset"].to_numpy()[m.words.sentences]
        starts, ends = (batch.flat(it).to_numpy() + shifts for it in ("starts", "ends"))
        numbers = np.array(batch["doc_id"].to_pylist(), int)[m.words.sentences]
        quotes = m.quotations
        # Mentions, then quotations.
        firsts = np.append(np.where(m.is_name, m.starts, m.heads), quotes.starts)
        self.owners = numbers[firsts]
        self.spans = starts[firsts], ends[np.append(m.ends, quotes.ends) - 1]
        self.chains = np.full(len(firsts), NONE)
        self.is_ruled_out = np.zeros(len(firsts), np.bool_)
        self.folds = np.array([gold[it].get("fold", it) for it in self.owners])
        for number in np.unique(self.owners):
            (self._align_gap if corpus == "gap" else self._align)(number, gold[number])
        self.entity_chains = self._entity_chains()

    def _overlapping(self, own: Array, start: int, end: int) -> Array:
        return own[(self.spans[0][own] < end) & (self.spans[1][own] > start)]

    def _align(self, number: int, document: Document) -> None:
        own, count = np.flatnonzero(self.owners == number), len(self.mentions)
        mentions, quotations, chains = own[own < count], own[own >= count], dict[int, int]()
        for it in sorted(document["mentions"], key=lambda it: it["head"][1]):
            for found in self._overlapping(mentions, *it["head"]):
                # Not "York" for "Bank of New York".
                if self.chains[found] == NONE or it["start"] <= self.spans[0][found]:
                    self.chains[found] = chains.setdefault(it["chain"], len(chains))
        for it in document.get("quotes", ()):
            found = self._overlapping(quotations, it["start"], it["end"])
            self.chains[found] = chains.setdefault(it["chain"], len(chains))

    def _align_gap(self, number: int, document: Document) -> None:
        own = np.flatnonzero(self.owners[: len(self.mentions)] == number)
        self.chains[self._overlapping(own, *document["pronoun"])] = 0
        for start, end, is_right in sorted(document["candidates"], key=lambda it: it[2]):
            found = self.mentions.entities[self._overlapping(own, start, end)]
            self.chains[own[np.isin(self.mentions.entities[own], found)]] = 0 if is_right else 1
        self.is_ruled_out[own] = not any(it[2] for it in document["candidates"])

    def _entity_chains(self) -> Array:
        """By the mention that an entity is known by, the commonest chain of its names."""
        votes, chains = defaultdict[int, Counter[int]](Counter), self.chains.copy()
        for entity, chain in zip(self.mentions.entities, self.chains, strict=False):
            votes[entity][chain] += chain != NONE
        for entity, counts in votes.items():
            chains[entity] = counts.most_common(1)[0][0]
        return chains

    def answers(self, ranker: str, choices: Choices) -> Answers:
        m, candidates = self.mentions, choices.candidates
        of_quotations, of_entities = (
            ranker in ("attribution", "speaker"),
            ranker in ("entity", "speaker"),
        )
        nodes = np.arange(len(m), len(self.chains)) if of_quotations else self.anaphors
        wanted, is_valid = self.chains[nodes], candidates != NONE
        chains = pick(self.entity_chains if of_entities else self.chains, candidates, NONE)
        is_right: Flags = (chains == wanted[:, None]) & (chains != NONE)
        is_name, is_known = pick(m.is_name, np.minimum(candidates, len(m))), is_valid.copy()
        if of_entities:  # A name is better than a noun for the same thing.
            is_right &= is_name | ~(is_right & is_name).any(axis=1, keepdims=True)
        is_none = ~is_right.any(axis=1)
        weights = np.full(len(nodes), _WEIGHTS[self.corpus])
        if of_quotations:
            weights *= self.corpus in ("litbank", "passages")
        elif self.corpus == "litbank":  # It labels only people and places.
            is_right |= (wanted == NONE)[:, None] & (chains == NONE) & is_valid & ~is_name
        elif self.corpus != "gum":
            weights *= wanted != NONE
        if self.corpus == "gap":
            is_known &= is_name | of_entities
            is_right |= self.is_ruled_out[nodes, None] & (chains == NONE) & is_known
            weights *= ~is_none | self.is_ruled_out[nodes] | of_entities
        is_known = np.column_stack([is_known, np.ones(len(nodes), np.bool_)])
        return Answers(np.column_stack([is_right, is_none]), is_known, weights, self.folds[nodes])
