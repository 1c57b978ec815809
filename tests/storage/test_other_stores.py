"""The real clients of HDFS, the Hugging Face Hub, Google and Azure, against imitated servers."""

import base64

import pytest

from raybook.errors import StorageError
from raybook.storage import (
    Location,
    compare_and_swap,
    find_files,
    is_atomic,
    join,
    open_planned,
    read_bytes,
    read_current,
    write_bytes,
)
from raybook.storage.renaming import backup_path
from raybook.storage.retry import is_transient
from tests.storage.servers import AzureBlobs, GoogleCloudStorage, Hub, WebHdfs
from tests.storage.test_versions import check_rivals, check_swaps


@pytest.fixture
def hdfs():
    with WebHdfs().running() as server:
        server.folder = f"webhdfs://127.0.0.1:{server.port}/out"
        yield server


def test_a_file_is_replaced_where_a_rename_does_not_replace(hdfs):
    for content in (b"old", b"new"):
        write_bytes(f"{hdfs.folder}/a", content)
    assert hdfs.files == {"/out/a": b"new"}


def test_a_rename_that_does_nothing_is_an_error(hdfs):
    write_bytes(f"{hdfs.folder}/a", b"old")
    hdfs.renames = False
    with pytest.raises(StorageError, match=r"tried 5 times.*did not carry it out"):
        write_bytes(f"{hdfs.folder}/a", b"new")
    assert read_bytes(f"{hdfs.folder}/a") == b"old"


def test_a_lease_on_hdfs_is_never_written_in_place(hdfs):
    lease = f"{hdfs.folder}/lease"
    check_swaps(lease)
    created = {request.path for request in hdfs.requests if request.args["op"] == "CREATE"}
    assert created
    assert "/webhdfs/v1/out/lease" not in created
    hdfs.files = {backup_path("/out/lease"): b"between two renames"}
    assert read_current(lease) == b"between two renames"


@pytest.fixture
def hub():
    with Hub().running() as server:
        server.commit(a=b"one", b=b"two", c=b"three")
        server.folder = Location("hf://datasets/a/b", {"endpoint": server.url, "token": False})
        yield server


def test_an_input_on_the_hub_is_listed_once_and_read_at_one_commit(hub):
    files = find_files(hub.folder)
    hub.commit(a=b"changed")
    contents = []
    for file in files:
        with open_planned(file) as opened:
            contents.append(opened.read())
    assert contents == [b"one", b"two", b"three"]
    assert files[0].url == "hf://datasets/a/b/a"
    assert sum("/tree/" in request.path for request in hub.requests) == 1
    assert [file.size for file in find_files(hub.folder)] == [len(b"changed")]


@pytest.mark.parametrize("status", [401, 403])
def test_the_hubs_refusal_is_not_retried(hub, status):
    [file] = find_files(join(hub.folder, "a"))
    hub.requests.clear()
    hub.statuses = [status] * 5
    with pytest.raises(StorageError), open_planned(file) as opened:
        opened.read()
    assert len(hub.requests) == 1


@pytest.fixture(params=["gcsfs", "adlfs"])
def cloud_file(request, monkeypatch):
    monkeypatch.setenv("GCSFS_EXPERIMENTAL_ZB_HNS_SUPPORT", "false")  # It would use gRPC.
    pytest.importorskip(request.param)
    if request.param == "gcsfs":
        with GoogleCloudStorage().running() as server:
            yield Location("gs://bucket/lease", {"token": "anon", "endpoint_url": server.url})
    else:
        with AzureBlobs().running() as server:
            key = base64.b64encode(b"testing").decode()
            account = f"AccountName=test;AccountKey={key};BlobEndpoint={server.url}/test"
            yield Location("abfs://container/lease", {"connection_string": account})


def test_google_and_azure_write_conditionally(cloud_file):
    check_swaps(cloud_file)
    check_rivals(cloud_file, rounds=3)
    assert compare_and_swap(cloud_file, read_current(cloud_file), b"held")
    assert is_atomic(cloud_file, b"held")


@pytest.mark.parametrize(
    ("status", "transient"), [(429, True), (503, True), (401, False), (403, False)]
)
def test_googles_transient_errors(status, transient):
    with pytest.raises(Exception, match=r"\w") as raised:
        pytest.importorskip("gcsfs.retry").validate_response(status, b"Refused", "bucket/a")
    assert is_transient(raised.value) == transient


def test_azures_connection_errors_are_transient():
    errors = pytest.importorskip("azure.core.exceptions")
    assert is_transient(errors.ServiceRequestError("Cannot connect"))
    assert is_transient(errors.ServiceResponseError("Disconnected"))
    assert not is_transient(errors.ClientAuthenticationError("Refused"))


def test_the_connection_errors_of_the_hubs_client_are_transient():
    httpx = pytest.importorskip("httpx2")
    broken = httpx.ConnectError, httpx.ReadError, httpx.RemoteProtocolError, httpx.ReadTimeout
    assert all(is_transient(error("Broken")) for error in broken)
    assert not is_transient(httpx.UnsupportedProtocol("ftp"))
