"""Jobs from S3 to S3 on a cluster of several nodes, with things going wrong in their midst."""

import signal
import time

import pytest

from raybook.job.output_folder import read_folder
from raybook.storage.retry import ATTEMPTS as REQUESTS
from tests.cluster.corpora import RAYBOOK, names_in, report_in, rows_in, save_shards
from tests.cluster.nodes import finish
from tests.cluster.object_store import PATIENCE, fail, hang_up, lose_answer

SHARDS, ROWS = 6, 40
VICTIM = "out/part-00003"


class Job:
    def __init__(self, cluster, bucket, model_path, undisturbed):
        self.output, self.undisturbed = f"{bucket}/out", undisturbed
        self._cluster = cluster
        self.command = ["parse", f"{bucket}/in", self.output, "--model", model_path]

    def start(self, *options, **settings):
        return self._cluster.start(*self.command, *options, **settings)

    def shards_recorded(self):
        record, _ = read_folder(self.output)
        return sum(bool(entry["done"]) for entry in record.entries.values())

    def check(self):
        """Every sentence is there once and as it should be. Returns the last run's figures."""
        assert rows_in(self.output) == self.undisturbed
        report, names = report_in(self.output), names_in(self.output)
        assert report["counts"]["sentences"] == len(self.undisturbed)
        assert names[:3] == ["_SUCCESS", "_raybook/job.json", "_report.json"]
        assert len(names) == 3 + len(self.undisturbed) // ROWS
        return report["run"]


@pytest.fixture
def job(request, cluster, bucket, model_path, sentences, alone):
    save_shards(sentences, f"{bucket}/in", getattr(request, "param", SHARDS), ROWS)
    return Job(cluster, bucket, model_path, alone(f"{bucket}/in"))


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def test_a_killed_actor_is_replaced(job, cluster, object_store):
    with object_store.stalled_upload(VICTIM) as stalled:
        driver = job.start("--workers", 1)
        stalled()
        [actor] = cluster.actors("ShardWorker.work")
        actor.kill()
        assert "part-00003.parquet goes back in the queue" in finish(driver)
    run = job.check()
    assert (run["lost_workers"], run["retries"]) == (1, 1)


@pytest.mark.parametrize("job", [16], indirect=True)
def test_the_only_node_is_killed_and_a_new_one_finishes(job, cluster, object_store):
    """The actors that wait for room, one for each shard in the queue, die with it."""
    cluster.resize(1)
    with object_store.stalled_upload(VICTIM) as stalled:
        driver = job.start()
        stalled()
        [actor] = cluster.actors("ShardWorker.work")
        cluster.kill_node_of(actor)
        cluster.resize(1)
        finish(driver)
    run = job.check()
    assert (run["nodes"], run["retries"]) == (2, 1)


def test_a_node_that_joins_is_put_to_work(job, cluster, object_store):
    cluster.resize(1)
    with object_store.stalled_upload(VICTIM) as stalled:
        driver = job.start()
        stalled()
        cluster.resize(2)
        # The first node's actor is still held up, so the later shards are the new node's work.
        wait_until(lambda: job.shards_recorded() == SHARDS - 1)
    finish(driver)
    run = job.check()
    assert (run["workers"], run["nodes"], run["lost_workers"]) == (2, 2, 0)


@pytest.mark.parametrize(
    ("ending", "status"),
    [(signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 1), (signal.SIGTERM, 143)],
    ids=["kill", "ctrl-c", "terminate"],
)
def test_an_ended_driver_resumes(ending, status, job, cluster, object_store):
    with object_store.stalled_upload(VICTIM) as stalled:
        driver = job.start("--workers", 1)
        stalled()
        wait_until(lambda: job.shards_recorded() == 3)
        driver.send_signal(ending)
        output = finish(driver, status)
        wait_until(lambda: not cluster.actors("ShardWorker"))
    assert ("Run the same command to resume" in output) == (ending != signal.SIGKILL)
    assert "_SUCCESS" not in names_in(job.output)
    assert rows_in(job.output) == job.undisturbed[:120]
    finish(job.start())
    assert job.check()["shards"] == 3


def test_storage_errors_in_the_middle_of_uploads_lose_nothing(job, object_store):
    object_store.inject("GET", "in/part-00001", fail, hang_up)
    object_store.inject("PUT", "out/part-00000", hang_up, fail)
    object_store.inject("PUT", "out/part-00002", lose_answer)
    object_store.inject("PUT", VICTIM, *[fail] * REQUESTS)
    object_store.inject("PUT", "_raybook/done-", *[fail] * REQUESTS)
    assert "will save its record later" in finish(job.start())
    assert job.check()["retries"] == 1


def test_a_shard_that_kills_every_actor_is_given_up(job, cluster, object_store):
    def kill(request, respond, serve):
        [actor] = cluster.actors("ShardWorker.work")
        actor.kill()
        return fail(request, respond, serve)

    object_store.inject("PUT", VICTIM, *[kill] * 4)
    output = finish(job.start("--workers", 1), status=1)
    assert "part-00003.parquet: given up after 4 attempts" in output
    assert rows_in(job.output) == job.undisturbed[:120] + job.undisturbed[160:]
    assert "_SUCCESS" not in names_in(job.output)


def test_output_that_never_arrives_is_no_success(job, object_store):
    """As when a worker writes to a disk of its own, which the driver cannot see."""

    def swallow(request, respond, serve):
        respond("200 OK", [("Content-Length", "0")])
        return []

    object_store.inject("PUT", VICTIM, swallow)
    assert "storage that all nodes share" in finish(job.start(), status=1)
    assert report_in(job.output)["shards"] == {"total": SHARDS, "done": SHARDS - 1, "failed": 1}
    assert "_SUCCESS" not in names_in(job.output)


def test_a_cluster_without_room_is_reported(job, cluster):
    cluster.resize(0)
    output = finish(job.start("--workers", 3, RAYBOOK_PATIENCE="1"), status=1)
    assert "0 of 3 workers found a free CPU" in output


def test_a_node_with_other_code_is_named(job, cluster):
    """Here it is the driver that has another copy of raybook."""
    program = "import raybook.cluster.code_version as v; v.code_digest = lambda: 'other'; "
    command = [*RAYBOOK[:2], program + RAYBOOK[2], *job.command, "--address", cluster.address]
    output = finish(cluster.spawn([*command, "--workers", 1]))
    assert output.count("runs other code of raybook than the driver") == 1
    job.check()
