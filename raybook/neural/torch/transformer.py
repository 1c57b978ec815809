"""Running and fine-tuning a pretrained transformer, through `transformers`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import torch
import transformers
from torch import Tensor, nn

from raybook.corpus.arrays import Array, Floats, Ints, offsets_of, owners_of
from raybook.neural.encoders.base import Encode, Learning
from raybook.neural.encoders.description import Description
from raybook.neural.encoders.subwords import CASES, Subwords
from raybook.neural.parameters import dequantised, scales_of
from raybook.neural.torch.adam import Adam, views
from raybook.neural.torch.quantised_linear import quantise_linear_layers

_WEIGHT_DECAY = 0.01
_SUBWORDS_AT_A_TIME = 1024
# These start at zero, and at the transformer's rate they would hardly move.
_MIX_GAIN, _CASE_GAIN = 20, 10
# Any sentence shows which inputs of a layer are outliers: they are the same for all.
_PROBE = "In May , Ms. Lind said that her 3 mills would n't close ( or be sold ) . Why not ?"


class WordTransformer(nn.Module):
    """A word is the mean of its subwords in a learned mix of all layers (Peters et al. 2018)."""

    def __init__(self, transformer: Any, normalises_layers: bool) -> None:
        super().__init__()
        self._normalises_layers = normalises_layers
        self.transformer, config = transformer, transformer.config
        if getattr(transformer, "pooler", None) is not None:
            transformer.pooler = None
        self.mix = nn.Parameter(torch.zeros(config.num_hidden_layers + 1))
        self.cases = nn.Parameter(torch.zeros(CASES, config.hidden_size))
        # Its own dropout is slow on a CPU, and not under the training's seed.
        self.eval()

    @classmethod
    def empty(cls, description: Description) -> "WordTransformer":
        settings = transformers.AutoConfig.for_model(**description.config)
        # Stated, or a model file could name code to fetch.
        options = {"attn_implementation": "eager", "trust_remote_code": False}
        transformer = transformers.AutoModel.from_config(settings, dtype=torch.float32, **options)
        return cls(transformer, description.normalises_layers)

    def forward(self, subwords: Subwords, tokens: pa.Array, offsets: Ints) -> Tensor:
        numbers, bounds, cases = subwords.split(tokens)
        rows, is_used, is_subword = map(self._tensor, subwords.windows(numbers, bounds[offsets]))
        layers = self.transformer(
            input_ids=rows, attention_mask=is_used.long(), output_hidden_states=True
        ).hidden_states
        if self._normalises_layers:  # In some transformers their scales differ 500-fold.
            layers = [nn.functional.layer_norm(layer, layer.shape[-1:]) for layer in layers]
        shares = (_MIX_GAIN * self.mix).softmax(0)
        mixed: Tensor = sum(share * layer for share, layer in zip(shares, layers, strict=True))
        mixed = mixed[is_subword]
        sums = mixed.new_zeros(len(cases), mixed.shape[1])
        sums = sums.index_add(0, self._tensor(owners_of(bounds)), mixed)
        means = sums / self._tensor(np.diff(bounds))[:, None]
        return means + _CASE_GAIN * self.cases[self._tensor(cases)]

    def _tensor(self, array: Array) -> Tensor:
        return torch.from_numpy(array).to(self.mix.device)


class TransformerLearner:
    def __init__(self, description: Description, subwords: Subwords, learning: Learning) -> None:
        self._subwords = subwords
        self._module = WordTransformer.empty(description).to(learning.weights.device)
        own, self._learned = dict(self._module.named_parameters()), list[Tensor]()
        parts = views(learning.weights, description.shapes.values())
        for name, values in zip(description.shapes, parts, strict=True):
            own[name].data, own[name].requires_grad = values, name not in description.frozen
            self._learned += [own[name]] * own[name].requires_grad
        self._optimiser = Adam(self._learned, learning.memory, _WEIGHT_DECAY)

    def encode(
        self, tokens: pa.Array, lengths: Array, rng: np.random.Generator
    ) -> tuple[Tensor, list[Tensor]]:
        words = self._module(self._subwords, tokens, offsets_of(lengths))
        sentences = nn.utils.rnn.pad_sequence(list(words.split(lengths.tolist())), batch_first=True)
        return sentences, self._learned

    def descend(self, gradients: Sequence[Tensor], rate: float) -> None:
        self._optimiser.descend(gradients, rate)


def parsing_encoder(
    description: Description, subwords: Subwords, arrays: Mapping[str, Array]
) -> Encode:
    module = WordTransformer.empty(description)
    stored = {name: description.stored_name(name) for name in description.shapes}
    for name, parameter in module.named_parameters():
        parameter.data = torch.tensor(dequantised(arrays, stored[name]))

    @torch.inference_mode()
    def encode(tokens: pa.Array, offsets: Ints) -> Floats:
        vectors, lengths = np.empty((len(tokens), description.width), np.float32), np.diff(offsets)
        for group in _by_length(subwords.lengths(tokens, offsets)):
            words = np.concatenate([np.arange(*offsets[it : it + 2]) for it in group])
            encoded = module(subwords, tokens.take(words), offsets_of(lengths[group]))
            vectors[words] = encoded.numpy()
        return vectors

    if description.quantises_inputs:
        matrices = {
            name: (arrays[key], arrays[scales_of(key)])
            for name, key in stored.items()
            if arrays[key].ndim == 2
        }
        probe = pa.array(_PROBE.split())
        quantise_linear_layers(module, matrices, lambda: encode(probe, np.array([0, len(probe)])))
    return encode


def _by_length(costs: Array) -> list[list[int]]:
    """Groups of sentences that need little padding."""
    groups: list[list[int]] = []
    for sentence in np.argsort(costs, kind="stable")[(costs == 0).sum() :].tolist():
        if not groups or not (
            costs[sentence] <= 1.1 * costs[groups[-1][0]] + 2
            and costs[sentence] * len(groups[-1]) < _SUBWORDS_AT_A_TIME
        ):
            groups.append([])
        groups[-1].append(sentence)
    return groups
