"""Which raybook, model and rules made a shard, so that a folder can outlive an upgrade."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from raybook.pipeline.bundled import NAMES, bundled, model_url

UNRECORDED = "unrecorded"  # in place of raybook's version, which the first job records lack

# Job records before version 3 give only a fingerprint. These are the bundled models of that time.
_RELEASED_MODELS = {
    "8d03eac548f6d8bc": "en",
    "cd5b159ecad1ad04": "en-small",
    "7a52d773bb927dbe": "en-fast",
    "8cc38846f1cc5e33": "en-1",
}


class Provenance(NamedTuple):
    raybook_version: str
    model: str  # its fingerprint
    model_name: str | None  # if it is bundled
    rules: int | str | None  # the version of the product's rules; a hash in records of version 2

    @property
    def model_label(self) -> str:
        return f"{self.model_name}, {self.model}" if self.model_name else self.model

    def describe(self) -> str:
        is_unknown = self.raybook_version == UNRECORDED
        version = "an earlier version" if is_unknown else f"version {self.raybook_version}"
        rules = "" if self.rules is None else f" and the rules ({self.rules})"
        return f"{version} of raybook, with the model ({self.model_label}){rules}"


def provenance_of_old_record(version: str, settings: Mapping[str, Any]) -> Provenance:
    """Before version 3, all the shards of a folder had one model and the same rules."""
    fingerprint = settings["model"]
    name = _RELEASED_MODELS.get(fingerprint)
    return Provenance(version, fingerprint, name, settings.get("rules"))


def bundled_name(model: str | None) -> str | None:
    """The name of the bundled model that `--model` stands for, or None for a user's own file."""
    url = model_url(model)
    return next((name for name in NAMES if url == bundled(name)), None)
