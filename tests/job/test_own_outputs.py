"""raybook's own output as input: unfinished folders, and files written into the input folder."""

import warnings

import pytest

import raybook
from raybook.errors import InputError, LossWarning
from raybook.storage import find_files, listing
from tests.cluster.corpora import names_in, report_in

UNFINISHED = "has not finished"


@pytest.fixture
def corpus(tmp_path):
    (tmp_path / "corpus").mkdir()
    for name in "ab":
        (tmp_path / f"corpus/{name}.txt").write_text("Otters eat fish.\n")
    return tmp_path / "corpus"


def interrupted(corpus, graphs, hooks, at="b.txt"):
    def interrupt(shard):
        if shard.file.name == at:
            raise KeyboardInterrupt

    hooks.before_shard = interrupt
    with pytest.raises(KeyboardInterrupt):
        raybook.parse(corpus, graphs, "en-fast")
    hooks.before_shard = lambda shard: None
    return graphs


def test_an_output_has_no_marker_until_its_input_has_one(corpus, in_process, tmp_path):
    graphs, events = interrupted(corpus, tmp_path / "graphs", in_process), tmp_path / "events"
    with pytest.warns(LossWarning, match=UNFINISHED):
        raybook.events(graphs, events)
    report = report_in(events)
    assert (report["status"], report["input_unfinished"]) == ("incomplete", True)
    assert "_SUCCESS" not in names_in(events)
    raybook.parse(corpus, graphs, "en-fast")
    with warnings.catch_warnings(action="error", category=LossWarning):
        report = raybook.events(graphs, events)
    assert (report["status"], report["run"]["shards"]) == ("complete", 1)
    assert "_SUCCESS" in names_in(events)


@pytest.mark.parametrize("source", ["all/graphs", "all", "all/graphs/*.parquet", "all/*/a*"])
def test_every_way_to_an_unfinished_folder_warns(source, corpus, in_process, tmp_path):
    interrupted(corpus, tmp_path / "all/graphs", in_process)
    with pytest.warns(LossWarning, match=UNFINISHED):
        assert len(raybook.read(tmp_path / source)) == 1


def test_a_job_without_a_shard_so_far_is_noticed(corpus, in_process, tmp_path):
    raybook.parse(corpus, tmp_path / "all/done", "en-fast")
    begun = interrupted(corpus, tmp_path / "all/begun", in_process, at="a.txt")
    with pytest.warns(LossWarning, match="all/begun"):
        raybook.read(tmp_path / "all")
    with pytest.raises(InputError, match=UNFINISHED):
        raybook.read(begun)


def test_a_job_that_finishes_just_after_the_listing_is_noticed(
    corpus, in_process, tmp_path, monkeypatch
):
    graphs, has_job_record = (
        interrupted(corpus, tmp_path / "out", in_process),
        listing.has_job_record,
    )

    def finishing(folder):
        raybook.parse(corpus, graphs, "en-fast")
        return has_job_record(folder)

    monkeypatch.setattr(listing, "has_job_record", finishing)
    with pytest.warns(LossWarning, match=UNFINISHED):
        assert len(find_files(graphs)) == 1


def test_a_job_is_not_held_up_by_its_own_folder_beside_its_input(corpus, in_process):
    interrupted(corpus / "**/*.txt", corpus / "out", in_process)
    assert raybook.parse(corpus / "**/*.txt", corpus / "out", "en-fast")["status"] == "complete"


@pytest.mark.parametrize("name", ["events.csv", "deeper/events.jsonl", "events.parquet"])
def test_an_output_inside_the_input_is_not_read_later(name, corpus, tmp_path):
    with pytest.warns(LossWarning, match="lies inside the input"):
        raybook.events(corpus, corpus / name, "en-fast")
    for again in (tmp_path / "again.csv", corpus / name):
        with pytest.warns(LossWarning) as told:
            assert raybook.events(corpus, again, "en-fast")["counts"]["events"] == 2
        assert f"wrote into its own input folder are not read ({name})" in str(told[0].message)


def test_such_an_output_is_read_where_it_is_meant_or_has_been_replaced(corpus, tmp_path):
    with pytest.warns(LossWarning, match="lies inside the input"):
        raybook.parse(corpus, corpus / "c.jsonl", "en-fast")
    assert raybook.events(corpus / "*.jsonl", tmp_path / "a.csv")["counts"]["sentences"] == 2
    (corpus / "c.jsonl").write_text('{"text": "Owls hunt."}\n')
    (corpus / "d.jsonl").write_text('{"text": "Newts swim."}\n')
    assert raybook.parse(corpus / "*.jsonl", tmp_path / "b.sdp", "en-fast")["files"]["read"] == 2
