"""Deciding what a run has to parse, and whether it may touch the output folder at all."""

from collections.abc import Sequence
from typing import Any

from raybook.cluster.parse.job_record import SUCCESS, JobRecord
from raybook.cluster.parse.request import Request
from raybook.cluster.parse.shards import Shard, divide, identity_of
from raybook.corpus.storage import InputFile, absolute
from raybook.errors import JobError


def plan(
    request: Request, files: Sequence[InputFile], fingerprint: str
) -> tuple[JobRecord, list[Shard]]:
    """Bring the output folder in line with the input, and say which shards are left to parse."""
    record = JobRecord(absolute(request.target))
    record.load()
    source = request.source if request.source == "-" else absolute(request.source)
    recipe = {"model": fingerprint, "options": request.options.chosen()}
    if record.recipe is None and SUCCESS in record.sizes:
        raise JobError(f"{request.target} holds another program's output. Choose another folder.")
    has_results = any(entry["done"] for entry in record.entries.values())
    if has_results and not request.overwrite:
        _refuse_another_job(record, source, recipe, files)
    keep = not request.overwrite and record.recipe == recipe
    earlier = {entry["identity"]: entry["parts"] for entry in record.entries.values() if keep}
    pending = record.begin(source, recipe, list(divide(files, earlier)), keep)
    if foreign := record.foreign_tables():
        request.callback.notice(
            f"{request.target} also holds Parquet that raybook did not write, such as "
            f"{foreign[0]}. It is left alone."
        )
    return record, pending


def _refuse_another_job(
    record: JobRecord, source: str, recipe: dict[str, Any], files: Sequence[InputFile]
) -> None:
    earlier = record.recipe or {}
    identities = {identity_of(file) for file in files}
    would_lose = any(entry["identity"] not in identities for entry in record.entries.values())
    if earlier.get("model") != recipe["model"]:
        difference = "with another model"
    elif earlier != recipe:
        difference = f"with other options ({earlier.get('options') or 'the defaults'})"
    elif would_lose and (record.source != source or source == "-"):
        difference = f"from another input ({record.source})"
    else:
        return
    raise JobError(
        f"{record.folder} holds graphs parsed {difference}. "
        "Choose another output, or give --overwrite to replace them."
    )
