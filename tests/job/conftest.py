from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from raybook.job import folder_job, lease
from raybook.job.stream import start_pipeline
from raybook.job.worker import Worker


def pytest_configure(config):
    config.pluginmanager.import_plugin("tests.cluster.fixtures")


@pytest.fixture
def in_process(monkeypatch):
    """Folder jobs without Ray. `before_shard` is called with each shard that is to be parsed."""
    hooks = SimpleNamespace(before_shard=lambda shard: None)

    def start_pool(request, config, model, shards, report):
        worker = Worker(config, start_pipeline(model, request.options, request.product))

        def run(task, shards, **options):
            for shard in shards:
                if task is Worker.parse:
                    hooks.before_shard(shard)
                yield [(shard, task(worker, shard))]

        return nullcontext(SimpleNamespace(run=run))

    monkeypatch.setattr(folder_job, "start_pool", start_pool)
    return hooks


@pytest.fixture(params=["local", "s3"])
def root(request, tmp_path):
    return str(tmp_path) if request.param == "local" else request.getfixturevalue("bucket")


@pytest.fixture
def short_lease(monkeypatch):
    seconds = {"RENEWAL_SECONDS": 0.05, "LOCK_DELAY_SECONDS": 0, "_POLL_SECONDS": 0.02}
    for name, value in seconds.items():
        monkeypatch.setattr(lease, name, value)
