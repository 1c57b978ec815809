import hashlib
import json

import raybook
from raybook import Graph
from raybook.extraction.events.table import RULES_VERSION, extract_events
from tests.extraction.notation import batch_of, read_cases

# By version of the rules, a digest of the rows of fixed graphs. Never change a released one.
DIGESTS = {
    2: "9d1a6f8ea4ba884b",
}


def test_other_rows_need_another_version(sample):
    graphs = [*Graph.from_table(raybook.read(sample)), *(graph for graph, _ in read_cases())]
    rows = [row for table in extract_events(batch_of(graphs)) for row in table.to_pylist()]
    digest = hashlib.sha256(json.dumps(rows, sort_keys=True).encode()).hexdigest()[:16]
    assert DIGESTS.get(RULES_VERSION) == digest, "The rows have changed: raise RULES_VERSION."
