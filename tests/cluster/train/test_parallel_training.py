import os
import signal
import subprocess
import sys

import pytest
import ray

import raybook
from raybook.cluster import training_actors
from raybook.job.training import run_training
from raybook.parsers.options import Options
from raybook.progress import ProgressCallback
from raybook.training.worker_group import in_process


class Diary(ProgressCallback):
    """Interrupts the training at the end of one epoch, if asked to."""

    def __init__(self, stop_after=None):
        self.stop_after, self.epochs, self.notices = stop_after, [], []

    def notice(self, message):
        self.notices.append(message)

    def epoch(self, epoch):
        self.epochs.append((epoch.stage, epoch.number))
        if self.epochs[-1] == self.stop_after:
            raise KeyboardInterrupt


def train(sample, path, diary=None, **options):
    run_training([sample], path, sample, Options(epochs=3, **options), callback=diary)
    return path.read_bytes()


@pytest.fixture(scope="module")
def undisturbed(ray_session, sample, tmp_path_factory):
    return train(sample, tmp_path_factory.mktemp("undisturbed") / "model", workers=2)


def test_a_lost_worker_is_replaced_and_the_model_is_the_same(
    undisturbed, sample, tmp_path, monkeypatch
):
    call, orders, doomed = training_actors.RayWorkers.call, [], [1]

    def call_and_kill(group, method, *arguments):
        orders.append(method)
        if method == "parse_dev" and orders.count(method) == 1:
            ray.kill(group.actors[0])
        if method == "learn" and "parse_dev" in orders and arguments[0].number == 2 and doomed:
            ray.kill(group.actors[doomed.pop()])
        return call(group, method, *arguments)

    monkeypatch.setattr(training_actors.RayWorkers, "call", call_and_kill)
    diary = Diary()
    assert train(sample, tmp_path / "model", diary, workers=2) == undisturbed
    assert sum("was lost" in notice for notice in diary.notices) == 2


def test_a_worker_lost_with_the_changes_that_it_sent_changes_nothing(
    undisturbed, sample, tmp_path, monkeypatch
):
    call, orders = training_actors.RayWorkers.call, []

    def call_then_kill(group, method, *arguments):
        answers = call(group, method, *arguments)
        orders.append(method)
        if method == "learn":
            assert all(isinstance(it, ray.ObjectRef | None) for sent in answers for it in sent)
        if method == "learn" and orders.count(method) == 2:
            ray.kill(group.actors[0])
        return answers

    monkeypatch.setattr(training_actors.RayWorkers, "call", call_then_kill)
    assert train(sample, tmp_path / "model", diary := Diary(), workers=2) == undisturbed
    assert diary.notices.count("Training worker 1 was lost, and is being replaced.") == 1


def test_workers_in_one_process_give_the_same_model(undisturbed, sample, tmp_path, monkeypatch):
    monkeypatch.setattr("raybook.job.training.launcher", lambda *_: in_process)
    monkeypatch.setattr("raybook.training.trainer._CHECKPOINT_SECONDS", 0)
    assert train(sample, tmp_path / "model", workers=2) == undisturbed


def test_resumed_workers_give_the_same_model(undisturbed, sample, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        train(sample, tmp_path / "model", Diary(("parser", 1)), workers=2)
    assert train(sample, tmp_path / "model", workers=2) == undisturbed


def test_the_plain_mean_learns_too(undisturbed, sample, tmp_path):
    assert train(sample, tmp_path / "model", workers=2, mixing="mean") != undisturbed
    parsed = raybook.load(tmp_path / "model")(raybook.read(sample))
    assert raybook.evaluate(sample, parsed)["LF"] > 0.8


@pytest.mark.parametrize("stop", [("pruner", 1), ("pruner", 2), ("parser", 2), ("parser", 3)])
def test_training_resumes_after_the_last_epoch(sample, tmp_path, stop):
    whole, before, after = Diary(), Diary(stop), Diary()
    expected = train(sample, tmp_path / "whole", whole)
    with pytest.raises(KeyboardInterrupt):
        train(sample, tmp_path / "model", before)
    assert train(sample, tmp_path / "model", after) == expected
    assert before.epochs + after.epochs == whole.epochs
    assert sorted(os.listdir(tmp_path)) == ["model", "whole"]


def test_a_killed_driver_resumes(sample, tmp_path):
    command = [sys.executable, "-m", "raybook", "train", sample, "--epochs", "60", "--model"]
    with subprocess.Popen([*command, tmp_path / "model"], stderr=subprocess.PIPE) as driver:
        next(line for line in driver.stderr if b"parser  epoch  3" in line)
        driver.send_signal(signal.SIGKILL)
    rerun = subprocess.run([*command, tmp_path / "model"], capture_output=True, check=True)
    assert b"Resuming" in rerun.stderr
    raybook.train(sample, tmp_path / "whole", epochs=60)
    assert (tmp_path / "model").read_bytes() == (tmp_path / "whole").read_bytes()


@pytest.mark.parametrize("change", ["options", "data"])
def test_another_jobs_checkpoint_is_not_resumed(sample, tmp_path, change):
    with pytest.raises(KeyboardInterrupt):
        train(sample, tmp_path / "model", Diary(("parser", 1)))
    edited = tmp_path / sample.name
    edited.write_text(sample.read_text().replace("ARG2", "ARG3", change == "data"))
    diary, seed = Diary(), int(change == "options")
    result = train(edited, tmp_path / "model", diary, seed=seed)
    assert result == train(edited, tmp_path / "whole", seed=seed)
    assert "starts afresh" in diary.notices[0]
