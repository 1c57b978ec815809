"""Reading a checkpoint in the Hugging Face layout, once, as training starts."""

import json
import os
import re

import numpy as np
import pyarrow as pa
import torch
import transformers

from raybook.corpus.arrays import Floats
from raybook.errors import ModelError
from raybook.neural.encoders.description import Description
from raybook.neural.encoders.subwords import Subwords
from raybook.neural.torch.transformer import WordTransformer

_LONGEST = 510  # RoBERTa spends two of its positions on padding.
_LAYER = re.compile(r"\.layers?\.(\d+)\.")
# The lowest layers change least in fine-tuning (Lee et al. 2019), and frozen they cost a third.
_FROZEN_SHARE = 1 / 3


def read_checkpoint(path: str) -> tuple[str, Floats]:
    """The description that a `PretrainedEncoder` is made from, and the weights in its order."""
    if os.path.isfile(path) or (not os.path.isdir(path) and path.startswith((".", "/", "~"))):
        raise ModelError(f"--encoder {path} is no folder. Give the one that holds config.json.")
    transformers.logging.disable_progress_bar()
    transformers.logging.set_verbosity_error()
    try:
        return _read(path)
    except Exception as error:  # transformers raises errors of every kind
        raise ModelError(
            f"--encoder {path} cannot be used: {error}\nGive a BERT-style checkpoint in the "
            "Hugging Face layout, with its config.json, weights and tokeniser."
        ) from error


def _read(path: str) -> tuple[str, Floats]:
    tokeniser = transformers.AutoTokenizer.from_pretrained(path, trust_remote_code=False)
    transformer, report = transformers.AutoModel.from_pretrained(
        path, dtype=torch.float32, trust_remote_code=False, output_loading_info=True
    )
    config, module = transformer.config, WordTransformer(transformer, normalises_layers=True)
    if missing := sorted(name for name in report["missing_keys"] if "pooler" not in name):
        raise ValueError(f"it lacks the weights {missing[0]}")
    if len(tokeniser) <= len(tokeniser.all_special_ids):
        raise ValueError("it has no tokeniser")
    parameters = dict(module.named_parameters())
    description = Description(
        config={key: it for key, it in config.to_dict().items() if not key.startswith("_")},
        width=config.hidden_size,
        longest=min(config.max_position_embeddings - 2, _LONGEST),
        shapes={name: list(values.shape) for name, values in parameters.items()},
        frozen=[name for name in parameters if _is_frozen(name, config.num_hidden_layers)],
        tokeniser=tokeniser.backend_tokenizer.to_str(),
        normalises_layers=True,
    )
    described = json.dumps(description._asdict())
    # A checkpoint of another kind fails here, and not on the workers.
    module(Subwords(description.tokeniser, description.longest), pa.array(["a"]), np.array([0, 1]))
    return described, torch.cat([it.detach().flatten() for it in parameters.values()]).numpy()


def _is_frozen(name: str, layers: int) -> bool:
    if layer := _LAYER.search(name):
        return int(layer[1]) < int(layers * _FROZEN_SHARE)
    return ".embeddings." in name
