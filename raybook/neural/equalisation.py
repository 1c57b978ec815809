"""Equalising the two factors of an arc's score, so that 8 bits serve both (Nagel et al. 2019).

The score is a sum of products, unit by unit. Training leaves some units far larger in one factor
than in the other, which coarsens the quantisation of all. Moving size from one factor to the other
changes nothing in floats.
"""

from collections import defaultdict

import numpy as np

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.corpus.batch import Batch
from raybook.neural.architecture import Architecture
from raybook.neural.forward import Network, States
from raybook.neural.layers.dense import apply_dense
from raybook.steps.base import Arrays

_SMALLEST_SIZE = 1e-3


def equalised(architecture: Architecture, arrays: Arrays, sample: Batch) -> dict[str, Array]:
    """The arrays that change, given a network's own and some sentences to measure on."""
    network, changed = _MeasuredNetwork(architecture, arrays), dict[str, Array]()
    for _ in network.forward(sample.flat("tokens"), sample.offsets(), floor=0.0):
        pass
    for prefix, powers in network.fourth_powers.items():
        of_heads, of_dependents = np.mean(powers, axis=0) ** 0.25 + _SMALLEST_SIZE
        factors, width = np.sqrt(of_dependents / of_heads), len(of_heads)
        for part in ("scales", "biases"):
            names = f"{prefix}arcs.{part}", f"{prefix}roles.{part}"
            of_arcs, of_roles = (arrays[name].copy() for name in names)
            of_arcs[:width] *= factors
            of_roles[width : 2 * width] /= factors
            of_arcs.flags.writeable = of_roles.flags.writeable = False
            changed |= dict(zip(names, (of_arcs, of_roles), strict=True))
    return changed


class _MeasuredNetwork(Network):
    """Keeps mean fourth powers of both factors, by scorer and unit: large values matter most."""

    def __init__(self, architecture: Architecture, arrays: Arrays) -> None:
        super().__init__(architecture, arrays)
        self.fourth_powers = defaultdict[str, list[Floats]](list)

    def _arcs(
        self, prefix: str, states: States, offsets: Ints, floor: float
    ) -> tuple[Ints, Ints, Floats]:
        of_heads, of_dependents = self._layers[f"{prefix}roles"][:2]
        vectors = apply_dense(self._layers[f"{prefix}arcs"][0], states.quantised_role(of_heads))
        factors = np.stack([vectors, states.role(of_dependents)])
        self.fourth_powers[prefix].append(np.square(np.square(factors)).mean(axis=1))
        return super()._arcs(prefix, states, offsets, floor)
