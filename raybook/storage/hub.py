"""The Hugging Face Hub, whose repositories have commits."""

import re
from dataclasses import replace

from raybook.storage.locations import FileSystem, Location, has_protocol, locate, with_path
from raybook.storage.retry import with_retries
from raybook.storage.urls import Url

_COMMIT = re.compile(r"@[0-9a-f]{40}(/|$)")


def is_on_hub(url: Url) -> bool:
    """Whether a URL is in a repository, where every write is a commit. A bucket is none."""
    fs, path = locate(url)
    return has_protocol(fs, ["hf"]) and not path.startswith("buckets/")


def is_pinned(fs: FileSystem, path: str) -> bool:
    """Whether a path is within a commit, so that its files cannot change and may be cached."""
    return has_protocol(fs, ["hf"]) and bool(_COMMIT.search(path))


def pinned(location: Location) -> Location:
    """The location at its branch's current commit, under the same name. Others are unchanged."""
    fs, path = locate(location)
    if not is_on_hub(location) or is_pinned(fs, path):
        return location

    def pinned_path() -> str:
        try:
            found = fs.resolve_path(path)
        except (FileNotFoundError, ValueError):  # The listing will say what is wrong.
            return path
        info = fs._api.repo_info(found.repo_id, repo_type=found.repo_type, revision=found.revision)
        return str(replace(found, revision=info.sha, _raw_revision=None).unresolve())

    return with_path(location, with_retries(pinned_path, f"look up {location}"))
