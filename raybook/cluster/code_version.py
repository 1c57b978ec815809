"""A digest of raybook's source, by which a driver can tell that a node runs other code."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def code_digest() -> str:
    """The version number will not do, since pip keeps an old wheel of the same version."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
