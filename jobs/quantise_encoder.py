"""Make a pretrained encoder parse in 8 bits: python jobs/quantise_encoder.py MODEL TARGET

Its weights are in 8 bits already. TARGET quantises the inputs of its linear layers too, and
multiplies them with raybook's kernels. That is for labelling much text, on a processor with VNNI.
"""

import json
from dataclasses import replace

import typer

from raybook.neural.step import NetworkScorer
from raybook.pipeline.model import Model


def main(model: str, target: str) -> None:
    loaded = Model.load(model)
    network, *others = loaded.steps
    if not (isinstance(network, NetworkScorer) and network.pretrained):
        raise typer.BadParameter(f"{model} has no pretrained encoder. Give a model that has.")
    described = json.dumps(json.loads(network.pretrained) | {"quantises_inputs": True})
    loaded.with_steps([replace(network, pretrained=described), *others]).save(target)


if __name__ == "__main__":
    typer.run(main)
