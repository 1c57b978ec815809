"""Whole jobs with bad nodes, signed URLs, and storage options of their own."""

import json
import threading

import boto3
import pyarrow as pa
import pytest

import raybook
from raybook.cluster.shard_queue import MAX_NODE_FAILURES
from raybook.storage import locate, read_bytes
from tests.cluster.corpora import names_in, report_in, rows_in, save, save_shards
from tests.cluster.nodes import finish
from tests.cluster.object_store import PATIENCE, deny


def key_of(request):
    """The access key that signed a request."""
    return request.get("HTTP_AUTHORIZATION", "").partition("Credential=")[2].partition("/")[0]


def test_a_node_that_may_not_read_is_set_aside(
    cluster, bucket, object_store, sentences, alone, model_path, monkeypatch
):
    def deny_the_odd_key(request, respond, serve):
        if key_of(request) == "odd" and "/in/" in request["RAW_URI"]:
            denied.add(request["RAW_URI"])
            if len(denied) >= MAX_NODE_FAILURES:
                has_failed.set()
            return deny(request, respond, serve)
        if request["REQUEST_METHOD"] == "PUT" and "/out/part-" in request["RAW_URI"]:
            has_failed.wait(PATIENCE)  # Or the good node might finish before the bad one starts.
        return serve(request, respond)

    source, target = f"{bucket}/in", f"{bucket}/out"
    save_shards(sentences, source, shards=12, rows=5)
    denied, has_failed = set(), threading.Event()
    monkeypatch.setattr(object_store, "meddler", deny_the_odd_key)
    cluster.resize(1)
    cluster.add(AWS_ACCESS_KEY_ID="odd")
    driver = cluster.start("parse", source, target, "--model", model_path)
    assert "is set aside" in finish(driver)
    assert rows_in(target) == alone(source)
    [node] = report_in(target)["run"]["nodes_set_aside"]
    assert node["node"].startswith("127.0.0.1")
    assert f"{source}/part-" in node["reason"]


def test_input_and_output_have_their_own_options_on_every_node(
    cluster, bucket, object_store, sentences, model_path, monkeypatch
):
    def note(request, respond, serve):
        seen.add(("/in/" in request["RAW_URI"] or "=in%2F" in request["RAW_URI"], key_of(request)))
        return serve(request, respond)

    source, target, seen = f"{bucket}/in/", f"{bucket}/out", set()
    save_shards(sentences, source, shards=2, rows=5)
    options = [
        argument
        for flag, key in (("--input-storage", "reader"), ("--output-storage", "writer"))
        for argument in (flag, f"key={key}", flag, "secret=hunter2")
    ]
    with monkeypatch.context() as patch:
        patch.setattr(object_store, "meddler", note)
        output = finish(
            cluster.start("parse", f"{source}*", target, "--model", model_path, *options)
        )
    assert seen == {(True, "reader"), (False, "writer")}
    assert len(rows_in(target)) == 10
    assert "hunter2" not in output + everything_in(target)


def presigned(url, seconds):
    bucket, key, _ = locate(url)[0].split_path(url)
    request = {"Bucket": bucket, "Key": key}
    return boto3.client("s3").generate_presigned_url("get_object", request, seconds)


def everything_in(folder):
    stored = [name for name in names_in(folder) if not name.endswith(".parquet")]
    texts = [read_bytes(f"{folder}/{name}").decode() for name in stored]
    return json.dumps([names_in(folder), texts, rows_in(folder)])


@pytest.mark.parametrize("output", ["out", "out/graphs.parquet"])
def test_a_signature_is_stored_nowhere(output, in_process, bucket, model_path, tmp_path):
    rows = {"tokens": [["Go"], ["Go"]], "pos": [["VB"], ["VB", "."]]}
    save(pa.table(rows), f"{bucket}/corpus.parquet")
    first, fresh = (presigned(f"{bucket}/corpus.parquet", seconds) for seconds in (600, 900))
    assert "Signature=" in first
    report = raybook.parse(first, tmp_path / output, model_path)
    assert report["counts"]["rejected_rows"] == 1
    assert [row["id"] for row in rows_in(tmp_path / "out")] == ["corpus.parquet:0"]
    assert "Signature" not in json.dumps(report) + everything_in(tmp_path / "out")
    assert raybook.parse(fresh, tmp_path / output, model_path)["run"]["shards"] == 0
