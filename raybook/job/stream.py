"""The loop at the heart of every parse: validated rows in, graphs out, everything counted."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.batch import Batch
from raybook.corpus.schema import IS_ENGLISH, MENTIONS
from raybook.corpus.validated import Rejection, Validated
from raybook.documents.aliases import Aliases
from raybook.documents.stage import annotate_each
from raybook.formats.tables.lemma_filter import graph_counts
from raybook.job.options import ParseOptions
from raybook.job.product import Product
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Parsed, Pipeline
from raybook.storage import open_file, publish
from raybook.text.stopwatch import Stopwatch

Reject = Callable[[str, Rejection], None]

_POSITION = "raybook_position"
_SURROGATE = re.compile("[\udc80-\udcff]")


class Counters(Stopwatch):
    """Counts, and under `*_seconds` the time that each stage took."""

    def __init__(self) -> None:
        super().__init__()
        self.sums = self.seconds

    def add(self, amounts: Mapping[str, float]) -> None:
        for name, amount in amounts.items():
            self.sums[name] += amount

    def lap(self, stage: str) -> None:
        super().lap(f"{stage}_seconds")

    def as_dict(self) -> dict[str, float]:
        return {
            name: round(float(total), 4) if name.endswith("_seconds") else int(total)
            for name, total in self.sums.items()
            if total
        }


def start_pipeline(model: Model, options: ParseOptions, product: Product) -> Pipeline:
    pipeline = Pipeline(model, options.max_tokens, options.markup)
    if not product.reuses_graphs:  # Else it may never be needed.
        pipeline.parse_sample()  # This loads the kernels, but compiles none for a small input.
    return pipeline


def convert_sample(product: Product) -> None:
    """Take a small graph through the kernels that follow parsing."""
    arcs = [{"head": 0, "dependent": 1, "label": "ARG2"}]
    graph = {"text": "Warm up", "tokens": ["Warm", "up"], "arcs": arcs, "tops": [0]}
    list(product.convert(annotate_each(Batch.from_rows([graph]))))


def parse_stream(
    pipeline: Pipeline,
    product: Product,
    aliases: Aliases | None,
    rows: Iterable[tuple[str, Validated]],
    counters: Counters,
    reject: Reject,
) -> Iterator[pa.RecordBatch]:
    """Parse the rows of named files. Time spent outside this generator counts as writing."""
    for source, (batch, rejections, empty_rows, filtered_out) in rows:
        counters.add({"empty_rows": empty_rows, **filtered_out})
        counters.lap("read")
        nothing = Parsed(batch, Counter(), (), {})
        for parsed in _graphs(pipeline, product, batch) if len(batch) else [nothing]:
            # Raw documents can turn out to be unusable only once they are split.
            for rejection in (*rejections, *parsed.rejections):
                reject(source, rejection)
                counters.add({"rejected_rows": 1})
            rejections = ()
            counters.add(parsed.counts)
            counters.add({f"parse.{step}_seconds": spent for step, spent in parsed.seconds.items()})
            graphs = aliases.apply(parsed.batch) if aliases else parsed.batch
            counters.lap("parse")
            yield from _converted(product, graphs, counters)


def _converted(product: Product, graphs: Batch, counters: Counters) -> Iterator[pa.RecordBatch]:
    counts: Counter[str] = Counter()
    for table in product.convert_and_count(graphs, counts):
        if not product.is_graphs:
            counts[product.name] += len(table)
            counters.lap(product.name)
        yield table
        counters.lap("write")
    counters.add(counts)


def _graphs(pipeline: Pipeline, product: Product, batch: Batch) -> Iterable[Parsed]:
    """Parse the rows that need it, in batches of bounded size. A product may keep given graphs."""
    if not product.reuses_graphs:
        return pipeline.parse_in_batches(batch)
    has_graph = pc.and_(batch["arcs"].is_valid(), batch["tokens"].is_valid())
    if not has_graph.true_count:
        return _parse_without_gold(pipeline, batch)
    if not has_graph.false_count:
        return [_given(product, batch)]
    # A document becomes several rows, each with a copy of the kept columns.
    rows = batch.rows.append_column(_POSITION, pa.array(np.arange(len(batch))))
    given = _given(product, Batch(rows.filter(has_graph)))
    return _merged(given, _parse_without_gold(pipeline, Batch(rows.filter(pc.invert(has_graph)))))


def _merged(given: Parsed, batches: Iterable[Parsed]) -> Iterator[Parsed]:
    """Given and parsed graphs together, in the order of their positions in the input."""
    rest = given.batch
    for parsed in batches:
        last = pc.max(parsed.batch[_POSITION]).as_py() or 0
        count = int(np.searchsorted(rest[_POSITION].to_numpy(), last))
        rows = Batch.concatenate([rest.slice(0, count), parsed.batch]).rows.sort_by(_POSITION)
        yield parsed._replace(batch=Batch(rows.drop_columns(_POSITION)))
        rest = rest.slice(count, len(rest) - count)
    yield given._replace(batch=Batch(rest.rows.drop_columns(_POSITION)))


def _parse_without_gold(pipeline: Pipeline, batch: Batch) -> Iterator[Parsed]:
    for parsed in pipeline.parse_in_batches(batch.without_gold()):
        parsed.counts["without_entities"] = parsed.batch[MENTIONS].null_count
        yield parsed


def _given(product: Product, graphs: Batch) -> Parsed:
    """The graphs that the product wants, with the document stage's columns. All are counted."""
    counts, selected = graph_counts(graphs.rows), product.select(graphs)
    annotated = annotate_each(selected)
    counts["non_english"] += annotated[IS_ENGLISH].false_count - selected[IS_ENGLISH].false_count
    return Parsed(annotated, counts, (), {})


@contextmanager
def rejects_file(url: str, guard: Callable[[], None] = lambda: None) -> Iterator[Reject]:
    """A JSON Lines file of rejected rows, which comes into being only if there are any."""
    with ExitStack() as stack:
        file: BinaryIO | None = None

        def reject(source: str, rejection: Rejection) -> None:
            nonlocal file
            file = file or stack.enter_context(publish(url, guard))
            file.write(json_bytes({"file": source, **rejection._asdict()}) + b"\n")

        yield reject


def json_bytes(value: object, indent: int | None = None) -> bytes:
    """JSON that any program reads. The bytes of a file name that are not UTF-8 become `\\xe9`."""
    text = json.dumps(value, ensure_ascii=False)
    text = _SURROGATE.sub(lambda found: f"\\\\x{ord(found[0]) & 0xFF:02x}", text)
    return json.dumps(json.loads(text), indent=indent).encode()


def first_rejection(url: str) -> str:
    with open_file(url) as file:
        row = json.loads(file.readline())
    return Rejection(row["row"], row["id"], row["reason"]).describe(row["file"])
