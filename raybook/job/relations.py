"""The relations job: events in, counted relations out, on one machine or on a cluster."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import pyarrow as pa

from raybook.cluster.shuffle import PARTITION, shuffled
from raybook.errors import InputError, UsageError
from raybook.formats.base.kept import widest
from raybook.formats.base.notices import Notices
from raybook.formats.base.source import Reading
from raybook.formats.input.folders import choose_files
from raybook.formats.input.reading import STANDARD_STREAM, standard_input
from raybook.queries.relations.aggregation import count_edges, database, sorted_examples, store
from raybook.queries.relations.edges import edge_schema, edges_of
from raybook.queries.relations.event_files import Events, read_events, table_events
from raybook.queries.relations.partitions import Partitions, partitioned, reduced
from raybook.queries.relations.selection import Selection
from raybook.queries.relations.table import relation_schema, relation_tables
from raybook.queries.relations.writing import ON_A_TERMINAL, relation_format, write_relations
from raybook.storage import Location, name_of, open_file, redacted, refuse_overlap

EventReader = Callable[[], Events]  # of one file, or of a table in memory

_BYTES_A_PARTITION = 32 << 20  # of stored events


class RelationsJob:
    def __init__(self, selection: Selection, address: str | None = None) -> None:
        self._selection, self._address = selection, address
        self.counts: Counter[str] = Counter()

    def run(
        self,
        source: str | pa.Table,
        target: str,
        format: str | None = None,
        input_storage: Mapping[str, Any] | None = None,
        output_storage: Mapping[str, Any] | None = None,
    ) -> str:
        """Write the relations, and return a line that sums them up."""
        format, title = relation_format(target, format), "Relations"
        if isinstance(source, str) and source != STANDARD_STREAM:
            source = Location(source, input_storage)
            title += f" in {name_of(source)}"
        output = target if target == STANDARD_STREAM else Location(target, output_storage)
        write_relations(self.tables(source, output), output, format, title, self.remarks)
        count = self.counts["relations"]
        is_cut = format == "readable" and target == STANDARD_STREAM and count > ON_A_TERMINAL
        cut = f"; these are the strongest {ON_A_TERMINAL}, and a file gets all" * is_cut
        return f"Found {count:,} relations in {self.counts['events']:,} events{cut}."

    def tables(
        self, source: str | pa.Table, output: str = STANDARD_STREAM
    ) -> Iterator[pa.RecordBatch]:
        """At least one table. The strongest relations come first."""
        by = self._selection.by
        if isinstance(source, pa.Table) or source == STANDARD_STREAM:
            if self._address:
                raise UsageError("A cluster needs the events in files that every node can read.")
            events = (
                table_events(source, by)
                if isinstance(source, pa.Table)
                else _file_events(source, by)
            )
            first = list(islice(events, 1))
            return self._counted([lambda: chain(first, events)], _splits(first, by))
        notices = Notices()
        files = choose_files(source, Reading(), notices, skip_earlier_outputs=True).files
        notices.warn()
        refuse_overlap(source, files, output, False)
        sources = [partial(_file_events, file.url, by) for file in files]
        firsts = (first for it in (sources if by else sources[:1]) for first in islice(it(), 1))
        partitions = sum(file.size for file in files) // _BYTES_A_PARTITION + 2
        return self._counted(sources, _splits(firsts, by), partitions)

    def _counted(
        self, sources: Sequence[EventReader], splits: list[pa.Field], partitions: int = 0
    ) -> Iterator[pa.RecordBatch]:
        selection, schema = self._selection, edge_schema(splits)
        with database() as (connection, folder):
            if self._address:
                self._shuffle(sources, schema, partitions, folder)
                for name in ("counted", "uses"):
                    connection.read_parquet(str(folder / f"{name}.parquet")).create_view(name)
            else:
                edges = (_edges(source, selection, schema, self.counts) for source in sources)
                store(chain.from_iterable(edges), schema, folder / "edges.parquet")
                count_edges(connection, folder / "edges.parquet", len(splits), selection.min_count)
            examples = sorted_examples(connection, len(splits))
            for table in relation_tables(examples, relation_schema(splits)):
                self.counts["relations"] += len(table)
                yield table

    def _shuffle(
        self, sources: Sequence[EventReader], schema: pa.Schema, count: int, folder: Path
    ) -> None:
        produce = partial(_partitioned_edges, self._selection, schema, count)
        reduce = partial(reduced, schema, self._selection.min_count)
        with Partitions(folder, self.counts) as partitions:
            for table in shuffled(sources, produce, reduce, self._address):
                partitions.add(table)

    def remarks(self) -> list[str]:
        """What was not counted, and why."""
        counts, factualities = self.counts, self._selection.counted_factualities
        reasons = {
            "other_factuality": f"are not {' or '.join(factualities)} (see --factuality)",
            "verbless": "are possessives or appositions (ask for --predicate have or be)",
            "one_sided": "do not relate two things",
            "unresolved": "have a pronoun that was not resolved",
            "reflexive": "have one and the same thing at both ends",
        }
        remarks = [
            f"{counts[name]:,} of {counts['events']:,} events {reason}."
            for name, reason in reasons.items()
            if counts[name]
        ]
        if self._selection.min_count > 1:
            remarks.append(
                f"Relations in fewer than {self._selection.min_count} sentences are left out."
            )
        return remarks

    def notices(self) -> Iterator[str]:
        if count := self.counts["earlier"]:
            yield (
                f"{count:,} events are from an earlier release, and have no entities. They are "
                "grouped by their lemmas, and count as `fact` if they are asserted. For names, "
                "make the events again from the text."
            )
        if not self.counts["relations"]:
            yield "No relation fits. A --predicate is a verb's lemma, such as buy."


def _file_events(url: str, by: Sequence[str]) -> Events:
    is_piped = url == STANDARD_STREAM
    with nullcontext(standard_input()) if is_piped else open_file(url) as file:
        yield from read_events(file, "standard input" if is_piped else redacted(url), by)


def _splits(firsts: Iterable[tuple[Any, pa.RecordBatch]], by: Sequence[str]) -> list[pa.Field]:
    """The columns of --by, with types that hold the values of every file."""
    types = widest(pa.schema(map(it[1].schema.field, by)) for it in firsts)
    kinds = [types.field(name).type if name in types.names else pa.null() for name in by]
    if nested := [name for name, kind in zip(by, kinds, strict=True) if pa.types.is_nested(kind)]:
        raise InputError(f"--by {nested[0]}: this column holds lists or structs. Choose another.")
    return [
        pa.field(name, pa.string() if kind == pa.null() else kind)
        for name, kind in zip(by, kinds, strict=True)
    ]


def _edges(
    source: EventReader, selection: Selection, schema: pa.Schema, counts: Counter[str]
) -> Iterator[pa.RecordBatch]:
    for columns, rows in source():
        if len(rows):
            yield (
                edges_of(columns.of(rows, counts), selection, counts)
                .select(schema.names)
                .cast(schema)
            )


def _partitioned_edges(
    selection: Selection, schema: pa.Schema, count: int, source: EventReader
) -> Iterator[pa.Table]:
    counts: Counter[str] = Counter()
    return partitioned(_edges(source, selection, schema, counts), schema, counts, count, PARTITION)
