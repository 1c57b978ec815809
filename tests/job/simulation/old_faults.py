"""Faults that the job once had, to be put back: a campaign that misses them proves nothing."""

import itertools
from contextlib import ExitStack, contextmanager, nullcontext
from unittest.mock import patch

from raybook.job import folder_job, lease, planning, probes, sources, worker
from raybook.job.execution import Execution
from raybook.job.output_folder import OutputFolder
from raybook.job.shards import output_name
from raybook.storage import atomic, listing, open_file, writing
from raybook.storage.conditional_writes import UnsupportedConditionError


def omit_unlisted_folders():
    entries = listing._entries

    def omitting(fs, path, prefix):
        try:
            return entries(fs, path, prefix)
        except OSError:
            if not path.startswith("root/in/"):
                raise
            return []

    return patch.object(listing, "_entries", omitting)


def take_a_vanished_folder_for_deleted():
    missing = planning.missing_inputs
    return _all(
        *(patch.object(module, "perhaps_deleted", missing) for module in (planning, probes))
    )


def take_a_file_left_out_for_deleted():
    return patch.object(probes, "stat_file", lambda url: None)


def remove_before_replacing():
    begin = OutputFolder.begin

    def removing(folder, pending):
        begin(folder, pending)
        stale = [*(shard.stem for shard in pending), *folder.record.obsolete]
        folder._remove(list(map(output_name, stale)))

    return patch.object(OutputFolder, "begin", removing)


def read_any_version():
    return patch.object(sources, "open_planned", lambda file: open_file(file.url))


def take_no_lease():
    class Lease(lease.Lease):
        def held(self, callback):
            return nullcontext()

        def confirm(self):
            pass

    return _all(
        patch.object(folder_job, "Lease", Lease),
        patch.object(worker, "require_holder", lambda folder, token: None),
    )


def take_an_unfinished_input_for_whole():
    return patch.object(listing._Walk, "unfinished_jobs", lambda walk, files: [])


def trust_a_rename():
    def rename(fs, source, target, size, guard):
        guard()
        fs.mv(source, target)

    return patch.object(writing, "rename_over", rename)


def retry_a_refused_condition_for_ever():
    def swap(store, path, expected, new):
        found, version = store.read(path)
        if found != expected or found == new:
            return found == new
        try:
            return store.write(path, new, version) or store.read(path).content == new
        except UnsupportedConditionError:
            return atomic._swap_unconditionally(store.fs, path, expected, new)

    return _all(
        patch.object(atomic, "_swap_conditionally", swap),
        patch.object(lease, "attempts", itertools.count),
    )


def give_up_a_shard_for_one_row():
    return patch.object(Execution, "_isolate", lambda execution, crashed: ())


@contextmanager
def _all(*patches):
    with ExitStack() as stack:
        for one in patches:
            stack.enter_context(one)
        yield


OLD_FAULTS = (
    omit_unlisted_folders,
    take_a_vanished_folder_for_deleted,
    take_a_file_left_out_for_deleted,
    remove_before_replacing,
    read_any_version,
    take_no_lease,
    take_an_unfinished_input_for_whole,
    trust_a_rename,
    retry_a_refused_condition_for_ever,
    give_up_a_shard_for_one_row,
)
