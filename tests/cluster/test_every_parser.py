"""What every parser owes the jobs: it trains on two workers, is stored, and parses shards."""

from functools import cache

import jsonschema
import pyarrow as pa
import pytest

import raybook
from raybook.parsers.options import CHOICES
from raybook.pipeline.tensor_file import read_envelope
from raybook.training.ensemble import run_ensemble
from tests.cluster.corpora import rows_in, save, save_shards
from tests.pipeline.test_model import SCHEMA


@pytest.fixture(scope="module")
def trained(ray_session, sentences, tmp_path_factory):
    folder = tmp_path_factory.mktemp("parsers")
    # The synchronous parser needs trees, and any will do: each word hangs from the one before.
    rows = [
        row | {"tree_heads": list(range(-1, length - 1)), "tree_labels": ["next"] * length}
        for row in sentences.to_pylist()
        if (length := len(row["tokens"]))
    ]
    save(pa.Table.from_pylist(rows, sentences.schema), bank := folder / "bank.parquet")

    @cache
    def train(parser):
        if parser == "ensemble":
            run_ensemble([train(member) for member in CHOICES["parser"]], folder / parser, None)
        else:
            raybook.train(bank, folder / parser, dev=bank, parser=parser, epochs=3, workers=2)
        return folder / parser

    return train


@pytest.mark.parametrize("parser", [*CHOICES["parser"], "ensemble"])
def test_the_contract(trained, parser, sentences, tmp_path):
    model = trained(parser)
    jsonschema.validate(read_envelope(model, "model"), SCHEMA)
    save_shards(sentences, tmp_path / "in", shards=3, rows=20)
    report = raybook.parse(tmp_path / "in", tmp_path / "out", model, workers=1)
    assert report["shards"] == {"total": 3, "done": 3, "failed": 0}
    assert raybook.evaluate(tmp_path / "in", tmp_path / "out")["LF"] > 0.7

    # A graph depends on neither the process, the sentences around it nor the gold answers.
    here = raybook.load(model)
    unparsed = raybook.read(tmp_path / "in").drop_columns(["arcs", "tops", "frames"])
    assert here(unparsed).to_pylist() == rows_in(tmp_path / "out")
    odd = here(pa.table({"tokens": [["Hello"], ["."] * 3, ["dogs", "bark"] * 150]}))
    assert odd["status"].to_pylist() == ["ok", "ok", "split"]
