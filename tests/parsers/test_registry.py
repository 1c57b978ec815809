import subprocess
import sys
from dataclasses import dataclass
from types import SimpleNamespace

import pytest

import raybook
from raybook.corpus.batch import Batch
from raybook.formats.input.reading import read_batches
from raybook.parsers import factory
from raybook.parsers.options import Options
from raybook.parsers.registry import PARSERS
from raybook.pipeline.kinds import collect_kinds, describe_step, step_of
from raybook.steps.tagger import Tagger
from raybook.training.stages import build_stages


@pytest.fixture(scope="module")
def banks(sample):
    """With trees: one large enough for supertags, and one without tags, lemmas or frames."""
    rows = Batch.concatenate(read_batches(sample)).rows.to_pylist()
    for row in rows:
        length = len(row["tokens"])
        row |= {"tree_heads": list(range(-1, length - 1)), "tree_labels": ["dep"] * length}
    bare = Batch.from_rows(rows).replace(pos=None, lemmas=None, frames=None)
    return Batch.from_rows(rows * 8), bare


@pytest.mark.parametrize("parser", PARSERS)
def test_every_parser_orders_steps_that_a_model_can_store(banks, parser):
    for trees in ("none", "pseudo", "given") if "trees" in PARSERS[parser].options else ("none",):
        for bank in banks:
            for stage in build_stages(Options(parser=parser, trees=trees), bank):
                assert tuple(step_of(**describe_step(it)) for it in stage.steps) == stage.steps


def test_misordered_stages_are_refused_before_training(sample, tmp_path, monkeypatch):
    module = PARSERS["book"].module
    stages = module.book_stages
    monkeypatch.setattr(module, "book_stages", lambda factory: stages(factory)[::-1])
    with pytest.raises(ValueError, match="pages requires candidates"):
        raybook.train(sample, tmp_path / "model")


def test_a_kind_is_one_class():
    @dataclass(frozen=True, kw_only=True)
    class Other(Tagger):
        pass

    with pytest.raises(ValueError, match="'tagger' of mine is taken"):
        collect_kinds(factory, SimpleNamespace(__name__="mine", KINDS={"tagger": Other}))
    with pytest.raises(ValueError, match="Add it to KINDS"):
        describe_step(Other(name="other", bits=12, rate=1, templates=(), tags=()))


def test_the_options_load_no_parser():
    script = "import sys, raybook.parsers.options; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)
