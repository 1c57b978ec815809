"""The models that come with raybook, by name."""

import os
from pathlib import Path

from raybook.storage import Url

DEFAULT = "en"
NAMES = (DEFAULT, "en-small", "en-fast", "en-1")
# By fingerprint, the models that were once the default, and their names now.
FORMER_DEFAULTS = {"8cc38846f1cc5e33": "en-1"}

_FOLDER = Path(__file__).parents[1] / "models"
# The other names came later, when users' files could already bear them.
_RESERVED = (DEFAULT, "en-fast")


def bundled(name: str) -> Path:
    return _FOLDER / f"{name}.safetensors"


def model_url(name: Url | None) -> Url:
    if name is None:
        return bundled(DEFAULT)
    text = os.fspath(name)
    is_bundled = text in _RESERVED or (text in NAMES and not os.path.isfile(text))
    return bundled(text) if is_bundled else name
