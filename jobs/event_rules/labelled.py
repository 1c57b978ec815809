"""Labelled sentences, parsed, with each label's place among the words of the clause trees."""

import gzip
import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa

import raybook
from raybook.corpus.arrays import owners_of
from raybook.corpus.batch import Batch
from raybook.extraction.anchors import anchor
from raybook.extraction.clauses.analysis import ClauseTrees, clause_trees
from raybook.extraction.clauses.graphs import encode_graphs, lower_lemmas
from raybook.extraction.events.classifier import TreeWords
from raybook.formats.tables.parquet import batch_of_table
from raybook.text.normalisation import plain_tokens


class Labelled(NamedTuple):
    """Sentences and their new trees. The arrays have a value for each word of those."""

    batch: Batch
    lemmas: pa.DictionaryArray
    trees: ClauseTrees
    words: TreeWords
    documents: list[dict]
    owners: list[int]  # the document's number
    starts: list[int]  # in the document's characters
    ends: list[int]

    def predicate(self, place: int) -> dict | None:
        """The labelled predicate at a word."""
        labelled = self.documents[self.owners[place]]["predicates"]
        return next((it for it in labelled if self.overlaps(place, it["span"])), None)

    def roles(self, predicate: int, argument: int) -> Iterator[str]:
        """The roles that a word has, or is part of, for a predicate."""
        for role in (self.predicate(predicate) or {"roles": ()})["roles"]:
            if self.overlaps(argument, role["span"]) and not self.overlaps(predicate, role["span"]):
                yield role["role"]

    def overlaps(self, place: int, span: list[int]) -> bool:
        return span[0] < self.ends[place] and self.starts[place] < span[1]


@cache
def read_documents(path: Path) -> list[dict]:
    with gzip.open(path, "rt", encoding="utf-8") as file:
        return list(map(json.loads, file))


def labelled(documents: list[dict], model: str) -> Labelled:
    batch = _parsed(tuple(document["text"] for document in documents), model)
    plain, anchors = plain_tokens(batch), anchor(batch).anchors
    lemmas = lower_lemmas(batch, plain)
    trees = clause_trees(encode_graphs(batch, plain, anchors, lemmas))
    places, sentences = trees.token_places(), owners_of(batch.offsets())
    owners, starts, ends = spans = np.full((3, len(trees.words)), -1)
    owners[places] = np.array(batch["doc_id"].to_pylist(), int)[sentences]
    origins = np.array(batch["doc_offset"])[sentences]
    starts[places], ends[places] = origins + anchors["start"], origins + anchors["end"]
    return Labelled(batch, lemmas, trees, TreeWords(trees, lemmas), documents, *spans.tolist())


@cache
def _parsed(texts: tuple[str, ...], model: str) -> Batch:
    table = {"id": list(map(str, range(len(texts)))), "text": list(texts)}
    return batch_of_table(raybook.load(model, markup="none")(table))


def read_table(path: Path) -> list[dict[str, str]]:
    with gzip.open(path, "rt", encoding="utf-8") as file:
        names, *rows = (line.rstrip("\n").split("\t") for line in file)
    return [dict(zip(names, row, strict=True)) for row in rows]
