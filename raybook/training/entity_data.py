"""From files with labelled entities to sentences with their mentions, tokenised as in parsing."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import offsets_after, owners_of
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTIONS, SCHEMA
from raybook.errors import InputError
from raybook.formats.base.notices import Notices
from raybook.formats.base.source import Reading
from raybook.formats.input.opening import open_source
from raybook.formats.input.reading import STANDARD_STREAM, read_sentences, standard_input
from raybook.neural.entities.labels import with_labelled_types
from raybook.neural.heads.entities import KINDS, EntityHead, mentions_column
from raybook.storage import Url, find_files, open_file, redacted
from raybook.text.documents import split_documents
from raybook.training.entity_files import LabelledText, read_labelled


def read_entities(url: Url, encoding: str | None, notice: Callable[[str], None]) -> Batch:
    """The sentences of a file, a folder or a glob, which teach the types that occur in it."""
    remarks = Counter[str]()
    sentences = Batch.concatenate(_read_files(url, encoding, remarks))
    if not (types := EntityHead().classes(sentences)):
        raise InputError(
            f"{redacted(url)} has no entities. Give JSON Lines with `text` and `entities`, "
            "or a token and its BIO tag on each line."
        )
    for remark, count in (+remarks).items():
        notice(f"In {redacted(url)}, {remark}: {count:,}.")
    return with_labelled_types(sentences, types)


def _read_files(url: Url, encoding: str | None, remarks: Counter[str]) -> Iterator[Batch]:
    is_piped = os.fspath(url) == STANDARD_STREAM
    for place in [url] if is_piped else [file.url for file in find_files(url)]:
        name = "standard input" if is_piped else redacted(place)
        with standard_input() if is_piped else open_file(place) as file:
            format, source = open_source(file, name, name, Reading("text", encoding), Notices())
            if format.is_binary:
                yield from map(_names_and_values, read_sentences(place))
            else:
                yield _tokenised(list(read_labelled(source.lines, name, remarks)), name, remarks)


def _names_and_values(graphs: Batch) -> Batch:
    """Of raybook's own output, as far as its model had entities."""
    graphs = Batch(graphs.rows.select(SCHEMA.names).filter(graphs[MENTIONS].is_valid()))
    mentions = graphs.flat(MENTIONS)
    kept = np.asarray(pc.is_in(mentions.field("kind"), pa.array(KINDS)))
    kept = kept & np.asarray(mentions.field("type").is_valid())
    offsets = offsets_after(graphs.offsets(MENTIONS), kept)
    return _bare(graphs, pa.ListArray.from_arrays(offsets, mentions.filter(kept)))


def _tokenised(texts: Sequence[LabelledText], name: str, remarks: Counter[str]) -> Batch:
    rows = [{"id": str(number), "text": it.text} for number, it in enumerate(texts)]
    sentences = split_documents(Batch.from_rows(rows), markup="none").strictly(name)
    # Characters are counted through all texts, so that one search places every span.
    bases = np.cumsum([0, *(len(it.text) + 1 for it in texts)])
    offsets = sentences.offsets()
    sentence_of = owners_of(offsets)
    firsts = bases[np.asarray(sentences["doc_id"].cast(pa.int64()))] + sentences["doc_offset"]
    starts, ends = (firsts[sentence_of] + sentences.flat(it) for it in ("starts", "ends"))
    spans = [
        (base + start, base + end, label)
        for base, text in zip(bases.tolist(), texts, strict=False)
        for start, end, label in set(text.spans)
    ]
    spans.sort(key=lambda span: (span[0] - span[1], span))  # Of two that overlap, the longer wins.
    first_words = np.searchsorted(ends, [span[0] for span in spans], "right").tolist()
    stop_words = np.searchsorted(starts, [span[1] for span in spans]).tolist()
    is_taken, found = np.zeros(len(starts), np.bool_), []
    for (start, end, label), first, stop in zip(spans, first_words, stop_words, strict=True):
        if first >= stop or is_taken[first:stop].any():
            remarks["entities left out, which cover no token or overlap a longer one"] += 1
            continue
        is_taken[first:stop] = True
        cuts = offsets[sentence_of[first] + 1 : sentence_of[stop - 1] + 1].tolist()
        is_widened = starts[first] < start or end < ends[stop - 1]
        remarks["entities widened to whole tokens"] += int(is_widened)
        remarks["entities divided at the end of a sentence"] += bool(cuts)
        found += [(*part, label) for part in pairwise([first, *cuts, stop])]
    found.sort()
    span_starts, span_ends = (np.array([it[end] for it in found], np.int32) for end in (0, 1))
    labels, scores = pa.array([it[2] for it in found], pa.string()), np.ones(len(found), np.float32)
    return _bare(sentences, mentions_column(offsets, span_starts, span_ends, labels, scores))


def _bare(sentences: Batch, mentions: pa.Array) -> Batch:
    """Only the tokens, and these mentions."""
    unused = dict.fromkeys(set(SCHEMA.names) - {"tokens"})
    return sentences.replace(**unused | {MENTIONS: mentions})
