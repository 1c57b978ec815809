import json
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import safetensors.numpy

import raybook
from raybook.pipeline.model import Model
from raybook.pipeline.tensor_file import TensorFile, read_envelope, write_tensors

SCHEMA = json.loads((Path(__file__).parents[2] / "schemas" / "model.json").read_text())


def test_the_schema_describes_a_model(model_path):
    jsonschema.validate(read_envelope(model_path, "model"), SCHEMA)


def test_a_model_is_stored_whole(model_path, tmp_path):
    Model.load(model_path).save(tmp_path / "copy")
    assert (tmp_path / "copy").read_bytes() == model_path.read_bytes()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data[:-100], "damaged or cut short"),
        (lambda data: data[:-1] + bytes([data[-1] ^ 1]), "damaged or cut short"),
        (lambda data: data.replace(b"ARG1", b"ARG7"), "damaged or cut short"),
        (lambda data: b"", "not a raybook model"),
        (lambda data: b"\x80\x04some pickle", "not a raybook model"),
        (lambda data: safetensors.numpy.save({"w": np.ones(3)}), "not a raybook model"),
    ],
)
def test_a_damaged_or_foreign_file_is_refused(model_path, tmp_path, spoil, message):
    (tmp_path / "spoilt").write_bytes(spoil(model_path.read_bytes()))
    with pytest.raises(raybook.ModelError, match=f"spoilt is {message}"):
        raybook.load(tmp_path / "spoilt")


def changed(model, name, **fields):
    steps = [step | fields if step["name"] == name else step for step in model.metadata["steps"]]
    return model.metadata | {"steps": steps}


def reversed_steps(model):
    return model.metadata | {"steps": model.metadata["steps"][::-1]}


@pytest.mark.parametrize(
    ("version", "change", "message"),
    [
        (2, lambda model: model.metadata, "format version 2"),
        (1, lambda model: model.metadata | {"hashing_version": 2}, "Upgrade raybook"),
        (1, lambda model: changed(model, "pages", kind="oracle"), "Upgrade raybook"),
        (1, lambda model: changed(model, "pages", novelty=1), "Upgrade raybook"),
        (1, lambda model: changed(model, "pages", bits=24), "pages.weights is not"),
        (1, lambda model: changed(model, "labels", bits=1), "a table of 1 bits"),
        (1, reversed_steps, "odd cannot parse: the step tops requires arcs"),
    ],
)
def test_a_newer_or_inconsistent_model_is_refused(model_path, tmp_path, version, change, message):
    model = Model.load(model_path)
    write_tensors(tmp_path / "odd", "model", version, TensorFile(change(model), model.arrays))
    with pytest.raises(raybook.ModelError, match=message):
        raybook.load(tmp_path / "odd")


def test_a_missing_model_is_named(tmp_path):
    with pytest.raises(raybook.ModelError, match=r"No model is at .*nowhere"):
        raybook.load(tmp_path / "nowhere")
