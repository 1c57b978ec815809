"""What a run has to do, as a pure function of what it has found. Nothing here touches storage."""

import posixpath
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Any

from raybook.errors import JobError
from raybook.formats.input.reading import STANDARD_STREAM
from raybook.job.provenance import Provenance
from raybook.job.record import Entry, JobRecord, Sizes
from raybook.job.shards import InputShard, count_parts, identity_of, output_name
from raybook.storage import InputFile, redacted
from raybook.storage.own_outputs import SUCCESS


@dataclass(frozen=True)
class JobSpec:
    """What the output folder is to hold, and what the user allows on the way there."""

    source: str
    target: str
    settings: dict[str, Any]
    provenance: Provenance
    overwrite: bool = False
    prune: bool = False


@dataclass(frozen=True)
class StorageState:
    files: Sequence[InputFile]
    record: JobRecord
    sizes: Sizes
    # Recorded inputs that a request for their status has shown to be gone.
    gone: Set[str] = frozenset()
    # By name, for the files that are known to have a limit.
    most_parts: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class JobPlan:
    record: JobRecord  # to be stored before any shard is written
    shards: list[InputShard]
    pending: list[InputShard]
    notices: list[str]


def plan(spec: JobSpec, found: StorageState) -> JobPlan:
    """Raises JobError if the run would destroy results without the user's word."""
    earlier = _with_versions(found.record, found.files)
    dropped = missing_inputs(earlier, found.files)
    if earlier.settings is None and SUCCESS in found.sizes:
        raise JobError(f"{spec.target} holds another program's output. Choose another folder.")
    if earlier.has_results(found.sizes) and not spec.overwrite:
        _refuse_another_job(spec, earlier, found.files)
        _refuse_doubtful_removal(spec, found, dropped)

    resumes = not spec.overwrite and bool(earlier.settings) and not _conflict(spec, earlier)
    intact = {
        stem: entry
        for stem, entry in earlier.entries.items()
        if resumes and earlier.is_intact(stem, found.sizes)
    }
    shards = list(_divide(found, {entry["identity"]: entry["parts"] for entry in intact.values()}))
    entries, pending = {}, []
    for shard in shards:
        entry = intact.get(shard.stem)
        if not entry or entry["identity"] != shard.identity:
            entry = Entry(identity=shard.identity, parts=shard.parts, done=None)
            pending.append(shard)
        entries[shard.stem] = entry

    made_by = earlier.made_by if len(pending) < len(shards) else ()
    if made_by[-1:] != (spec.provenance,):
        made_by += (spec.provenance,)
    obsolete = {stem: name for stem, name in earlier.owned().items() if stem not in entries}
    record = JobRecord(spec.source, spec.settings, made_by, entries, obsolete)
    notices = [
        *_notice_of_dropped(record, found.sizes, [] if spec.overwrite else dropped),
        *_notice_of_upgrade(spec, record),
        *_notice_of_foreign_tables(spec, record, found.sizes),
    ]
    return JobPlan(record, shards, pending, notices)


def missing_inputs(record: JobRecord, files: Iterable[InputFile]) -> list[str]:
    return sorted(record.inputs().difference(file.name for file in files))


def perhaps_deleted(record: JobRecord, files: Sequence[InputFile]) -> list[str]:
    """The missing inputs whose folder holds other input, and so is on no unplugged disk."""
    missing = missing_inputs(record, files)
    occupied = {folder for file in files if missing for folder in _folders_above(file.name)}
    return [name for name in missing if posixpath.dirname(name) in occupied]


def _with_versions(record: JobRecord, files: Sequence[InputFile]) -> JobRecord:
    """The first release recorded no version for a file on the web, nor always a size."""
    if not any(entry["identity"].endswith("|") for entry in record.entries.values()):
        return record
    known = {f"{f.name}|{size}|": identity_of(f) for f in files for size in (0, f.size)}
    entries = {
        stem: Entry(
            identity=known.get(e["identity"], e["identity"]), parts=e["parts"], done=e["done"]
        )
        for stem, e in record.entries.items()
    }
    return replace(record, entries=entries)


def _divide(found: StorageState, earlier_parts: Mapping[str, int]) -> Iterator[InputShard]:
    """A file of which some part is finished is divided as it was then."""
    total_bytes = sum(file.size for file in found.files)
    for file in found.files:
        parts = earlier_parts.get(identity_of(file))
        parts = parts or count_parts(file, total_bytes, found.most_parts.get(file.name))
        yield from (InputShard(file, part, parts) for part in range(parts))


def _conflict(spec: JobSpec, record: JobRecord) -> str | None:
    """What a folder holds, if the job cannot add to that. An upgrade of raybook is no conflict."""
    recorded = record.settings or {}
    product, wanted = (settings.get("product", "graphs") for settings in (recorded, spec.settings))
    if product != wanted:
        return f"{product}, not {wanted}"
    # A bundled model's name goes on, though a release puts a new file under it.
    model, name = spec.provenance.model, spec.provenance.model_name
    if not any(
        made.model == model or (name and made.model_name == name) for made in record.made_by
    ):
        return f"{product} parsed with another model ({record.made_by[-1].model_label})"
    if recorded.get("options") != spec.settings["options"]:
        return f"{product} parsed with other options ({recorded.get('options') or 'the defaults'})"
    keys = (recorded.keys() | spec.settings.keys()) - {"model", "rules"}
    if changed := sorted(key for key in keys if recorded.get(key) != spec.settings.get(key)):
        return f"{product} made with another value of `{changed[0]}`"
    return None


def _refuse_another_job(spec: JobSpec, record: JobRecord, files: Sequence[InputFile]) -> None:
    held, source = _conflict(spec, record), redacted(record.source)
    identities = set(map(identity_of, files))
    would_lose = any(entry["identity"] not in identities for entry in record.entries.values())
    if not held and would_lose and (source != spec.source or source == STANDARD_STREAM):
        held = f"{spec.settings.get('product', 'graphs')} parsed from another input ({source})"
    if held:
        raise JobError(
            f"{spec.target} holds {held}. "
            "Choose another output, or give --overwrite to replace them."
        )


def _refuse_doubtful_removal(spec: JobSpec, found: StorageState, dropped: Sequence[str]) -> None:
    """A deleted file takes its output along. An unplugged disk must not look like one."""
    if spec.prune or not dropped:
        return
    if doubtful := sorted(set(dropped).difference(perhaps_deleted(found.record, found.files))):
        reason = f"the folder {posixpath.dirname(doubtful[0])} is gone, or holds no input now"
    elif doubtful := [name for name in dropped if name not in found.gone]:
        reason = f"{doubtful[0]} is still there, but is left out or is a link to nothing"
    else:
        return
    raise JobError(
        f"{spec.source} no longer gives {_some(doubtful)}, which {spec.target} was made from: "
        f"{reason}. Nothing has been changed. Restore the input, or give --prune to remove the "
        "output of all that is missing."
    )


def _folders_above(name: str) -> Iterator[str]:
    while name:
        name = name.rpartition("/")[0]
        yield name


def _notice_of_dropped(record: JobRecord, sizes: Sizes, dropped: Sequence[str]) -> Iterator[str]:
    parsed = {name for stem, name in record.obsolete.items() if output_name(stem) in sizes}
    if names := [name for name in dropped if name in parsed]:
        yield f"The input has lost {_some(names)}, whose output is removed once the rest is done."


def _notice_of_upgrade(spec: JobSpec, record: JobRecord) -> Iterator[str]:
    current = spec.provenance
    earlier = [
        f"{count:,} shard{'s' * (count > 1)} from {made.describe()}"
        for made, count in record.shard_counts().items()
        if made._replace(model_name=current.model_name) != current
    ]
    if earlier:
        yield (
            f"{spec.target} holds {'; and '.join(earlier)}. Finished shards are kept. New ones get "
            f"the same columns, and come from {current.describe()}. "
            "--overwrite makes all of them again, with today's columns."
        )


def _notice_of_foreign_tables(spec: JobSpec, record: JobRecord, sizes: Sizes) -> Iterator[str]:
    """A reader of the folder would take them for part of the output."""
    own = set(map(output_name, record.owned()))
    tables = (name for name in sizes if name.endswith(".parquet") and name[0] not in "_.")
    if foreign := next((name for name in tables if name not in own), None):
        yield (
            f"{spec.target} also holds Parquet that raybook did not write, such as {foreign}. "
            "It is left alone."
        )


def _some(names: Sequence[str]) -> str:
    others = len(names) - 1
    return names[0] + (f" and {others:,} other file{'s' * (others > 1)}" if others else "")
