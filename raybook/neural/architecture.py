"""The network's layers and their sizes, which training and parsing both follow."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from raybook.corpus.arrays import Floats, Ints
from raybook.neural.encoders.base import Encoder
from raybook.neural.layers.recurrent import GATES
from raybook.neural.parameters import Parameters, dense_parameters, size_of, views_of

DIRECTIONS = ("forward", "backward")
# A word has a vector for each of these parts that it can play.
ROLES = ("head", "dependent", "labelled_head", "labelled_dependent", "word")
DRAFT_ROLES = ("head", "dependent", "as_dependent", "as_head")  # The last two are messages.
PAGES = 2
TOP_SCORES = 2  # as the first top, and as a further one

_EXACT_UP_TO = 8
_DISTANCE_BOUNDS = np.array([*range(_EXACT_UP_TO + 1), 10, 12, 16, 20, 25, 32, 40])
FARTHEST = int(_DISTANCE_BOUNDS[-1]) + 1  # All farther distances are of its class.
DISTANCES = 2 * len(_DISTANCE_BOUNDS) + 1


class Architecture(NamedTuple):
    encoder: Encoder
    width: int  # of a role's vector
    units: int  # of each direction of an LSTM layer
    depth: int
    drafts: int  # how many of the last layers first get messages along first-pass arcs
    labels: int
    heads: dict[str, int]  # how many classes each word head has, by its name

    def layers(self) -> dict[str, tuple[int, int]]:
        """The outputs and inputs of each dense layer."""
        shapes = {}
        for level, direction in self.lstms():
            inputs = 2 * self.units if level else self.encoder.width
            shapes[f"{direction}{level}.input"] = (GATES * self.units, inputs)
            shapes[f"{direction}{level}.state"] = (GATES * self.units, self.units)
        half = self.width // 2
        for level in self.drafted_levels:
            shapes[f"draft{level}.roles"] = (len(DRAFT_ROLES) * half, 2 * self.units)
            shapes[f"draft{level}.arcs"] = (half + DISTANCES, half)
            shapes[f"draft{level}.messages"] = (2 * self.units, 2 * half)
        return shapes | {
            "roles": (len(ROLES) * self.width, 2 * self.units),
            "arcs": (self.width + DISTANCES, self.width),
            "labels": (PAGES + self.labels, 2 * self.width),
            "words": (TOP_SCORES + sum(self.heads.values()), self.width),
        }

    @property
    def states(self) -> int:
        """The width of what the trunk makes of a word."""
        return 2 * self.units

    @property
    def drafted_levels(self) -> range:
        return range(self.depth - self.drafts, self.depth)

    def lstms(self) -> Iterator[tuple[int, str]]:
        return ((level, direction) for level in range(self.depth) for direction in DIRECTIONS)

    def parameters(self) -> Parameters:
        return self.encoder.parameters() | self.layer_parameters()

    def layer_parameters(self) -> Parameters:
        return dense_parameters(self.layers())

    def views(self, vector: Floats) -> dict[str, Floats]:
        return views_of(vector, self.parameters())


def initial_weights(architecture: Architecture, seed: int, of_encoder: Floats | None) -> Floats:
    """Without weights for the encoder, it must be a table of embeddings."""
    vector = np.zeros(size_of(architecture.parameters()), np.float32)
    rng = np.random.default_rng(seed)
    views = architecture.views(vector)
    if of_encoder is None:
        seen = views["embeddings.weights"][1:]
        seen[:] = rng.normal(0, 0.1, seen.shape)
    else:
        vector[: len(of_encoder)] = of_encoder
    for name, shape in architecture.layers().items():
        bound = (architecture.units if name.endswith(".input") else shape[1]) ** -0.5
        views[f"{name}.weights"][:] = rng.uniform(-bound, bound, shape)
        if name.endswith("arcs"):
            # Most pairs of words have no arc. A network that starts out knowing so learns faster.
            views[f"{name}.weights"] *= 0.3
            views[f"{name}.biases"][-DISTANCES:] = -3
    return vector


def distance_classes(longest: int) -> Ints:
    """The class of each distance from head to dependent, from `-longest` to `longest`."""
    distances = np.arange(-longest, longest + 1)
    steps = np.searchsorted(_DISTANCE_BOUNDS, abs(distances))
    return (len(_DISTANCE_BOUNDS) + np.sign(distances) * steps).astype(np.int32)
