"""The fixtures that the tests of `cluster` and of `job` share, as one pytest plugin."""

import os
import tempfile
import uuid
from contextlib import closing
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import raybook
from raybook.cluster.connection import connect
from raybook.storage import locate
from tests.cluster.corpora import table_of
from tests.cluster.nodes import Nodes
from tests.cluster.object_store import ObjectStore


@pytest.fixture(scope="session")
def ray_session():
    """One private Ray for the whole run, since starting it takes longer than most tests."""
    with connect(None, workers=4):
        yield


@pytest.fixture(scope="session")
def sentences(sample):
    return table_of(sample)


@pytest.fixture
def alone(model_path, tmp_path):
    """The rows that one undisturbed process makes of an input."""

    def parse(source, **options):
        raybook.parse(source, tmp_path / "alone.parquet", model_path, **options)
        return pq.read_table(tmp_path / "alone.parquet").to_pylist()

    return parse


@pytest.fixture(scope="session")
def object_store():
    with closing(ObjectStore()) as store, pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_S3"))]:
            patch.delenv(name)
        for name, value in store.settings.items():
            patch.setenv(name, value)
        yield store


@pytest.fixture
def bucket(object_store):
    """The URL of a new, empty S3 bucket, which this process and `cluster` can reach."""
    url = f"s3://{uuid.uuid4().hex}"
    fs, path = locate(url)
    fs.mkdir(path)
    yield url
    unmet, object_store.faults = object_store.faults, []
    assert not unmet, "an injected fault was never met"


@pytest.fixture(scope="session")
def nodes(object_store):
    # Not under pytest's folder: the paths of Ray's sockets must be short.
    with (
        tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as home,
        closing(Nodes(Path(home), object_store.settings)) as nodes,
    ):
        yield nodes


@pytest.fixture
def cluster(nodes):
    """A head and two worker nodes, whatever the last test did to them."""
    nodes.resize(2)
    yield nodes
    nodes.end_drivers()
