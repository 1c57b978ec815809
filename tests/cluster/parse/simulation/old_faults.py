"""Faults that the job once had, to be put back: a campaign that misses them proves nothing."""

from contextlib import ExitStack, contextmanager, nullcontext
from unittest.mock import patch

from raybook.job import folder_job, lease, planning, sources, worker
from raybook.job import probes as findings
from raybook.job.output_folder import OutputFolder
from raybook.job.shards import output_name
from raybook.storage import listing, open_file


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
        *(patch.object(module, "perhaps_deleted", missing) for module in (planning, findings))
    )


def take_a_file_left_out_for_deleted():
    return patch.object(findings, "look_at", lambda url: None)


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
)
