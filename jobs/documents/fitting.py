"""Training one ranker in PyTorch, on choices of which any of several candidates may be right."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch.nn import functional

from raybook.corpus.arrays import Array, Flags
from raybook.documents.ranker import SCALE, Choices, Features, pairs
from raybook.documents.words import NONE

_BATCH = 128


class Answers(NamedTuple):
    """Shaped like the candidates, with a last column for choosing none."""

    is_right: Flags
    is_known: Flags  # The others are left out of the choice.
    weights: Array  # by row
    folds: Array


class Settings(NamedTuple):
    units: int
    epochs: int
    dropout: float = 0.1  # of a pair's features
    decay: float = 0.3
    rate: float = 0.006


class Examples:
    """All features of each pair in one row, as numbers of vectors."""

    def __init__(self, parts: Sequence[tuple[Choices, Answers]]) -> None:
        columns = [_by_pair(choices) for choices, _ in parts]
        features = {name: np.concatenate([it[name] for it in columns]) for name in columns[0]}
        self.sizes = {name: int(values.max()) + 2 for name, values in features.items()}
        firsts = np.cumsum([0, *self.sizes.values()])
        self.indices = torch.from_numpy(np.stack(list(features.values()), axis=1) + firsts[:-1])
        is_valid = np.concatenate([choices.candidates != NONE for choices, _ in parts])
        self.pairs = np.where(is_valid, np.cumsum(is_valid).reshape(is_valid.shape) - 1, NONE)
        self.answers = Answers(*map(np.concatenate, zip(*(it for _, it in parts), strict=True)))

    def fit(self, settings: Settings, held_out: Array) -> dict[str, Array]:
        """The stored arrays of a ranker that has not seen the rows `held_out`."""
        torch.manual_seed(0)
        rng, answers = np.random.default_rng(0), self.answers
        is_usable = answers.is_right.any(axis=1) & (self.pairs != NONE).any(axis=1)
        rows = np.flatnonzero(is_usable & (answers.weights > 0) & ~held_out)
        table = (0.03 * torch.randn(sum(self.sizes.values()), settings.units)).requires_grad_()
        output = torch.tensor([1.0, -1.0]).repeat(settings.units // 2) * 4 / settings.units**0.5
        optimiser = torch.optim.AdamW(
            [table], settings.rate, weight_decay=settings.decay, fused=True
        )
        steps = len(rows) // _BATCH + 1
        schedule = torch.optim.lr_scheduler.LinearLR(optimiser, 1, 0, settings.epochs * steps)
        for _ in range(settings.epochs):
            for chosen in np.array_split(rng.permutation(rows), steps):
                optimiser.zero_grad()
                self._loss(table, output, chosen, settings.dropout).backward()
                optimiser.step()
                schedule.step()
        stored = (table.detach() * SCALE).round().short().split(list(self.sizes.values()))
        arrays = dict(zip(self.sizes, (it.numpy().copy() for it in stored), strict=True))
        return arrays | {"output": (output * SCALE).round().short().numpy()}

    def _loss(
        self, table: torch.Tensor, output: torch.Tensor, rows: Array, dropout: float
    ) -> torch.Tensor:
        is_right, is_known = (torch.from_numpy(it[rows]) for it in self.answers[:2])
        is_used = torch.from_numpy(self.pairs[rows] != NONE) & is_known[:, :-1]
        indices = self.indices[self.pairs[rows][is_used.numpy()]]
        # The same features are dropped for all candidates of a row.
        kept = (torch.rand(len(rows), indices.shape[1]) > dropout) / (1 - dropout)
        inputs = torch.zeros(len(indices), len(table)).scatter_(
            1, indices, kept[is_used.nonzero()[:, 0]]
        )
        with torch.autocast("cpu", torch.bfloat16):
            hidden = inputs @ table
        scores = torch.full(is_used.shape, -1e4).masked_scatter(
            is_used, hidden.float().relu() @ output
        )
        scores = functional.pad(scores, (0, 1)).log_softmax(dim=1)
        losses = -scores.masked_fill(~is_right, -1e4).logsumexp(dim=1).clamp(min=-30)
        return losses @ torch.from_numpy(self.answers.weights[rows]).float() / _BATCH


def _by_pair(choices: Choices) -> dict[str, Array]:
    rows, columns = pairs(choices.candidates)
    groups: dict[str, tuple[Features, Array | slice]] = {
        "anaphor": (choices.of_anaphors, rows),
        "candidate": (choices.of_candidates, choices.candidates[rows, columns]),
        "pair": (choices.of_pairs, slice(None)),
    }
    return {
        f"{group}.{name}": values[chosen].astype(np.int64)
        for group, (features, chosen) in groups.items()
        for name, values in features.items()
    }
