"""The matches and relations that a release wrote: see `tests/stored/test_stored_files.py`."""

import pyarrow.parquet as pq
import pytest

import raybook
from tests.job.test_upgrades import STORED, restore, shards_in


@pytest.mark.usefixtures("in_process")
def test_a_stored_folder_of_matches_goes_on(tmp_path):
    corpus, folder = restore("3", "finished-matches", tmp_path)
    before = shards_in(folder)
    like = "{who:Ann} ate|sliced {what:a cake}"
    report = raybook.search(corpus, folder, like=like, keep=["speaker"])
    assert report["run"]["shards"] == 1
    assert before.items() < shards_in(folder).items()
    assert pq.read_table(folder).select(["speaker", "what", "negated"]).to_pydict() == {
        "speaker": ["Ana", "Ben", "Cy"],
        "what": ["fish", "the bread", "bread"],
        "negated": [False, True, False],
    }


def test_stored_events_give_the_stored_relations():
    then = pq.read_table(STORED / "3/relations.parquet")
    now = raybook.relations(STORED / "3/events.parquet", by="speaker", factuality="all")
    assert now.select(then.schema.names).to_pylist() == then.to_pylist() != []
    assert now.select(then.schema.names).schema == then.schema


@pytest.mark.parametrize("name", ["relations.parquet", "finished-matches"])
def test_neither_is_taken_for_text(name, tmp_path):
    with pytest.raises(raybook.InputError, match="not sentences"):
        raybook.events(STORED / "3" / name, tmp_path / "events.parquet")
