import hashlib
import json

import raybook
from raybook.extraction.events.table import RULES_VERSION

# By version of the rules, a digest of the rows of fixed graphs. Add a line; never change one.
DIGESTS = {
    1: "dbf9ccb27cd669d3",
}


def test_other_rows_need_another_version(sample, tmp_path):
    raybook.events(sample, tmp_path / "events.jsonl")
    rows = list(map(json.loads, (tmp_path / "events.jsonl").read_text("utf-8").splitlines()))
    digest = hashlib.sha256(json.dumps(rows, sort_keys=True).encode()).hexdigest()[:16]
    assert DIGESTS.get(RULES_VERSION) == digest, "The rows have changed: raise RULES_VERSION."
