"""Run by `peers.py`, in a Python that has SuPar: python time_supar.py PARTS.json [MODEL]

Without a model it times the biaffine network alone, at its default size, with untrained weights.
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import torch
from supar import Parser
from supar.models import BiaffineSemanticDependencyModel

Sentences = list[dict[str, list[str]]]
WORDS, LABELS, TAGS, LETTERS, BATCH = 10_000, 60, 50, 100, 32


def trained(path: str) -> Callable[[Sentences], str]:
    parser = Parser.load(path)

    def parse(sentences: Sentences) -> str:
        rows = [list(zip(s["tokens"], s["lemmas"], s["pos"], strict=True)) for s in sentences]
        return "\n".join(map(str, parser.predict(rows, verbose=False).sentences)) + "\n"

    return parse


def untrained() -> Callable[[Sentences], str]:
    network = BiaffineSemanticDependencyModel(WORDS, LABELS, TAGS, LETTERS, WORDS, device="cpu")
    network.load_pretrained(torch.rand(WORDS, 100))
    network.eval()

    def parse(sentences: Sentences) -> str:
        by_length = sorted((["<root>", *sentence["tokens"]] for sentence in sentences), key=len)
        for first in range(0, len(by_length), BATCH):
            batch = by_length[first : first + BATCH]
            sizes = torch.nn.utils.rnn.pad_sequence(
                [torch.tensor([min(len(token), 20) for token in tokens]) for tokens in batch], True
            )
            words, letters = 2 * (sizes > 0), 2 * (torch.arange(20) < sizes[..., None])
            with torch.no_grad():
                network.decode(*network(words, [letters, words, words]))
        return ""

    return parse


def main(parts: str, model: str | None = None) -> None:
    torch.set_num_threads(1)
    started = time.perf_counter()
    parse = trained(model) if model else untrained()
    timing: dict[str, Any] = {
        "load_seconds": time.perf_counter() - started,
        "rates": [],
        "conllu": "",
    }
    for sentences in json.loads(Path(parts).read_text()):
        started = time.perf_counter()
        timing["conllu"] += parse(sentences)
        timing["rates"].append(len(sentences) / (time.perf_counter() - started))
    print(json.dumps(timing))


if __name__ == "__main__":
    main(*sys.argv[1:])
