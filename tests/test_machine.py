import os

import pytest

from raybook import machine

V1 = "4:cpu,cpuacct:/docker/x\n3:memory:/docker/x\n1:name=systemd:/docker/x"
GIB = 1 << 30


@pytest.fixture
def container(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(64), raising=False)
    monkeypatch.setattr(os, "sysconf", {"SC_PHYS_PAGES": 1024, "SC_PAGE_SIZE": GIB}.get)
    monkeypatch.setattr(machine, "CGROUPS", tmp_path)
    monkeypatch.setattr(machine, "MEMBERSHIP", tmp_path / "membership")

    def enter(membership, files):
        for name, text in (files | {"membership": membership}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return enter


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "9900000 100000"}, 64),
        ("0::/a/b", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "max 100000"}, 3),
        (V1, {"cpu/cpu.cfs_quota_us": 400000, "cpu/cpu.cfs_period_us": 100000}, 4),
        (V1, {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}, 64),
    ],
)
def test_a_quota_limits_the_cores(container, membership, files, cores):
    container(membership, files)
    assert machine.local_cores() == cores


@pytest.mark.parametrize(
    ("membership", "files", "workers"),
    [
        ("0::/", {"memory.max": 4 * GIB}, 6),
        ("0::/", {"memory.max": GIB // 2}, 1),
        ("0::/", {"memory.max": "max"}, 64),
        (V1, {"memory/docker/x/memory.limit_in_bytes": 2 * GIB}, 2),
    ],
)
def test_memory_limits_the_workers(container, membership, files, workers):
    container(membership, files)
    assert machine.local_workers(GIB // 2) == workers


def test_a_system_without_cgroups_has_all_its_cores(container):
    assert machine.local_cores() == 64
