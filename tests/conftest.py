import os
from pathlib import Path

import pytest

import raybook

ROOT = Path(__file__).parent.parent


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A folder's tests share one process, and so their models and clusters."""
    for item in items:
        item.add_marker(pytest.mark.xdist_group(item.path.relative_to(ROOT / "tests").parts[0]))
        if "cluster" in item.fixturenames:
            item.add_marker(pytest.mark.nodes)


@pytest.fixture(scope="session")
def data():
    """The folder of real graph banks, which are not part of the project."""
    if not os.environ.get("RAYBOOK_DATA"):
        pytest.skip("RAYBOOK_DATA does not name a folder of graph banks")
    return Path(os.environ["RAYBOOK_DATA"])


@pytest.fixture(scope="session")
def cases():
    return ROOT / "tests" / "cases"


@pytest.fixture(scope="session")
def sample():
    return ROOT / "examples" / "sample.sdp"


@pytest.fixture(scope="session")
def model_path(sample, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "sample.model"
    raybook.train(sample, path, epochs=5)
    return path


@pytest.fixture(scope="session")
def parser():
    """With the default model."""
    return raybook.load()
