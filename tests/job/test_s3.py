"""Storage against a real S3 server."""

import numpy as np
import pytest
from moto.core import DEFAULT_ACCOUNT_ID
from moto.s3.models import s3_backends

import raybook
from raybook.job.shards import output_name
from raybook.job.worker import Finished, Worker
from raybook.storage import find_files, locate, publish, read_bytes, retry, write_bytes
from tests.cluster.corpora import names_in, save, table_of
from tests.cluster.object_store import fail, hang_up


@pytest.fixture(autouse=True)
def _short_pauses(monkeypatch):
    monkeypatch.setattr(retry, "FIRST_PAUSE", 0.001)


def put_directly(url, data):
    """Straight into the server, since a thousand uploads would be slow."""
    name, key = url.removeprefix("s3://").split("/", 1)
    s3_backends[DEFAULT_ACCOUNT_ID]["aws"].put_object(name, key, data)


def test_resuming_makes_no_request_for_each_shard(
    bucket, object_store, sample, model_path, in_process, monkeypatch
):
    def parse(worker, shard):
        put_directly(f"{target}/{output_name(shard.stem)}", b"graphs")
        return Finished({"size": 6, "tally": {"sentences": 2}}, 0, np.empty(0, np.uint64))

    source, target, data = f"{bucket}/in", f"{bucket}/out", sample.read_bytes()
    for number in range(1100):
        put_directly(f"{source}/{number:04}.sdp", data)
    monkeypatch.setattr(Worker, "parse", parse)
    raybook.parse(source, target, model_path)
    object_store.requests.clear()

    report = raybook.parse(source, target, model_path)

    assert (report["counts"]["sentences"], report["run"]["shards"]) == (2200, 0)
    assert any("continuation-token" in target for _, target in object_store.requests)
    assert len(object_store.requests) < 50


def test_reading_outlasts_transient_errors(bucket, object_store, sentences):
    save(sentences, f"{bucket}/a.parquet")
    object_store.inject("GET", "a.parquet", fail, hang_up, fail)
    assert table_of(f"{bucket}/a.parquet").equals(sentences)


def test_a_lasting_outage_is_not_taken_for_bad_data(bucket, object_store, sentences, model_path):
    save(sentences, f"{bucket}/a.parquet")
    object_store.inject("GET", "a.parquet", *[fail] * retry.ATTEMPTS)
    with pytest.raises(raybook.StorageError, match="tried 5 times"):
        raybook.parse(f"{bucket}/a.parquet", f"{bucket}/out", model_path)


def test_an_error_while_writing_publishes_nothing(bucket):
    def write_half():
        with publish(f"{bucket}/a") as file:
            file.write(b"half")
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        write_half()
    assert names_in(bucket) == []


def test_a_failed_part_restarts_the_upload_and_leaves_nothing_behind(bucket, object_store):
    data = bytes(range(256)) * (101 << 12)
    object_store.inject("PUT", "partNumber=2", hang_up)
    write_bytes(f"{bucket}/large", data)
    assert read_bytes(f"{bucket}/large") == data
    fs, path = locate(bucket)
    assert fs.list_multipart_uploads(path) == []


def test_a_missing_bucket_is_named(object_store):
    with pytest.raises(raybook.InputError, match="s3://no-such-bucket/in"):
        find_files("s3://no-such-bucket/in")
    with pytest.raises(raybook.StorageError, match="s3://no-such-bucket/out"):
        write_bytes("s3://no-such-bucket/out", b"")
