"""What the readers' tests share."""

import json
import warnings
from typing import NamedTuple

from raybook.formats.base.columns import ColumnSelection
from raybook.formats.input.reading import validate_batches

TEXTS = {"a": "Otters eat fish.", "b": "Moles dig tunnels.", "c": "Wrens build nests."}
SENTENCES = list(TEXTS.values())


class Result(NamedTuple):
    rows: list[dict]
    reasons: list[str]
    warnings: list[str]

    def column(self, name):
        return [row[name] for row in self.rows]

    @property
    def texts(self):
        return {row["id"]: row["text"] for row in self.rows}


def read(path, format=None, encoding=None, **columns):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = validate_batches(
            path, format=format, encoding=encoding, columns=ColumnSelection(**columns)
        )
        results = [validated for _, validated in found]
    assert len({result.batch.rows.schema for result in results}) == 1
    return Result(
        [row for result in results for row in result.batch.rows.to_pylist()],
        [rejection.reason for result in results for rejection in result.rejections],
        [str(warning.message) for warning in caught],
    )


def read_cleanly(path, **options):
    result = read(path, **options)
    assert (result.reasons, result.warnings) == ([], [])
    return result


def save(path, content):
    """Bytes, a text, or a list of objects as JSON Lines."""
    if isinstance(content, list):
        content = "".join(json.dumps(item) + "\n" for item in content)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
