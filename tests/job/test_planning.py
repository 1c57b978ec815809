"""The plan is a pure function, so these tests need no storage."""

import copy
from dataclasses import replace

import pytest

from raybook.errors import JobError
from raybook.job.planning import JobSpec, StorageState, plan
from raybook.job.provenance import Provenance
from raybook.job.record import JobRecord
from raybook.job.shards import LARGEST_SHARD_BYTES, InputShard, output_name
from raybook.storage import InputFile


def spec_with(version="2.0", model="first", name=None, options=(), **product):
    settings = {"model": model, "options": dict(options), **product}
    return JobSpec("/in", "/out", settings, Provenance(version, model, name, product.get("rules")))


SPEC = spec_with()


def files(*names, size=1, version="v1"):
    return [InputFile(f"/in/{name}", name, size, version) for name in names]


def finished(inputs, spec=SPEC):
    """What a rerun finds after a whole job."""
    record = plan(spec, StorageState(inputs, JobRecord(), {})).record
    for entry in record.entries.values():
        entry["done"] = {"size": 6, "tally": {"sentences": 1}}
    return StorageState(
        inputs, record, {"_SUCCESS": 0} | dict.fromkeys(map(output_name, record.entries), 6)
    )


def pending(planned):
    return [shard.file.name for shard in planned.pending]


def test_a_plan_changes_nothing_that_it_is_given():
    found = replace(finished(files("a", "b")), files=files("a", "c", version="v2"), gone={"b"})
    before = copy.deepcopy(found)
    assert plan(SPEC, found) == plan(SPEC, before)
    assert found == before


def test_only_what_is_new_changed_or_damaged_is_parsed():
    found = finished(files("same", "changed", "cut"))
    found.sizes[output_name(InputShard(*files("cut")).stem)] = 5
    inputs = files("same", "cut", "new") + files("changed", version="v2")
    planned = plan(SPEC, replace(found, files=inputs))
    assert (pending(planned), planned.record.obsolete) == (["cut", "new", "changed"], {})


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (spec_with(model="second"), "another model"),
        (spec_with(options={"keep": ["url"]}), "other options"),
        (spec_with(pattern="x"), "another value of `pattern`"),
        (spec_with(product="events"), "holds graphs, not events"),
        (replace(SPEC, source="/elsewhere"), "another input"),
    ],
)
def test_another_job_needs_overwrite(spec, message):
    found = replace(finished(files("a", "b")), files=files("a"))
    with pytest.raises(JobError, match=f"{message}.*--overwrite"):
        plan(replace(spec, prune=True), found)
    planned = plan(replace(spec, overwrite=True), found)
    assert (pending(planned), list(planned.record.obsolete.values())) == (["a"], ["b"])


def test_output_that_was_never_recorded_is_protected_too():
    found = finished(files("a"))
    next(iter(found.record.entries.values()))["done"] = None
    other = spec_with(model="second")
    with pytest.raises(JobError, match="another model"):
        plan(other, found)
    assert pending(plan(other, replace(found, sizes={}))) == ["a"]


@pytest.mark.parametrize(
    ("left", "gone", "reason"),
    [
        (["a/1", "a/2"], {"b/1"}, "the folder b is gone"),
        (["a/1", "b/1"], set(), "a/2 is still there"),
    ],
)
def test_a_doubtful_loss_of_input_needs_prune(left, gone, reason):
    found = replace(finished(files("a/1", "a/2", "b/1")), files=files(*left), gone=gone)
    with pytest.raises(JobError, match=f"{reason}.*--prune"):
        plan(SPEC, found)
    planned = plan(replace(SPEC, prune=True), found)
    assert (planned.pending, len(planned.record.replaced())) == ([], 1)


def test_a_deleted_file_loses_its_output_only_when_the_rest_is_done():
    found = replace(finished(files("a", "b")), files=files("a", "renamed"), gone={"b"})
    planned = plan(SPEC, found)
    assert planned.notices == [
        "The input has lost b, whose output is removed once the rest is done."
    ]
    assert (list(planned.record.obsolete.values()), planned.record.replaced()) == (["b"], [])


def test_old_parts_go_when_their_own_file_is_done():
    found = finished(files("a", size=3 * LARGEST_SHARD_BYTES))
    planned = plan(SPEC, replace(found, files=files("a", "b", version="v2")))
    assert planned.record.replaced() == []
    planned.record.entries[planned.pending[0].stem]["done"] = {"size": 6, "tally": {}}
    assert planned.record.replaced() == list(found.record.entries)


def test_a_file_stays_divided_as_it_was_when_others_arrive():
    large = files("a", size=LARGEST_SHARD_BYTES)
    planned = plan(SPEC, replace(finished(large), files=large + files(*"bcd")))
    assert (len(planned.shards), pending(planned)) == (64 + 3, ["b", "c", "d"])


def test_shards_from_before_an_upgrade_are_kept_and_named():
    before = spec_with("2.0", "first", "en", product="events", rules=1)
    after = spec_with("3.0", "second", "en", product="events", rules=2)
    found = finished(files("a"), before)
    assert plan(before, found).notices == []
    planned = plan(after, replace(found, files=files("a", "b")))
    assert pending(planned) == ["b"]
    assert planned.record.made_by == (before.provenance, after.provenance)
    [notice] = planned.notices
    assert (
        "1 shard from version 2.0 of raybook, with the model (en, first) and the rules (1)"
        in notice
    )
    assert (
        "version 3.0 of raybook, with the model (en, second) and the rules (2). --overwrite"
        in notice
    )
    assert plan(replace(after, overwrite=True), found).record.made_by == (after.provenance,)


@pytest.mark.parametrize(
    ("then", "now"), [("en", "en-small"), ("en", None), (None, "en"), (None, None)]
)
def test_only_the_same_bundled_name_may_stand_for_another_model(then, now):
    found = finished(files("a"), spec_with(name=then))
    assert plan(spec_with(name=now), found).pending == []
    with pytest.raises(JobError, match="another model"):
        plan(spec_with(model="second", name=now), found)


def test_a_web_file_that_was_recorded_without_a_version_stays_done():
    found = replace(finished(files("a", version="")), files=files("a", version="Monday"))
    planned = plan(SPEC, found)
    assert planned.pending == []
    assert [entry["identity"] for entry in planned.record.entries.values()] == ["a|1|Monday"]


def test_names_are_distinct_visible_and_follow_from_the_input():
    names = ["x=1/a.parquet", "x=1-a.parquet", "a.sdp", "a.sdp.gz", "_a", "语" * 200 + ".sdp", "*"]
    stems = [InputShard(InputFile(f"/one/{name}", name, 1, "v1")).stem for name in names]
    assert stems == [InputShard(InputFile(f"/two/{name}", name, 2, "v2")).stem for name in names]
    assert len(set(stems)) == len(names)
    assert all(stem[0].isalnum() and len(stem.encode()) < 200 for stem in stems)
