"""Training one ranker in PyTorch, on choices of which any of several candidates may be right."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch.nn import functional

from raybook.corpus.arrays import Array, Flags
from raybook.documents.ranker import UNITS, Choices, Features, pairs
from raybook.documents.words import NONE

_BATCH = 128


class Answers(NamedTuple):
    """Shaped like the candidates, with a last column for choosing none."""

    is_right: Flags
    is_known: Flags  # The others are left out of the choice.
    weights: Array  # by row
    folds: Array


class Settings(NamedTuple):
    epochs: int
    dropout: float = 0.2  # of a pair's features
    weight_decay: float = 1.0
    learning_rate: float = 0.006


class Examples:
    """All features of each pair in one row."""

    def __init__(self, parts: Sequence[Choices]) -> None:
        columns = [_by_pair(choices) for choices in parts]
        features = {name: np.concatenate([it[name] for it in columns]) for name in columns[0]}
        self.sizes = {name: int(values.max(initial=0)) + 2 for name, values in features.items()}
        self.values = torch.from_numpy(np.stack(list(features.values()), axis=1))
        is_valid = np.concatenate([choices.candidates != NONE for choices in parts])
        self.pairs = np.where(is_valid, np.cumsum(is_valid).reshape(is_valid.shape) - 1, NONE)


class TrainedRanker:
    """The twin in floats of `raybook.documents.ranker.Ranker`."""

    def __init__(self, sizes: Mapping[str, int]) -> None:
        torch.manual_seed(0)
        self._sizes, self._rng = sizes, np.random.default_rng(0)
        self._lasts = torch.tensor(list(sizes.values())).cumsum(0) - 1
        self._firsts = self._lasts - torch.tensor(list(sizes.values())) + 1
        self._table = (0.03 * torch.randn(sum(sizes.values()), UNITS)).requires_grad_()
        self._output = torch.tensor([1.0, -1.0]).repeat(UNITS // 2) * 4 / UNITS**0.5

    def fit(self, examples: Examples, answers: Answers, chosen: Flags, settings: Settings) -> None:
        is_usable = answers.is_right.any(axis=1) & (examples.pairs != NONE).any(axis=1)
        rows = np.flatnonzero(is_usable & (answers.weights > 0) & chosen)
        optimiser = torch.optim.AdamW(
            [self._table], settings.learning_rate, weight_decay=settings.weight_decay, fused=True
        )
        steps = len(rows) // _BATCH + 1
        schedule = torch.optim.lr_scheduler.LinearLR(optimiser, 1, 0, settings.epochs * steps)
        for _ in range(settings.epochs):
            for batch in np.array_split(self._rng.permutation(rows), steps):
                known = np.where(answers.is_known[batch, :-1], examples.pairs[batch], NONE)
                scores = self._log_probabilities(examples, known, settings.dropout)
                scores = scores.masked_fill(torch.from_numpy(~answers.is_right[batch]), -1e4)
                losses = -scores.logsumexp(dim=1).clamp(min=-30)
                optimiser.zero_grad()
                (losses @ torch.from_numpy(answers.weights[batch]).float() / _BATCH).backward()
                optimiser.step()
                schedule.step()

    def stored(self) -> dict[str, Array]:
        table = self._table.detach()
        step = float(table.abs().max()) / 127
        tables = (table / step).round().char().split(list(self._sizes.values()))
        arrays = dict(zip(self._sizes, (it.numpy().copy() for it in tables), strict=True))
        return arrays | {"scale": np.array([step * float(self._output[0])])}

    def _log_probabilities(self, examples: Examples, chosen: Array, dropout: float) -> torch.Tensor:
        is_used, numbers = torch.from_numpy(chosen != NONE), chosen[chosen != NONE]
        indices = torch.minimum(examples.values[numbers] + self._firsts, self._lasts)
        # The same features are dropped for all candidates of a row.
        kept = (torch.rand(len(chosen), indices.shape[1]) >= dropout) / (1 - dropout)
        inputs = torch.zeros(len(indices), len(self._table), dtype=torch.bfloat16)
        inputs.scatter_(1, indices, kept[is_used.nonzero()[:, 0]].bfloat16())
        hidden = (inputs @ self._table.bfloat16()).float().relu()
        scores = torch.full(is_used.shape, -1e4).masked_scatter(is_used, hidden @ self._output)
        return functional.pad(scores, (0, 1)).log_softmax(dim=1)


def joined(answers: Sequence[Answers]) -> Answers:
    return Answers(*map(np.concatenate, zip(*answers, strict=True)))


def _by_pair(choices: Choices) -> dict[str, Array]:
    rows, columns = pairs(choices.candidates)
    groups: dict[str, tuple[Features, Array | slice]] = {
        "anaphor": (choices.of_anaphors, rows),
        "candidate": (choices.of_candidates, choices.candidates[rows, columns]),
        "pair": (choices.of_pairs, slice(None)),
    }
    return {
        f"{group}.{name}": values[chosen].astype(np.int16)
        for group, (features, chosen) in groups.items()
        for name, values in features.items()
    }
