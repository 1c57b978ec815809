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
from raybook.neural.torch.adam import Adam, views

_WEIGHT_DECAY = 0.01
_SUBWORDS_AT_A_TIME = 1024
# These start at zero, and at the transformer's rate they would hardly move.
_MIX_GAIN, _CASE_GAIN = 20, 10


class WordTransformer(nn.Module):
    """A word is the mean of its subwords in a learned mix of all layers (Peters et al. 2018)."""

    def __init__(self, transformer: Any) -> None:
        super().__init__()
        self.transformer, config = transformer, transformer.config
        if getattr(transformer, "pooler", None) is not None:
            transformer.pooler = None
        self.mix = nn.Parameter(torch.zeros(config.num_hidden_layers + 1))
        self.cases = nn.Parameter(torch.zeros(CASES, config.hidden_size))
        # Its own dropout is slow on a CPU, and not under the training's seed.
        self.eval()

    @classmethod
    def empty(cls, config: Mapping[str, Any]) -> "WordTransformer":
        settings = transformers.AutoConfig.for_model(**config)
        # Stated, or a model file could name code to fetch.
        options = {"attn_implementation": "eager", "trust_remote_code": False}
        return cls(transformers.AutoModel.from_config(settings, dtype=torch.float32, **options))

    def forward(self, subwords: Subwords, tokens: pa.Array, offsets: Ints) -> Tensor:
        numbers, bounds, cases = subwords.split(tokens)
        rows, is_used, is_subword = map(self._tensor, subwords.windows(numbers, bounds[offsets]))
        layers = self.transformer(
            input_ids=rows, attention_mask=is_used.long(), output_hidden_states=True
        ).hidden_states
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
        self._module = WordTransformer.empty(description.config).to(learning.weights.device)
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
    module = WordTransformer.empty(description.config)
    for name, parameter in module.named_parameters():
        stored = description.stored_name(name)
        scales = arrays[stored.removesuffix("weights") + "scales"] if parameter.ndim == 2 else None
        values = arrays[stored] * (np.float32(1) if scales is None else scales[:, None])
        parameter.data = torch.from_numpy(values)

    @torch.inference_mode()
    def encode(tokens: pa.Array, offsets: Ints) -> Floats:
        vectors, lengths = np.empty((len(tokens), description.width), np.float32), np.diff(offsets)
        for group in _by_length(subwords.lengths(tokens, offsets)):
            words = np.concatenate([np.arange(*offsets[it : it + 2]) for it in group])
            encoded = module(subwords, tokens.take(words), offsets_of(lengths[group]))
            vectors[words] = encoded.numpy()
        return vectors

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
