"""What each transition system covers, and how well the synchronous parser does.

python jobs/benchmarks/transitions.py coverage BANK...
python jobs/benchmarks/transitions.py synchronous TRAIN DEV
"""

from pathlib import Path

import numpy as np
import trials
import typer
from measuring import RelativeSpeed, bank_of, markdown

from raybook.algorithms.links import first_words
from raybook.algorithms.transitions import GRAPH
from raybook.corpus.arrays import Array, Ints, owners_of
from raybook.corpus.batch import Arcs
from raybook.evaluation.metrics import score
from raybook.parsers.options import CHOICES, Options
from raybook.parsers.transition.head import marks_of, planarised, restore
from raybook.parsers.transition.system import HEAD, TransitionSystem
from raybook.pipeline.runner import Pipeline
from raybook.steps.analysis import Gold
from raybook.steps.base import inventory, numbers_in
from raybook.training.stages import build_stages

app = typer.Typer(help=__doc__)


@app.command()
def coverage(banks: list[str]) -> None:
    """The shares of graphs and of arcs that each oracle's derivations rebuild."""
    golds = [Gold(bank_of(bank)) for bank in banks]
    header = [f"{Path(bank).parent.name} {what}" for bank in banks for what in ("graphs", "arcs")]
    rows = [
        [f"`{system}`", *(f"{share:.2%}" for gold in golds for share in covered(gold, system))]
        for system in CHOICES["system"]
    ]
    print(markdown(["`--system`", *header], rows))


def covered(gold: Gold, system: str) -> tuple[float, float]:
    transition_system = TransitionSystem(system=system)
    built, _ = transition_system.arcs(gold.lengths, transition_system.derivations(gold), GRAPH)
    if system == HEAD:
        labels = inventory(planarised(gold).batch.labels())
        chosen = numbers_in(labels, planarised(gold).labels)
        built, _, _ = restore(gold.lengths, built, marks_of(labels), chosen)
    wanted, found = keys_of(gold.arcs, gold.lengths), keys_of(built, gold.lengths)
    missing, spurious = ~np.isin(wanted, found), ~np.isin(found, wanted)
    faulty = np.union1d(owners_of(gold.arcs.offsets)[missing], owners_of(built.offsets)[spurious])
    return 1 - len(faulty) / len(gold.lengths), 1 - missing.mean()


def keys_of(arcs: Arcs, lengths: Ints) -> Array:
    heads = first_words(lengths, arcs.offsets) + arcs.heads
    return heads.astype(np.int64) << 32 | arcs.dependents


@app.command()
def synchronous(train: str, dev: str, epochs: int = Options.epochs) -> None:
    """Train with each scorer on banks that have trees, and score both structures on DEV."""
    bank, gold, rows = trials.training_bank(train), bank_of(dev), []
    first = build_stages(Options(parser="synchronous"), bank)[:-1]
    shared, speed = trials.train_first(first, bank, Options()), RelativeSpeed(gold)
    for scorer in ("linear", "latent"):
        options = Options(parser="synchronous", scorer=scorer, epochs=epochs)
        model, seconds = trials.train(bank, gold, options, shared)
        parsed = Pipeline(model).parse(gold).batch
        heads, labels = (
            np.array(parsed.flat(column)) == np.array(gold.flat(column))
            for column in ("tree_heads", "tree_labels")
        )
        scores = (score([gold], [parsed]).as_dict()["LF"], heads.mean(), (heads & labels).mean())
        costs = (speed.of(model), f"{seconds:.0f}")
        rows.append([f"`{scorer}`", *(f"{100 * share:.1f}" for share in scores), *costs])
    header = ["`--scorer`", "Graph LF", "Tree UAS", "Tree LAS", "Speed", "Last stage, CPU s"]
    print(markdown(header, rows))


if __name__ == "__main__":
    app()
