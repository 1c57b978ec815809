"""Labelled sentences, parsed, with each label's place among the words of the clause trees."""

import gzip
import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import raybook
from raybook.corpus.arrays import owners_of
from raybook.extraction.events.table import Extraction, extractions
from raybook.formats.tables.parquet import batch_of_table


class Labelled(NamedTuple):
    """Some sentences. The arrays have a value for each word of their trees."""

    extraction: Extraction
    documents: list[dict]  # all of the file
    owners: np.ndarray  # the document's number, or -1 for a blank word
    starts: np.ndarray  # in the document's characters
    ends: np.ndarray

    def predicate(self, place: int) -> dict | None:
        """The labelled predicate at a word."""
        labelled = self.documents[self.owners[place]]["predicates"]
        return next((it for it in labelled if self.overlaps(place, it["span"])), None)

    def overlaps(self, place: int, span: list[int]) -> bool:
        return span[0] < self.ends[place] and self.starts[place] < span[1]


def read_labelled(path: Path, model: str) -> Iterator[Labelled]:
    with gzip.open(path, "rt", encoding="utf-8") as file:
        documents = list(map(json.loads, file))
    texts = {"id": list(map(str, range(len(documents)))), "text": [d["text"] for d in documents]}
    for extraction in extractions(batch_of_table(raybook.load(model, markup="none")(texts))):
        batch, places = extraction.batch, extraction.trees.token_places()
        sentences, anchors = owners_of(batch.offsets()), extraction.anchored.anchors
        owners, starts, ends = np.full((3, len(extraction.trees.words)), -1)
        owners[places] = np.array(batch["doc_id"].to_pylist(), int)[sentences]
        origins = np.array(batch["doc_offset"])[sentences]
        starts[places], ends[places] = origins + anchors["start"], origins + anchors["end"]
        yield Labelled(extraction, documents, owners, starts, ends)


def read_table(path: Path) -> list[dict[str, str]]:
    with gzip.open(path, "rt", encoding="utf-8") as file:
        names, *rows = (line.rstrip("\n").split("\t") for line in file)
    return [dict(zip(names, row, strict=True)) for row in rows]
