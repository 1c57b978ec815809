import json
import warnings

import numpy as np
import pytest

import raybook
from raybook.errors import LossWarning
from raybook.job import duplicate_ids
from raybook.job.duplicate_ids import IdSample


def save(path, ids):
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(json.dumps({"id": id, "text": "Owls hunt."}) + "\n" for id in ids))


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize("output", ["out", "out.jsonl"])
def test_one_id_in_two_files_is_warned_of(output, model_path, tmp_path):
    for name, ids in {"a": range(30), "b": range(29, 60), "c": range(60, 90)}.items():
        save(tmp_path / f"in/{name}.jsonl", ids)
    with pytest.warns(LossWarning, match=r"same id.*a\.jsonl, \S*b\.jsonl\)"):
        raybook.parse(tmp_path / "in", tmp_path / output, model_path)


@pytest.mark.usefixtures("in_process")
def test_a_file_that_is_added_later_is_compared_with_the_finished_ones(model_path, tmp_path):
    save(tmp_path / "in/a.jsonl", range(30))
    with warnings.catch_warnings(action="error", category=LossWarning):
        raybook.parse(tmp_path / "in", tmp_path / "out", model_path)
    save(tmp_path / "in/b.jsonl", range(40))
    with pytest.warns(LossWarning, match="same id"):
        raybook.parse(tmp_path / "in", tmp_path / "out", model_path)


def test_a_full_sample_holds_the_lowest_hashes_and_still_finds_an_overlap(monkeypatch):
    monkeypatch.setattr(duplicate_ids, "SAMPLE_SIZE", 50)
    files = np.random.default_rng(0).integers(0, 2**64, (10, 1000), np.uint64)
    sample = IdSample()
    for number, hashes in enumerate(files):
        sample.add(hashes, str(number))
    assert sample.hashes().tolist() == sorted(files.ravel().tolist())[:50]
    assert sample.notices().as_list() == []
    sample.add(files[3], "copy")
    assert sample.notices().as_list()[0]["examples"] == ["3", "copy"]
