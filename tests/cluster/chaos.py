"""Jobs from S3 to S3 on two nodes, with actors, nodes and the driver killed at random requests.

Too slow for every test run, so pytest collects it only by name:

    pytest tests/cluster/chaos.py -s          # 50 runs, each printing its kills
    pytest "tests/cluster/chaos.py::test_no_sentence_is_lost_or_doubled[7]" -s

A seed fixes who is killed at which request. The timing of the processes is their own.
"""

import json
import random
import re
import signal
import threading
from contextlib import suppress
from dataclasses import dataclass

import psutil
import pyarrow as pa
import pytest

import raybook
from raybook.storage import publish, read_bytes
from tests.cluster.corpora import names_in, report_in, rows_in, save, save_shards
from tests.cluster.nodes import finish
from tests.cluster.object_store import fail

RUNS = 50
SHARDS, ROWS = 12, 20
# The requests at which a kill can come, and how many of them a run makes at least.
MOMENTS = {
    "read": ("GET", "/in/part-", SHARDS),
    "upload": ("PUT", "/out/[a-z]", SHARDS),
    "record": ("PUT", "/out/_raybook/", 3),
    "report": ("PUT", "/out/_report.json", 1),
    "marker": ("PUT", "/out/_SUCCESS", 1),
}


@dataclass(frozen=True)
class Kill:
    victim: str
    moment: str
    skipped: int  # such requests that pass first
    is_served: bool  # whether the store carries the request out all the same

    def __str__(self):
        when = "after" if self.is_served else "before"
        return f"{self.victim} {when} {self.moment} {self.skipped + 1}"


def draw_kills(seed):
    """Fewer than a shard's four attempts, so that only a killed driver may fail."""
    choose = random.Random(seed)
    kills, count = [], choose.randint(1, 3)
    for victim in choose.choices(["actor", "node", "driver"], k=count):
        moment = choose.choice(["read", "upload", *(MOMENTS if victim == "driver" else ())])
        skipped = choose.randrange(max(1, MOMENTS[moment][2] // count))
        kills.append(Kill(victim, moment, skipped, choose.random() < 0.5))
    return kills


class Killer:
    """Sits in the S3 server, and deals its kills one after another."""

    def __init__(self, cluster, kills):
        self.driver, self.dealt = None, []
        self._cluster, self._kills, self._seen = cluster, list(kills), 0
        self._lock = threading.Lock()

    def __call__(self, request, respond, serve):
        with self._lock:
            kill, process = self._due(request)
        if not kill:
            return serve(request, respond)
        if kill.is_served:
            list(serve(request, lambda *answer: None))
        if kill.victim == "node":
            self._cluster.kill_node_of(process)
            self._cluster.resize(2)
        else:
            process.kill()
        return fail(request, respond, serve)

    def _due(self, request):
        if not self._kills or not self.driver or self.driver.poll() is not None:
            return None, None
        kill = self._kills[0]
        method, target, _ = MOMENTS[kill.moment]
        if request["REQUEST_METHOD"] != method or not re.search(target, request["RAW_URI"]):
            return None, None
        process = self.driver if kill.victim == "driver" else self._actor_behind(request)
        self._seen += bool(process)
        if self._seen <= kill.skipped:
            return None, None
        self._seen = 0
        self.dealt.append(self._kills.pop(0))
        return kill, process

    def _actor_behind(self, request):
        for actor in self._cluster.actors("ShardWorker"):
            with suppress(psutil.NoSuchProcess):
                if any(end.laddr.port == request["REMOTE_PORT"] for end in actor.net_connections()):
                    return actor
        return None


@pytest.mark.parametrize("seed", range(RUNS))
def test_no_sentence_is_lost_or_doubled(
    seed, cluster, bucket, object_store, sentences, alone, model_path, monkeypatch
):
    source, target = f"{bucket}/in", f"{bucket}/out"
    save_shards(sentences, source, SHARDS, ROWS)
    one_bad_row = {"id": ["good", "bad"], "tokens": [["Go"], ["Go"]], "pos": [["VB"], ["VB", "."]]}
    save(pa.table(one_bad_row), f"{source}/part-00005b.parquet")
    undisturbed = alone(source)
    killer = Killer(cluster, draw_kills(seed))
    monkeypatch.setattr(object_store, "meddler", killer)
    while True:
        killer.driver = cluster.start("parse", source, target, "--model", model_path)
        output, _ = killer.driver.communicate(timeout=900)
        assert killer.driver.returncode in (0, -signal.SIGKILL), output
        assert "Traceback" not in output, output
        is_complete, rows = "_SUCCESS" in names_in(target), rows_in(target)
        held = {row["id"] for row in rows}
        assert rows == [row for row in undisturbed if is_complete or row["id"] in held]
        if killer.driver.returncode == 0:
            break
    print(f"\nseed {seed}: killed {', '.join(map(str, killer.dealt))}")
    assert killer.dealt
    assert is_complete
    counts = report_in(target)["counts"]
    assert (counts["sentences"], counts["rejected_rows"]) == (SHARDS * ROWS + 1, 1)
    [rejects] = [name for name in names_in(target) if name.startswith("_rejects/")]
    assert json.loads(read_bytes(f"{target}/{rejects}"))["id"] == "bad"


def test_real_text_is_parsed_alike_after_a_kill(data, cluster, bucket, object_store, monkeypatch):
    for path in (data / "raw-text").glob("*.txt.gz"):
        with publish(f"{bucket}/in/{path.name}") as file:
            file.write(path.read_bytes())

    def start(target):
        return cluster.start("parse", f"{bucket}/in", f"{bucket}/{target}", "--model", "en-fast")

    finish(start("undisturbed"))
    killer = Killer(cluster, [Kill("driver", "upload", skipped=12, is_served=True)])
    monkeypatch.setattr(object_store, "meddler", killer)
    killer.driver = start("out")
    finish(killer.driver, -signal.SIGKILL)
    finish(start("out"))
    report = report_in(f"{bucket}/out")
    print(
        f"\n{report['counts']['sentences']:,} sentences; {report['run']['shards']} shards resumed"
    )
    assert report["run"]["workers"] == 2
    assert 0 < report["run"]["shards"] < 27
    assert raybook.read(f"{bucket}/out") == raybook.read(f"{bucket}/undisturbed")
