"""All that a pretrained checkpoint says besides its weights. A model holds it, as JSON."""

from typing import Any, NamedTuple


class Description(NamedTuple):
    config: dict[str, Any]
    width: int
    longest: int  # in subwords
    shapes: dict[str, list[int]]  # by parameter, in the order of the weights
    frozen: list[str]
    tokeniser: str
    normalises_layers: bool = False  # before they are mixed
    quantises_inputs: bool = False  # of its linear layers, in parsing

    def stored_name(self, parameter: str) -> str:
        return f"encoder.{parameter}" + (".weights" if len(self.shapes[parameter]) == 2 else "")
