"""The matches of a pattern as the product of the parse job."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import pyarrow as pa

from raybook.corpus.batch import Batch
from raybook.errors import UsageError
from raybook.extraction.clauses.labels import is_label
from raybook.extraction.events.table import RULES_VERSION
from raybook.formats.base.rows import Row
from raybook.formats.base.source import Reading
from raybook.formats.output.events import event_format, write_events
from raybook.job.options import ParseOptions
from raybook.job.product import Product
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.queries.search.arcs import PARTICLE
from raybook.queries.search.example import pattern_of
from raybook.queries.search.matcher import MAX_MATCHES
from raybook.queries.search.matches import OWN_COLUMNS, candidates, match_schema, search
from raybook.queries.search.notation import read_pattern
from raybook.queries.search.pattern import Pattern


def query_pattern(like: str | None, pattern: str | None, model: Model | str | None) -> Pattern:
    if (like is None) == (pattern is None):
        raise UsageError(
            'Give either an example, as in --like "{buyer:Acme} bought {thing:a mill}", '
            "or a --pattern."
        )
    if pattern is not None:
        return read_pattern(pattern, lambda label: label == PARTICLE or is_label(label))
    pipeline = Pipeline(model if isinstance(model, Model) else Model.load(model), markup="none")
    return pattern_of(like or "", lambda batch: pipeline.parse(batch).batch)


class Matches(Product):
    name = "matches"
    reuses_graphs = True
    later_columns = OWN_COLUMNS
    own_counts = ("cut_short",)

    def __init__(self, pattern: Pattern) -> None:
        self.pattern = pattern

    def settings(self) -> dict[str, Any]:
        return {"product": self.name, "pattern": str(self.pattern), "rules": RULES_VERSION}

    def check(self, options: ParseOptions) -> None:
        kept = options.reading().columns.keep
        match_schema(self.pattern, [pa.field(name, pa.null()) for name in kept])

    def is_single_file(self, target: str, format: str | None) -> bool:
        return event_format(target, format, self.name) is not None

    def reading(self, options: ParseOptions) -> Reading:
        reading = super().reading(options)
        return replace(reading, columns=replace(reading.columns, lemmas=self.pattern.lemmas))

    def select(self, graphs: Batch) -> Batch:
        return candidates(self.pattern, graphs)

    def convert_and_count(self, batch: Batch, counts: Counter[str]) -> Iterator[pa.RecordBatch]:
        return search(self.pattern, batch, counts)

    def notices(self, counts: Mapping[str, int]) -> Iterator[str]:
        yield from super().notices(counts)
        if count := counts.get("cut_short"):
            yield (
                f"The search of {count:,} of the sentences was cut short, at {MAX_MATCHES:,} "
                "matches or after too many steps. Name more of the pattern's words and labels."
            )
        if not counts.get(self.name):
            yield (
                f"Nothing matches {self.pattern}\nA verb does not find nouns, such as "
                '"the acquisition of"; `raybook events` has those under their verb.'
            )

    def write_file(self, tables: Iterable[pa.RecordBatch], target: str, format: str | None) -> None:
        write_events(tables, target, format, self._cells, self.name)

    def _cells(self, match: Row) -> dict[str, str]:
        sentence_id, _, text, _, factuality, *_ = match.values()
        slots = {f"{{{name}}}": match[name] for name in self.pattern.slots}
        cells = {"Sentence": sentence_id, **slots, "Factuality": factuality, "Text": text}
        return {heading: " ".join((cell or "").split()) for heading, cell in cells.items()}
