"""A transformer's linear layers on raybook's 8-bit kernels, for labelling much text."""

from collections.abc import Callable, Mapping

import numpy as np
import torch
from torch import Tensor, nn

from raybook.corpus.arrays import Array, Floats
from raybook.neural.layers.dense import apply_dense, new_layer
from raybook.neural.layers.quantisation import quantise_rows

_OUTLIERS = 16  # inputs of a layer that stay in floats


class QuantisedLinear(nn.Module):
    """A few inputs of a transformer's layers are far larger than the rest, and would leave those
    only a few of the 256 steps. So they are multiplied in floats (Dettmers et al. 2022)."""

    def __init__(self, weights: Array, scales: Floats, biases: Floats, outliers: Array) -> None:
        super().__init__()
        self._layer, self._outliers = new_layer(weights, scales, biases), torch.from_numpy(outliers)
        self._of_outliers = torch.from_numpy((weights[:, outliers] * scales[:, None]).T.copy())

    def forward(self, inputs: Tensor) -> Tensor:
        rows = inputs.flatten(0, -2)
        large = rows.index_select(1, self._outliers)
        # The inputs are hidden in place and put back, since a copy of them would cost more.
        quantised = quantise_rows(rows.index_fill_(1, self._outliers, 0).numpy())
        rows.index_copy_(1, self._outliers, large)
        outputs = torch.from_numpy(apply_dense(self._layer, quantised))
        if len(self._outliers):
            outputs.addmm_(large, self._of_outliers)
        return outputs.unflatten(0, inputs.shape[:-1])


def quantise_linear_layers(
    module: nn.Module, stored: Mapping[str, tuple[Array, Floats]], probe: Callable[[], object]
) -> None:
    """`stored` has each matrix and its scales. `probe` runs the module, to show the outliers."""
    linear = {name: it for name, it in module.named_modules() if isinstance(it, nn.Linear)}
    largest: dict[nn.Module, Tensor] = {}

    def measure(layer: nn.Module, inputs: tuple[Tensor, ...]) -> None:
        largest[layer] = inputs[0].flatten(0, -2).abs().amax(dim=0)

    for layer in linear.values():
        layer.register_forward_pre_hook(measure)
    probe()
    for name, layer in linear.items():
        if layer in largest:
            weights, scales = stored[f"{name}.weight"]
            biases = np.zeros_like(scales) if layer.bias is None else layer.bias.detach().numpy()
            outliers = np.argsort(-largest[layer].numpy(), kind="stable")[:_OUTLIERS]
            module.set_submodule(name, QuantisedLinear(weights, scales, biases, outliers))
