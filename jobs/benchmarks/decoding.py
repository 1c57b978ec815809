"""What book decoding adds to a network's scores: python jobs/benchmarks/decoding.py DEV"""

from dataclasses import replace

import numpy as np
import typer
from measuring import bank_of, markdown, percent

from raybook.evaluation.breakdown import break_down
from raybook.neural.graph_steps import ScoredBook
from raybook.parsers.options import CHOICES
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.steps.analysis import Analysis
from raybook.steps.base import Arrays, Step

HEADER = ["Decoding", "LF", "Exact match", "Crossing pairs", "Their precision", "Recall", "F1"]


class Threshold(Step):
    """Keeps every arc that is more likely than not, whatever it crosses."""

    def apply(self, analysis: Analysis, arrays: Arrays) -> None:
        assert analysis.link_scores is not None
        likely = analysis.link_scores.max(axis=0) > 0
        analysis.keep(analysis.candidates, np.stack([likely, likely]), analysis.link_scores)


def main(dev: str, model: str = "en") -> None:
    gold, loaded, rows = bank_of(dev), Model.load(model), []
    default = break_down([gold], [Pipeline(loaded).parse(gold).batch]).scores.as_dict()
    network, *entities, book, labels = loaded.steps
    assert isinstance(book, ScoredBook)
    ways: dict[str, Step] = {"Thresholding": Threshold(name="pages")}
    ways |= {f"Binding `{name}`": replace(book, binding=name) for name in CHOICES["binding"]}
    for name, step in ways.items():
        loaded.__dict__["steps"] = (network, *entities, step, labels)
        parsed = Pipeline(loaded).parse(gold)
        whole = break_down([gold], [parsed.batch])
        scores, pairs = whole.scores.as_dict(), whole.labelled_crossings
        gains = (f"{100 * (scores[metric] - default[metric]):+.2f}" for metric in ("LF", "LM"))
        shares = map(percent, (pairs.precision, pairs.recall, pairs.f1))
        rows.append([name, *gains, f"{pairs.system:,}", *shares])
    print(markdown(HEADER, rows))
    bound, optimal = (100 * parsed.counts[name] / len(gold) for name in ("bound", "optimal"))
    print(f"\nGold has {pairs.gold:,} pairs. Bound: {bound:.1f}%; proven optimal: {optimal:.1f}%.")


if __name__ == "__main__":
    typer.run(main)
