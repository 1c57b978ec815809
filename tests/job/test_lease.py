import json
import os
import subprocess
import sys
import time
import uuid
from types import SimpleNamespace

import pytest

import raybook
from raybook.errors import JobError, StorageError
from raybook.job import folder_job, lease
from raybook.job.lease import Lease
from raybook.progress import ProgressCallback
from raybook.storage import read_current, retry, write_bytes
from tests.cluster.corpora import names_in, rows_in

pytestmark = pytest.mark.usefixtures("short_lease")


def held(folder):
    return Lease(folder, "the-input").held(ProgressCallback())


def test_a_second_job_is_told_who_holds_the_folder(root, model_path, in_process, sample):
    def start_another(shard):
        with pytest.raises(JobError, match=f"in use by the job of process {os.getpid()} .*a.txt"):
            raybook.parse(sample, f"{root}/out", model_path, overwrite=True)

    write_bytes(f"{root}/a.txt", b"Otters eat fish.")
    in_process.before_shard = start_another
    raybook.parse(f"{root}/a.txt", f"{root}/out", model_path)
    assert len(rows_in(f"{root}/out")) == 1
    assert names_in(f"{root}/out/_raybook") == ["job.json"]


@pytest.mark.parametrize(
    "left", [b'{"token": "x", "pid": 1, "pid_space": "elsewhere"}', b"", b"[1"]
)
def test_a_lease_that_nobody_renews_expires(root, left, monkeypatch):
    monkeypatch.setattr(lease, "EXPIRY_SECONDS", 0.2)
    write_bytes(f"{root}/{lease.NAME}", left)
    with held(root):
        assert json.loads(read_current(f"{root}/{lease.NAME}"))["pid"] == os.getpid()
    assert names_in(root) == []


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux says who shares its process ids")
def test_a_dead_holder_on_this_machine_is_not_waited_for(tmp_path, monkeypatch):
    monkeypatch.setattr(lease, "EXPIRY_SECONDS", float("inf"))
    with subprocess.Popen(["true"]) as dead, held(tmp_path):
        left = json.loads(read_current(tmp_path / lease.NAME)) | {"pid": dead.pid}
    write_bytes(tmp_path / lease.NAME, json.dumps(left).encode())
    with held(tmp_path):
        assert json.loads(read_current(tmp_path / lease.NAME))["token"] != left["token"]


def test_a_job_that_has_lost_its_lease_writes_no_more(root, model_path, in_process, monkeypatch):
    monkeypatch.setattr(lease, "RENEWAL_SECONDS", 1000)
    write_bytes(f"{root}/a.txt", b"Otters eat fish.")
    in_process.before_shard = lambda shard: write_bytes(f"{root}/out/{lease.NAME}", b"a rival's")
    with pytest.raises(JobError, match="lost its lease"):
        raybook.parse(f"{root}/a.txt", f"{root}/out", model_path)
    assert names_in(f"{root}/out") == ["_raybook/job.json", lease.NAME]
    assert read_current(f"{root}/out/{lease.NAME}") == b"a rival's"


def test_a_store_that_keeps_no_write_is_an_error_and_no_endless_loop(tmp_path, monkeypatch):
    monkeypatch.setattr(retry, "FIRST_PAUSE", 0.001)
    monkeypatch.setattr(lease, "RENEWAL_SECONDS", 1000)
    first = Lease(tmp_path / "first", "the-input")
    with first.held(ProgressCallback()):
        monkeypatch.setattr(lease, "compare_and_swap", lambda url, expected, new: False)
        with pytest.raises(StorageError, match="tried 5 times"):
            first.confirm()
    with pytest.raises(StorageError, match="tried 5 times"), held(tmp_path / "second"):
        pass


def test_without_conditional_writes_the_earlier_of_two_rivals_gives_way(monkeypatch):
    folder = f"memory://{uuid.uuid4().hex}"
    rival_writes = SimpleNamespace(
        monotonic=time.monotonic, sleep=lambda seconds: write_bytes(f"{folder}/{lease.NAME}", b"[]")
    )
    monkeypatch.setattr(lease, "time", rival_writes)
    with pytest.raises(JobError, match="in use"), held(folder):
        pass


def test_a_worker_reads_an_empty_lease_again(tmp_path, monkeypatch):
    write_bytes(tmp_path / lease.NAME, b"")
    arrives = SimpleNamespace(sleep=lambda _: write_bytes(tmp_path / lease.NAME, b'{"token": "x"}'))
    monkeypatch.setattr(retry, "time", arrives)
    lease.require_holder(tmp_path, "x")
    with pytest.raises(StorageError, match="does not see the job's lease"):
        lease.require_holder(tmp_path, "y")


def test_an_output_on_the_hub_is_warned_of_and_written_seldom(
    in_process, tmp_path, monkeypatch, caplog
):
    for module in (lease, folder_job):
        monkeypatch.setattr(module, "is_on_hub", lambda url: True)
    monkeypatch.setattr(lease, "RENEWAL_SECONDS", 3)
    renewals = []
    monkeypatch.setattr(Lease, "_next_value", _counting(Lease._next_value, renewals))
    write_bytes(tmp_path / "a.txt", b"Otters eat fish.")
    raybook.parse(tmp_path / "a.txt", tmp_path / "out", "en-fast")
    assert "every shard is a commit" in caplog.text
    assert len(renewals) == 2  # to take the lease, and before the first change


def _counting(method, calls):
    return lambda self: calls.append(self) or method(self)
