"""Events as the product of the parse job."""

from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa

from raybook.corpus.batch import Batch
from raybook.errors import UsageError
from raybook.extraction.events.schema import LATER_COLUMNS, check_kept
from raybook.extraction.events.table import RULES_VERSION, extract_events
from raybook.extraction.explanation import explain
from raybook.formats.input.reading import STANDARD_STREAM
from raybook.formats.output.events import event_format, write_events, write_explanations
from raybook.job.options import ParseOptions
from raybook.job.product import Product


class Events(Product):
    name = "events"
    reuses_graphs = True
    later_columns = LATER_COLUMNS

    def settings(self) -> dict[str, Any]:
        return {"product": self.name, "rules": RULES_VERSION}

    def check(self, options: ParseOptions) -> None:
        check_kept(options.keep)

    def is_single_file(self, target: str, format: str | None) -> bool:
        return event_format(target, format) is not None

    def convert(self, batch: Batch) -> Iterator[pa.RecordBatch]:
        return extract_events(batch)

    def write_file(self, tables: Iterable[pa.RecordBatch], target: str, format: str | None) -> None:
        write_events(tables, target, format)


class Explanations(Events):
    """For people: the clause tree of each sentence, and the rule behind each of its rows."""

    name = "explanations"

    def is_single_file(self, target: str, format: str | None) -> bool:
        if target != STANDARD_STREAM and event_format(target, format) != "readable":
            raise UsageError("--explain writes text for people. Name a .txt file, or `-`.")
        return True

    def convert(self, batch: Batch) -> Iterator[pa.RecordBatch]:
        yield pa.record_batch({"text": pa.array(list(explain(batch)), pa.string())})

    def write_file(self, tables: Iterable[pa.RecordBatch], target: str, format: str | None) -> None:
        write_explanations((text for table in tables for text in table["text"].to_pylist()), target)
