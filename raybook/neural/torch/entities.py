"""Training the entity branch on a frozen trunk. `entities/branch` is its twin for parsing."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import torch
from torch import Tensor
from torch.nn import functional

from raybook.corpus.arrays import Flags, Ints, owners_of, ranges, runs_by_size
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTIONS
from raybook.neural.architecture import DIRECTIONS
from raybook.neural.encoders.vocabulary import UNSEEN
from raybook.neural.entities.crf import marginals
from raybook.neural.entities.labels import allowed_tags
from raybook.neural.entities.spec import BranchSpec
from raybook.neural.heads.entities import EntityHead, merged
from raybook.neural.layers.quantisation import QuantisedRows
from raybook.neural.parameters import dense_parameters
from raybook.neural.torch.learner import GradientLearner
from raybook.neural.torch.network import lstm
from raybook.neural.torch.pieces import PieceLearner
from raybook.steps.analysis import Example

_PIECE_DROPOUT = 0.2
# A word also loses all its rare pieces at once, so that it looks like one that was never seen.
_WORD_DROPOUT, _WORD_DROPOUT_SLOPE = 0.5, 0.8  # at most; by a piece's rank, from 0 to 1
_DROPOUT_MASKS = 64  # The words of a minibatch share these: random numbers cost more than products.


class Minibatch(NamedTuple):
    offsets: Ints
    states: QuantisedRows
    pieces: Ints
    allowed: Flags


class BranchLearner(GradientLearner[Minibatch]):
    def __init__(self, spec: BranchSpec) -> None:
        self._spec, architecture = spec, spec.architecture
        layers = dense_parameters(architecture.layers())
        super().__init__(spec, architecture.encoder, layers, _PIECE_DROPOUT)

    def minibatches(self, examples: list[Example], rng: np.random.Generator) -> list[Minibatch]:
        """Sentences of about one length go together, so that little is padding."""
        bank = Batch.concatenate(example.gold.batch for example in examples)
        offsets, allowed = bank.offsets(), self._allowed_tags(bank, examples)
        runs = (rows for example in examples for rows in example.analysis.states)
        states = QuantisedRows(*map(np.concatenate, zip(*runs, strict=True)))
        distinct = bank.flat("tokens").dictionary_encode()
        pieces = self._spec.architecture.encoder.vocabulary.rows(distinct.dictionary)
        pieces = pieces[np.asarray(distinct.indices)]
        order, batches = np.argsort(np.diff(offsets) + 4 * rng.random(len(bank))), []
        for start, stop in runs_by_size(np.diff(offsets)[order], self._spec.batch_words):
            bounds, words = ranges(offsets[order[start:stop]], offsets[order[start:stop] + 1])
            own = QuantisedRows._make(array[words] for array in states)
            batches.append(Minibatch(bounds, own, pieces[words], allowed[words]))
        return [batches[place] for place in rng.permutation(len(batches))]

    def loss(
        self, minibatch: Minibatch, weights: dict[str, Tensor], rng: np.random.Generator
    ) -> tuple[Tensor, list[Tensor]]:
        """Not the CRF's loss itself, but a sum that has its gradient."""
        assert isinstance(self.encoder, PieceLearner)
        vectors, of_encoder = self.encoder.sums(self._with_word_dropout(minibatch.pieces, rng))
        values, zeros, scales = (self.tensor(it).to(self.precision) for it in minibatch.states)

        def dropout(inputs: Tensor) -> Tensor:
            kept = rng.random((_DROPOUT_MASKS, inputs.shape[1]), np.float32) >= self._spec.dropout
            masks = self.tensor(kept).to(inputs.dtype) / (1 - self._spec.dropout)
            chosen = self.tensor(rng.integers(_DROPOUT_MASKS, size=len(inputs)))
            return inputs * masks.index_select(0, chosen)

        states, offsets = (values - zeros[:, None]) * scales[:, None], minibatch.offsets
        scores = tag_scores(weights, states, vectors.to(self.precision), offsets, dropout).float()
        found = scores.detach().cpu().numpy()
        gradient = marginals(found, offsets) - marginals(found, offsets, minibatch.allowed)
        return EntityHead.loss_weight * (scores * self.tensor(gradient)).sum(), of_encoder

    def _allowed_tags(self, bank: Batch, examples: list[Example]) -> Flags:
        """What earlier branches find counts as labelled, or this one would forget their types."""
        spec = self._spec
        if MENTIONS not in examples[0].analysis.columns:
            return allowed_tags(bank, spec.scored_types)
        earlier = pa.concat_arrays([example.analysis.columns[MENTIONS] for example in examples])
        both = merged(bank.offsets(), bank[MENTIONS], earlier, spec.types, limits={})
        return allowed_tags(bank.replace(**{MENTIONS: both}), spec.scored_types, spec.rival_types)

    def _with_word_dropout(self, pieces: Ints, rng: np.random.Generator) -> Ints:
        ranks = pieces / np.float32(len(self._spec.architecture.encoder.vocabulary))
        chances = np.minimum(_WORD_DROPOUT_SLOPE * ranks, _WORD_DROPOUT)
        is_dropped = rng.random((len(pieces), 1), np.float32) < chances
        is_dropped |= rng.random(pieces.shape, np.float32) < _PIECE_DROPOUT
        return np.where(is_dropped, UNSEEN, pieces)


def tag_scores(
    weights: Mapping[str, Tensor],
    states: Tensor,
    vectors: Tensor,
    offsets: Ints,
    dropout: Callable[[Tensor], Tensor] = lambda inputs: inputs,
) -> Tensor:
    """By word and tag."""

    def dense(name: str, inputs: Tensor) -> Tensor:
        return functional.linear(inputs, weights[f"{name}.weights"], weights[f"{name}.biases"])

    words = dropout(torch.cat([dense("projection", dropout(states)), vectors], dim=1))
    sentences, longest = owners_of(offsets), int(np.diff(offsets).max())
    from_start = np.arange(len(words)) - offsets[sentences]
    from_end = np.diff(offsets)[sentences] - 1 - from_start
    features = [words]
    for direction, steps in zip(DIRECTIONS, (from_start, from_end), strict=True):
        places = torch.from_numpy(longest * sentences + steps).to(words.device)
        padded = words.new_zeros((len(offsets) - 1) * longest, words.shape[1])
        padded = padded.index_copy(0, places, words).unflatten(0, (-1, longest))
        features.append(lstm(weights, direction, padded).flatten(0, 1).index_select(0, places))
    return dense("tags", dropout(dense("hidden", torch.cat(features, dim=1)).relu()))
