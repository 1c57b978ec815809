"""Carrying out a plan on a pool of workers: prescan, parse, and isolate what kills a worker."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from raybook.cluster.shard_queue import Failed
from raybook.errors import JobError, StorageError
from raybook.job.duplicate_ids import IdSample
from raybook.job.output_folder import OutputFolder
from raybook.job.prescan import (
    kept_in_output,
    read_schema,
    shards_to_prescan,
    widest_kept,
    with_prescans,
)
from raybook.job.report import Report
from raybook.job.request import Request
from raybook.job.shards import InputShard, output_name
from raybook.job.worker import Worker
from raybook.storage import DiskFullError, join
from raybook.storage.own_outputs import JOB_FOLDER
from raybook.storage.renaming import temporary_path

if TYPE_CHECKING:
    from raybook.cluster.pool import Pool

ParsePool: TypeAlias = "Pool[Worker, InputShard]"


class Execution:
    def __init__(
        self, request: Request, pool: ParsePool, folder: OutputFolder, report: Report
    ) -> None:
        self._request, self._pool, self._folder, self._report = request, pool, folder, report
        self._callback, self._ids = request.callback, IdSample()
        self._done_before = 0

    def run(self, shards: Sequence[InputShard]) -> None:
        """Parse those of a job's shards that are not done. Failures go into the report."""
        pending = self._prescan(shards)
        for shard in shards:
            if done := self._folder.record.entries[shard.stem]["done"]:
                self._done_before += 1
                self._ids.add_stored(done.get("id_sample", ""), shard.file.url)
        crashed = self._parse(pending)
        if crashed:
            isolated = list(self._isolate(crashed))
            unexplained = {shard: crashed[shard] for shard in crashed if shard not in isolated}
            for shard, failure in (unexplained | self._parse(isolated)).items():
                self._fail(shard, failure)
        self._report.notices.update(self._ids.notices())

    def _prescan(self, shards: Sequence[InputShard]) -> list[InputShard]:
        """The shards that are left to parse, each with what it must know of the others."""
        reading, folder = self._request.reading, self._folder
        pending = [shard for shard in shards if not folder.is_done(shard)]
        prescans, unreadable = {}, {}
        wanted = shards_to_prescan(shards, pending, reading)
        for outcomes in self._pool.run(Worker.prescan, wanted, keeps_idle_workers=True):
            folder.save_when_due()
            for shard, outcome in outcomes:
                if isinstance(outcome, Failed):
                    unreadable[shard.file] = outcome
                else:
                    prescans[shard] = outcome

        # New shards take the schema of the finished ones, whichever release wrote those.
        done = next(filter(folder.is_done, shards), None)
        schema = read_schema(join(folder.url, output_name(done.stem))) if done else None
        earlier = (
            [] if schema is None or not reading.columns.keep else [kept_in_output(schema, reading)]
        )
        kept = widest_kept(prescans, reading, *earlier)
        if earlier and kept != earlier[0]:
            self._callback.notice(
                "New input needs wider types for the kept columns, so every shard is parsed again."
            )
            folder.begin(shards)
            return self._prescan(shards)
        for shard in pending:
            if shard.file in unreadable:
                self._fail(shard, unreadable[shard.file])
        return [
            replace(shard, output_schema=schema)
            for shard in with_prescans(shards, prescans, kept)
            if shard.file not in unreadable and not folder.is_done(shard)
        ]

    def _parse(self, shards: Sequence[InputShard]) -> dict[InputShard, Failed]:
        """Returns the shards that were given up because their workers died."""
        report, run, crashed = self._report, self._report.run, {}
        for outcomes in self._pool.run(Worker.parse, shards):
            for shard, outcome in outcomes:
                if not isinstance(outcome, Failed):
                    self._folder.finish(shard, outcome.completion)
                    self._ids.add(outcome.id_hashes, shard.file.url)
                    run.add_shard(outcome.completion["tally"], outcome.peak_memory)
                elif outcome.is_crash and not outcome.is_disk_full:
                    crashed[shard] = outcome
                else:
                    self._fail(shard, outcome)
            if run.nodes:
                run.startup_seconds = run.startup_seconds or time.monotonic() - report.started
                shards_done = self._done_before + run.shards
                self._callback.progress(run.sentences, shards_done, report.shards)
            self._save_record()
        return crashed

    def _isolate(self, crashed: Iterable[InputShard]) -> Iterator[InputShard]:
        """Those of the shards in which the rows to blame are found, with those rows marked."""
        shards = list(crashed)
        for shard in shards:
            self._callback.notice(f"Workers keep dying on {shard}. Looking for the row at fault.")
        # Every round moves a shard's search forward, or counts towards a limit of its Isolation.
        while shards:
            attempts, shards = list(map(self._with_position_file, shards)), []
            for outcomes in self._pool.run(Worker.isolate, attempts, retries_crashes=False):
                self._save_record()
                for shard, outcome in outcomes:
                    if not isinstance(outcome, Failed):
                        if outcome.single_rows:
                            yield shard
                    elif outcome.is_crash:
                        isolation = shard.isolation.after_crash()
                        if not isolation.is_hopeless:
                            shards.append(replace(shard, isolation=isolation))

    def _with_position_file(self, shard: InputShard) -> InputShard:
        url = join(self._folder.url, temporary_path(f"{JOB_FOLDER}/position"))
        return replace(shard, isolation=replace(shard.isolation, position_file=url))

    def _fail(self, shard: InputShard, failure: Failed) -> None:
        self._report.failures.append({"shard": str(shard), "reason": failure.reason})
        if failure.is_disk_full:
            raise JobError(f"{failure.reason} Then run the same command to resume.")

    def _save_record(self) -> None:
        try:
            self._folder.save_when_due()
        except DiskFullError:
            raise
        except StorageError as error:
            self._callback.notice(f"{error}\nThe job goes on, and will save its record later.")
