"""Lessen a network's rounding noise: python jobs/steady_network.py MODEL BANK TARGET

Long training leaves a few units far larger than the rest, which coarsens the 8 bits of all. So the
last LSTM layer's output is rounded twice, and the two factors of an arc's score are given equal
sizes on the sentences of BANK. In floats, the network stays the same.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import typer

from raybook.corpus.arrays import Floats, Ints
from raybook.formats.input.reading import read_batches
from raybook.neural.forward import Network
from raybook.pipeline.model import Model

SENTENCES = 1500


class WatchedNetwork(Network):
    """Adds up the fourth powers of both factors, by scorer and unit: large values matter most."""

    def __init__(self, model: Model) -> None:
        step = model.steps[0]
        super().__init__(step.architecture, step.own(model.arrays), fine=True)
        self.powers = defaultdict(list)

    def _arcs(
        self, prefix: str, head: Floats, dependent: Floats, offsets: Ints, floor: float
    ) -> tuple[Ints, Ints, Floats]:
        factors = np.stack([self._dense(f"{prefix}arcs", head)[0], dependent])
        self.powers[prefix].append((factors**4).mean(axis=1))
        return super()._arcs(prefix, head, dependent, offsets, floor)


def main(model: str, bank: str, target: str) -> None:
    loaded, sample = Model.load(model), next(iter(read_batches(bank))).slice(0, SENTENCES)
    network, arrays = WatchedNetwork(loaded), {k: it.copy() for k, it in loaded.arrays.items()}
    list(network.forward(sample.flat("tokens"), sample.offsets(), floor=0.0))
    for prefix, powers in network.powers.items():
        of_heads, of_dependents = np.mean(powers, axis=0) ** 0.25 + 1e-3
        factors, width = np.sqrt(of_dependents / of_heads), len(of_heads)
        for part in ("scales", "biases"):
            arrays[f"network.{prefix}arcs.{part}"][:width] *= factors
            arrays[f"network.{prefix}roles.{part}"][width : 2 * width] /= factors
    first, *rest = loaded.steps
    notes = {key: loaded.metadata[key] for key in ("sources", "options", "epoch", "dev")}
    Model.of((replace(first, fine_rounding=True), *rest), arrays, **notes).save(target)


if __name__ == "__main__":
    typer.run(main)
