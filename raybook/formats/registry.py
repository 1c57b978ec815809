"""The formats, and the extensions that name them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from raybook.errors import UsageError
from raybook.formats.base.compression import without_compression_suffix
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import Row
from raybook.formats.base.source import Reader, batched
from raybook.formats.documents import json_lines, plain_text
from raybook.formats.graphs import conllu, mrp, readable, sdp, semeval2016
from raybook.formats.graphs.conll_srl import CONLL_2008, CONLL_2009

PARQUET = "parquet"


@dataclass(frozen=True)
class TextFormat:
    title: str
    read: Reader | None
    write: Callable[[Iterable[Row], Losses], Iterator[str]]
    holds: tuple[str, ...] | None  # the columns that it writes; None for any
    needs_tokens: bool = True


_GRAPH = ("lemmas", "pos", "arcs")

TEXT_FORMATS = {
    sdp.NAME: TextFormat("SDP", batched(sdp.read), sdp.write, (*_GRAPH, "id", "frames")),
    conllu.NAME: TextFormat(
        "CoNLL-U",
        batched(conllu.read),
        conllu.write,
        (*_GRAPH, "id", "doc_id", "text", "tree_heads"),
    ),
    semeval2016.NAME: TextFormat(
        "SemEval-2016", batched(semeval2016.read), semeval2016.write, _GRAPH
    ),
    **{
        layout.name: TextFormat(
            layout.title, batched(layout.read), layout.write, (*_GRAPH, "frames", "tree_heads")
        )
        for layout in (CONLL_2008, CONLL_2009)
    },
    mrp.NAME: TextFormat("MRP", batched(mrp.read), mrp.write, (*_GRAPH, "id", "text", "frames")),
    json_lines.NAME: TextFormat("JSON Lines", json_lines.read, json_lines.write, None, False),
    plain_text.NAME: TextFormat("plain text", plain_text.read, plain_text.write, ("text",), False),
    "lines": TextFormat("plain text", plain_text.read_lines, plain_text.write, ("text",), False),
    readable.NAME: TextFormat("readable text", None, readable.write, None),
}

# Where an extension has several formats, the content chooses, and the first is the one written.
EXTENSIONS = {
    ".parquet": (PARQUET,),
    ".pq": (PARQUET,),
    ".sdp": (sdp.NAME,),
    ".conllu": (conllu.NAME,),
    ".conll": (semeval2016.NAME, conllu.NAME, CONLL_2008.name, CONLL_2009.name),
    ".conll08": (CONLL_2008.name,),
    ".conll2008": (CONLL_2008.name,),
    ".conll09": (CONLL_2009.name,),
    ".conll2009": (CONLL_2009.name,),
    ".mrp": (mrp.NAME,),
    ".jsonl": (json_lines.NAME, mrp.NAME),
    ".ndjson": (json_lines.NAME, mrp.NAME),
    ".json": (json_lines.NAME, mrp.NAME),
    ".txt": (plain_text.NAME, *TEXT_FORMATS),  # the CoNLL-2009 data is named so
}


def formats_of(url: str) -> tuple[str, ...]:
    """The formats that a file's extension may stand for, whatever its case and compression."""
    name = without_compression_suffix(url.partition("::")[0])
    return next((found for ending, found in EXTENSIONS.items() if name.endswith(ending)), ())


def format_of(url: str) -> str | None:
    return next(iter(formats_of(url)), None)


def checked_format(name: str) -> str:
    names = [PARQUET, *TEXT_FORMATS]
    if name.lower() not in names:
        raise UsageError(f"Unknown format {name!r}. Use one of: {', '.join(names)}.")
    return name.lower()
