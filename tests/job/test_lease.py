import json
import os
import subprocess
import sys

import pytest

import raybook
from raybook.errors import JobError
from raybook.job import lease
from raybook.job.lease import Lease
from raybook.progress import ProgressCallback
from raybook.storage import read_current, write_bytes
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
