"""The ways onto a cluster: submitted jobs, addresses and Ray Data."""

import socket
import sys
from pathlib import Path

import raybook
from raybook.storage import read_bytes, write_bytes
from tests.cluster.corpora import report_in, rows_in, save_shards
from tests.cluster.nodes import finish

ROOT = Path(__file__).parents[2]


def submit(cluster, *entrypoint):
    options = ["--address", cluster.dashboard, "--working-dir", ROOT / "jobs"]
    return finish(cluster.spawn(["ray", "job", "submit", *options, "--", "python", *entrypoint]))


def test_submitted_jobs_train_and_parse_from_s3_to_s3(cluster, bucket, sample, sentences, tmp_path):
    write_bytes(f"{bucket}/bank.sdp", sample.read_bytes())
    save_shards(sentences, f"{bucket}/in", shards=4, rows=40)
    model = ["--model", f"{bucket}/model"]
    submit(cluster, "train.py", f"{bucket}/bank.sdp", *model, "--epochs", 1, "--workers", 2)
    log = submit(cluster, "parse.py", f"{bucket}/in", f"{bucket}/out", *model)
    assert "Joining the cluster" in log
    assert "holds 160 sentences" in log
    assert read_bytes(f"{bucket}/out/_SUCCESS") == b""
    assert report_in(f"{bucket}/out")["model"]["url"] == f"{bucket}/model"
    raybook.parse(f"{bucket}/in", tmp_path / "alone.parquet", f"{bucket}/model")
    assert rows_in(f"{bucket}/out") == rows_in(tmp_path)


def test_a_wrong_token_is_explained(cluster, sample, model_path, tmp_path):
    driver = cluster.start("parse", sample, tmp_path, "--model", model_path, RAY_AUTH_TOKEN="stale")
    assert "RAY_AUTH_TOKEN holds its token" in finish(driver, status=1)


def test_an_address_where_nothing_listens_is_explained(cluster, sample, model_path, tmp_path):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        arguments = [sample, tmp_path, "--model", model_path, "--address", address]
        driver = cluster.spawn([sys.executable, ROOT / "jobs/parse.py", *arguments])
        assert f"Cannot join the Ray cluster at {address}" in finish(driver, status=1)


def test_the_ray_data_example_gives_the_same_graphs(
    cluster, sentences, alone, model_path, tmp_path
):
    source, target = tmp_path / "in", tmp_path / "out"
    save_shards(sentences, source, shards=2, rows=40)
    command = [sys.executable, ROOT / "examples/ray_data.py", source, target, model_path]
    finish(cluster.spawn(command, RAY_ADDRESS=cluster.address))
    assert sorted(rows_in(target), key=lambda row: int(row["id"])) == alone(source)
