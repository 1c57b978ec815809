import pyarrow.parquet as pq
import pytest

import raybook
from raybook.cluster.connection import connect
from tests.queries.tables import random_events

# Starting Ray takes longer than the rest of this folder.
pytestmark = pytest.mark.nodes


@pytest.fixture(scope="module", autouse=True)
def private_ray():
    with connect(None, 2):
        yield


def test_the_shuffle_counts_as_one_machine_does(tmp_path):
    for seed in range(3):
        pq.write_table(random_events(500, seed), tmp_path / f"{seed}.parquet")
    alone = raybook.relations(tmp_path, by="year", min_count=2)
    assert len(alone) > 50
    assert raybook.relations(tmp_path, by="year", min_count=2, address="auto").equals(alone)


def test_a_search_to_a_folder_resumes(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.txt").write_text("Ann sold a van.\n")
    options = {"like": "{who:Tom} sold {what:a car}", "workers": 1}
    raybook.search(tmp_path / "in", tmp_path / "out", **options)
    (tmp_path / "in/b.txt").write_text("Eve slept.\nA farm was sold by Eve.\n")
    report = raybook.search(tmp_path / "in", tmp_path / "out", **options)
    assert (report["run"]["shards"], report["counts"]["matches"]) == (1, 2)
    assert sorted(pq.read_table(tmp_path / "out")["who"].to_pylist()) == ["Ann", "Eve"]
    with pytest.raises(raybook.JobError, match="--overwrite"):
        raybook.search(tmp_path / "in", tmp_path / "out", like="{who:Tom} slept")
