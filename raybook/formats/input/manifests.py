"""Folders whose files are not all current: saved Hugging Face data sets, and table formats."""

import json
import posixpath
import re
from collections.abc import Collection, Iterable, Mapping

from raybook.formats.base.notices import Notices
from raybook.storage import Url, join, locate, redacted
from raybook.storage.retry import with_retries

MAX_MANIFEST_BYTES = 16 << 20

_STATE, _SPLITS = "state.json", "dataset_dict.json"
_HIDDEN_LOGS = ("_delta_log", ".hoodie")
_LOG = re.compile(
    r"(?:^|/)(?:(?P<Delta>_delta_log/)|(?P<Hudi>\.hoodie/)"
    r"|(?P<Iceberg>metadata/[^/]*\.metadata\.json(?:\.gz)?$)|(?P<Paimon>snapshot/snapshot-\d+$))"
)
_MOST_PROBED_FOLDERS = 16
_MISSING = "Shards that state.json lists are missing. Copy the data set again."
_TABLE_FORMAT = (
    "The input holds a table in the {} format, whose log raybook does not read, so rows that were "
    "deleted or replaced may be read too. Export its current version to plain Parquet files."
)


def is_manifest(name: str) -> bool:
    return posixpath.basename(name) in (_STATE, _SPLITS)


def stale_shards(
    names: Collection[str], manifests: Mapping[str, bytes], notices: Notices, path: str = ""
) -> set[str]:
    """The Arrow files that an earlier `save_to_disk` left behind. Missing ones are a notice."""
    listed = {name: _listed(name, content) for name, content in manifests.items()}
    stale = set()
    for name in names if listed else ():
        folder, shard = posixpath.split(name)
        parent, split = posixpath.split(folder)
        shards = listed.get(posixpath.join(folder, _STATE))
        splits = listed.get(posixpath.join(parent, _SPLITS)) if folder else None
        if shards is None or not shard.endswith(".arrow"):
            continue
        if shard not in shards or (splits is not None and split not in splits):
            stale.add(name)
    for manifest, shards in listed.items():
        folder, kind = posixpath.split(manifest)
        wanted = {posixpath.join(folder, shard) for shard in shards or () if kind == _STATE}
        for name in sorted(wanted.difference(names)):
            notices.add("left_out", _MISSING, path + name)
    return stale


def _listed(name: str, content: bytes) -> set[str] | None:
    """The shards or splits that a manifest names, or None if it is some other JSON."""
    try:
        manifest = json.loads(content)
        if name.endswith(_SPLITS):
            return set(map(str, manifest["splits"]))
        return {str(entry["filename"]) for entry in manifest["_data_files"]}
    except (ValueError, LookupError, TypeError, RecursionError):
        return None


def is_table_log(name: str) -> bool:
    return _LOG.search(name) is not None


def notice_table_logs(names: Iterable[str], notices: Notices, path: str = "") -> None:
    """Warn of each table format whose log is among the names."""
    logs = filter(None, map(_LOG.search, names))
    found = {(log.lastgroup, path + (log.string[: log.start()] or ".")) for log in logs}
    for title, folder in sorted(found):
        notices.add("reading", _TABLE_FORMAT.format(title), folder)


def hidden_logs(root: Url, parquet_files: Iterable[str]) -> list[str]:
    """The logs that a listing passes over, in the topmost folders that may be tables."""
    # A table's partitions lie below its log.
    folders = {posixpath.dirname(re.sub(r"[^/]*=.*", "", name)) for name in parquet_files}
    folders |= {"", *map(posixpath.dirname, folders)}
    probed = sorted(folders, key=lambda name: (len(name), name))[:_MOST_PROBED_FOLDERS]
    logs = (posixpath.join(folder, log) for folder in probed for log in _HIDDEN_LOGS)
    return [f"{log}/" for log in logs if is_folder(join(root, log))]


def is_folder(url: Url) -> bool:
    fs, path = locate(url)
    return bool(with_retries(lambda: fs.isdir(path), f"look up {redacted(url)}"))
