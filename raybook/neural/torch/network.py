"""The network and its loss in PyTorch, for training. `forward` is its twin for parsing."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from raybook.learning.classifier import UNKNOWN
from raybook.neural.architecture import (
    DISTANCES,
    DRAFT_ROLES,
    PAGES,
    ROLES,
    TOP_SCORES,
    Architecture,
    distance_classes,
)
from raybook.neural.heads.registry import WORD_HEADS
from raybook.neural.layers.quantisation import NORM_FLOOR
from raybook.neural.targets import Targets

_DRAFT_LOSS_WEIGHT = 0.5
_LARGEST_STATE = 4.0  # in root mean squares of its word's


class Scores(NamedTuple):
    words: Tensor  # by sentence, word and class
    arcs: Tensor  # by sentence, head and dependent
    labels: Tensor  # for the arcs that were asked about
    drafts: list[Tensor]  # like `arcs`
    states: Tensor  # the last ones, by sentence and word


class TorchNetwork:
    def __init__(
        self,
        architecture: Architecture,
        weights: Mapping[str, Tensor],
        drop: Callable[[Tensor], Tensor] = lambda inputs: inputs,
    ) -> None:
        self._architecture, self._weights, self._drop = architecture, weights, drop

    def __call__(self, embedded: Tensor, lengths: Tensor, arcs: Tensor) -> Scores:
        states, drafts = self.contextualise(embedded, lengths)
        roles = self._roles("", states).chunk(len(ROLES), dim=2)
        head, dependent, labelled_head, labelled_dependent, word = roles
        firsts = embedded.shape[1] * arcs[0]
        one, other = (
            _rows(labelled_head, firsts + arcs[1]),
            _rows(labelled_dependent, firsts + arcs[2]),
        )
        labels = self._dense("labels", torch.cat([one * other, (one - other).relu()], dim=1))
        words = self._dense("words", word)
        arc_scores = self._arcs("", head, dependent)
        return Scores(words.float(), arc_scores, labels.float(), drafts, states)

    def contextualise(self, embedded: Tensor, lengths: Tensor) -> tuple[Tensor, list[Tensor]]:
        # Each sentence is mirrored inside its padding: packed sequences are slow on a CPU.
        places, ends = _places(embedded), lengths[:, None]
        mirror = torch.where(places < ends, ends - 1 - places, places)
        mirror += len(places) * torch.arange(len(lengths), device=lengths.device)[:, None]

        def mirrored(words: Tensor) -> Tensor:
            return _rows(words, mirror.flatten()).view(words.shape)

        states, drafts = embedded, list[Tensor]()
        for level in range(self._architecture.depth):
            if level in self._architecture.drafted_levels:
                messages, draft = self._message_passing(f"draft{level}.", states, lengths)
                states, drafts = states + messages, [*drafts, draft]
            inputs = self._prepared(states)
            forward = lstm(self._weights, f"forward{level}", inputs)
            backward = mirrored(lstm(self._weights, f"backward{level}", mirrored(inputs)))
            outputs = torch.cat([forward, backward], dim=2)
            states = states + outputs if level else outputs
        return states, drafts

    def _message_passing(
        self, draft: str, states: Tensor, lengths: Tensor
    ) -> tuple[Tensor, Tensor]:
        roles = self._roles(draft, states).chunk(len(DRAFT_ROLES), dim=2)
        head, dependent, as_dependent, as_head = roles
        scores = self._arcs(draft, head, dependent)
        chances = (scores.sigmoid() * _masks(scores, lengths)[1]).to(states.dtype)
        messages = torch.cat([chances @ as_dependent, chances.mT @ as_head], dim=2)
        return self._dense(f"{draft}messages", messages), scores

    def _roles(self, prefix: str, states: Tensor) -> Tensor:
        return self._dense(f"{prefix}roles", self._prepared(states)).relu()

    def _arcs(self, prefix: str, head: Tensor, dependent: Tensor) -> Tensor:
        (sentences, longest, width), places = head.shape, _places(head)
        head_vectors, by_distance = self._dense(f"{prefix}arcs", head).split(
            [width, DISTANCES], dim=2
        )
        classes = torch.from_numpy(distance_classes(longest)).to(places)
        distances = classes[longest + places - places[:, None]].expand(sentences, -1, -1)
        return (head_vectors @ dependent.mT).float() + by_distance.float().gather(2, distances)

    def _prepared(self, states: Tensor) -> Tensor:
        return self._drop(_normalised(states))

    def _dense(self, name: str, inputs: Tensor) -> Tensor:
        weights = self._weights
        return functional.linear(inputs, weights[f"{name}.weights"], weights[f"{name}.biases"])


def lstm(weights: Mapping[str, Tensor], name: str, inputs: Tensor) -> Tensor:
    """One direction of a layer, on inputs by sentence and word."""
    parts = ("input.weights", "state.weights", "input.biases", "state.biases")
    own = [weights[f"{name}.{part}"] for part in parts]
    start = inputs.new_zeros(1, len(inputs), own[1].shape[1])
    options = {"has_biases": True, "num_layers": 1, "dropout": 0.0, "bidirectional": False}
    training = torch.is_grad_enabled()
    return torch.lstm(inputs, (start, start), own, **options, train=training, batch_first=True)[0]


def loss_of(
    architecture: Architecture, scores: Scores, lengths: Tensor, targets: Targets
) -> Tensor:
    """The sum of the log losses of all decisions. `targets` holds tensors."""
    is_word, is_pair = _masks(scores.arcs, lengths * targets.has_graph)
    right = torch.zeros_like(scores.arcs)
    right[tuple(targets.arcs)] = 1
    on_page, by_label = scores.labels.tensor_split([PAGES], dim=1)
    as_top, *by_class = scores.words.split([TOP_SCORES, *architecture.heads.values()], dim=2)
    loss = _binary_loss(scores.arcs, right, is_pair) + _binary_loss(on_page, targets.pages)
    loss += _choice_loss(by_label, targets.labels) + _top_loss(as_top, targets.tops, is_word)
    for draft in scores.drafts:
        loss += _DRAFT_LOSS_WEIGHT * _binary_loss(draft, right, is_pair)
    for place, (name, of_head) in enumerate(zip(architecture.heads, by_class, strict=True)):
        answers = targets.classes[:, :, place].flatten()
        loss += WORD_HEADS[name].loss_weight * _choice_loss(of_head.flatten(0, 1), answers)
    return loss


def outlier_loss(states: Tensor) -> Tensor:
    """A unit far larger than the rest of its word's coarsens the 8-bit quantisation of all."""
    return (_normalised(states).abs() - _LARGEST_STATE).relu().float().square().sum()


def _normalised(states: Tensor) -> Tensor:
    return states * torch.rsqrt((states * states).mean(dim=2, keepdim=True) + NORM_FLOOR)


def _top_loss(scores: Tensor, tops: Tensor, is_word: Tensor) -> Tensor:
    """The first top is chosen among the words and none; further ones are judged word by word."""
    count = tops.sum(dim=1, keepdim=True)
    choices = functional.pad(scores[:, :, 0].masked_fill(~is_word, -1e4), (0, 1))
    shares = torch.cat([tops / count.clamp(min=1), (count == 0).float()], dim=1)
    shares *= is_word[:, :1]  # A sentence without a graph has no words here.
    further = _binary_loss(scores[:, :, 1], tops * (count > 1), is_word)
    return functional.cross_entropy(choices, shares, reduction="sum") + further


def _binary_loss(scores: Tensor, right: Tensor, counted: Tensor | None = None) -> Tensor:
    weights = None if counted is None else counted.float()
    return functional.binary_cross_entropy_with_logits(scores, right, weights, reduction="sum")


def _choice_loss(scores: Tensor, right: Tensor) -> Tensor:
    return functional.cross_entropy(scores, right, ignore_index=UNKNOWN, reduction="sum")


def _masks(by_word: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
    """Which places hold a word, and which pairs of them could have an arc."""
    places = _places(by_word)
    is_word = places < lengths[:, None]
    return is_word, is_word[:, None] & is_word[:, :, None] & (places != places[:, None])


def _places(by_word: Tensor) -> Tensor:
    return torch.arange(by_word.shape[1], device=by_word.device)


def _rows(by_word: Tensor, chosen: Tensor) -> Tensor:
    return by_word.flatten(0, 1).index_select(0, chosen)
