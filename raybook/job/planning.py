"""What a run has to do, as a pure function of what it has found. Nothing here touches storage."""

import posixpath
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Any

from raybook.errors import JobError
from raybook.formats.input.reading import STANDARD_STREAM
from raybook.job.record import SUCCESS, UNRECORDED, Entry, JobRecord, Sizes
from raybook.job.shards import Shard, count_parts, identity_of, output_name
from raybook.storage import InputFile, redacted


@dataclass(frozen=True)
class Goal:
    """What the output folder is to hold, and what the user allows on the way there."""

    source: str
    target: str
    recipe: dict[str, Any]
    version: str  # of raybook
    overwrite: bool = False
    prune: bool = False


@dataclass(frozen=True)
class Findings:
    files: Sequence[InputFile]
    record: JobRecord
    sizes: Sizes
    # Recorded inputs that a direct look has shown to be gone.
    gone: Set[str] = frozenset()
    # By name, for the files that are known to have a limit.
    most_parts: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Plan:
    record: JobRecord  # to be stored before any shard is written
    shards: list[Shard]
    pending: list[Shard]
    notices: list[str]


def plan(goal: Goal, found: Findings) -> Plan:
    """Raises JobError if the run would destroy results without the user's word."""
    earlier = _with_versions(found.record, found.files)
    dropped = missing_inputs(earlier, found.files)
    if earlier.recipe is None and SUCCESS in found.sizes:
        raise JobError(f"{goal.target} holds another program's output. Choose another folder.")
    if earlier.has_results(found.sizes) and not goal.overwrite:
        _refuse_another_job(goal, earlier, found.files)
        _refuse_doubtful_removal(goal, found, dropped)

    resumes = not goal.overwrite and earlier.recipe == goal.recipe
    intact = {
        s: e for s, e in earlier.entries.items() if resumes and earlier.is_intact(s, found.sizes)
    }
    shards = list(_divide(found, {entry["identity"]: entry["parts"] for entry in intact.values()}))
    entries, pending = {}, []
    for shard in shards:
        entry = intact.get(shard.stem)
        if not entry or entry["identity"] != shard.identity:
            entry = Entry(identity=shard.identity, parts=shard.parts, done=None)
            pending.append(shard)
        entries[shard.stem] = entry

    kept_versions = earlier.versions if len(pending) < len(shards) else ()
    versions = dict.fromkeys([*kept_versions, *([goal.version] if pending else [])])
    obsolete = {stem: name for stem, name in earlier.owned().items() if stem not in entries}
    record = JobRecord(goal.source, goal.recipe, tuple(versions), entries, obsolete)
    notices = [
        *_tell_of_dropped(record, found.sizes, [] if goal.overwrite else dropped),
        *_tell_of_versions(goal, kept_versions),
        *_tell_of_foreign_tables(goal, record, found.sizes),
    ]
    return Plan(record, shards, pending, notices)


def missing_inputs(record: JobRecord, files: Iterable[InputFile]) -> list[str]:
    return sorted(record.inputs().difference(file.name for file in files))


def perhaps_deleted(record: JobRecord, files: Sequence[InputFile]) -> list[str]:
    """The missing inputs whose folder holds other input, and so is on no unplugged disk."""
    missing = missing_inputs(record, files)
    inhabited = {folder for file in files if missing for folder in _folders_above(file.name)}
    return [name for name in missing if posixpath.dirname(name) in inhabited]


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


def _divide(found: Findings, earlier_parts: Mapping[str, int]) -> Iterator[Shard]:
    """A file of which some part is finished is divided as it was then."""
    total_bytes = sum(file.size for file in found.files)
    for file in found.files:
        parts = earlier_parts.get(identity_of(file))
        parts = parts or count_parts(file, total_bytes, found.most_parts.get(file.name))
        yield from (Shard(file, part, parts) for part in range(parts))


def _refuse_another_job(goal: Goal, record: JobRecord, files: Sequence[InputFile]) -> None:
    recipe, identities = record.recipe or {}, set(map(identity_of, files))
    would_lose = any(entry["identity"] not in identities for entry in record.entries.values())
    source = redacted(record.source)
    product, wanted = (given.get("product", "graphs") for given in (recipe, goal.recipe))
    if product != wanted:
        held = f"{product}, not {wanted}"
    elif recipe.get("model") != goal.recipe["model"]:
        held = f"{product} parsed with another model"
    elif recipe.get("options") != goal.recipe["options"]:
        held = f"{product} parsed with other options ({recipe.get('options') or 'the defaults'})"
    elif recipe != goal.recipe:
        held = f"{product} made by the rules of another version of raybook"
    elif would_lose and (source != goal.source or source == STANDARD_STREAM):
        held = f"{product} parsed from another input ({source})"
    else:
        return
    raise JobError(
        f"{goal.target} holds {held}. Choose another output, or give --overwrite to replace them."
    )


def _refuse_doubtful_removal(goal: Goal, found: Findings, dropped: Sequence[str]) -> None:
    """A deleted file takes its output along. An unplugged disk must not look like one."""
    if goal.prune or not dropped:
        return
    if doubtful := sorted(set(dropped).difference(perhaps_deleted(found.record, found.files))):
        reason = f"the folder {posixpath.dirname(doubtful[0])} is gone, or holds no input now"
    elif doubtful := [name for name in dropped if name not in found.gone]:
        reason = f"{doubtful[0]} is still there, but is left out or is a link to nothing"
    else:
        return
    raise JobError(
        f"{goal.source} no longer gives {_some(doubtful)}, which {goal.target} was made from: "
        f"{reason}. Nothing has been changed. Restore the input, or give --prune to remove the "
        "output of all that is missing."
    )


def _folders_above(name: str) -> Iterator[str]:
    while name:
        name = name.rpartition("/")[0]
        yield name


def _tell_of_dropped(record: JobRecord, sizes: Sizes, dropped: Sequence[str]) -> Iterator[str]:
    parsed = {name for stem, name in record.obsolete.items() if output_name(stem) in sizes}
    if names := [name for name in dropped if name in parsed]:
        yield f"The input has lost {_some(names)}, whose output is removed once the rest is done."


def _tell_of_versions(goal: Goal, versions: Sequence[str]) -> Iterator[str]:
    if others := [version for version in versions if version != goal.version]:
        named = ("an earlier version" if v == UNRECORDED else f"version {v}" for v in others)
        yield (
            f"{goal.target} holds shards from {' and '.join(named)} of raybook, and this is "
            f"{goal.version}. They are kept; --overwrite would parse them again."
        )


def _tell_of_foreign_tables(goal: Goal, record: JobRecord, sizes: Sizes) -> Iterator[str]:
    """A reader of the folder would take them for part of the output."""
    own = set(map(output_name, record.owned()))
    tables = (name for name in sizes if name.endswith(".parquet") and name[0] not in "_.")
    if foreign := next((name for name in tables if name not in own), None):
        yield (
            f"{goal.target} also holds Parquet that raybook did not write, such as {foreign}. "
            "It is left alone."
        )


def _some(names: Sequence[str]) -> str:
    others = len(names) - 1
    return names[0] + (f" and {others:,} other file{'s' * (others > 1)}" if others else "")
