"""What the document stage, aliases and a search cost: python jobs/benchmarks/documents.py TEXT

TEXT has a sentence or a paragraph on each line. All figures are CPU time on one core, file to file.
"""

import gzip
import json
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import typer

import raybook
from raybook.corpus.batch import Batch
from raybook.documents.aliases import Alias, Aliases
from raybook.documents.stage import annotate
from raybook.formats.input.reading import read_batches

_TURNS = 3
_LIKE = "{buyer:Acme} bought {thing:a mill}"


def seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(_TURNS):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return statistics.median(times)


def stage_share(source: Path, target: Path) -> tuple[float, float]:
    """Of the rest of the parse; and in microseconds a token."""
    own, started = 0.0, time.process_time()

    def timed(*arguments: Any) -> Batch:
        nonlocal own
        own -= time.process_time()
        batch = annotate(*arguments)
        own += time.process_time()
        return batch

    with patch("raybook.pipeline.runner.annotate", timed):
        tokens = raybook.parse(source, target)["counts"]["tokens"]
    return own / (time.process_time() - started - own), 1e6 * own / tokens


def main(text: Path, lines: int = 4000) -> None:
    with (gzip.open if text.suffix == ".gz" else open)(text, "rt") as file:
        paragraphs = file.read().splitlines()[:lines]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source, graphs, out = folder / "in.jsonl", folder / "graphs.parquet", folder / "out.parquet"
        raybook.search(paragraphs[:50], like=_LIKE)
        for size in (len(paragraphs), 1, 200, 20):
            texts = (
                "\n\n".join(paragraphs[at : at + size]) for at in range(0, len(paragraphs), size)
            )
            source.write_text("".join(json.dumps({"text": it}) + "\n" for it in texts))
            share, cost = stage_share(source, graphs)
            print(f"{size:,} lines a document: the stage adds {share:.1%}, {cost:.2f} µs a token")

        sentences = raybook.read(graphs)
        parsing = seconds(lambda: raybook.parse(source, out)) / len(sentences)
        copies = sentences.take(np.tile(np.arange(len(sentences)), 20))
        raybook.write(copies, graphs)
        searching = seconds(lambda: raybook.search(graphs, out, like=_LIKE)) / len(copies)
        print(f"A search of stored graphs is {parsing / searching:.0f} times as fast as parsing")

        rng, words = np.random.default_rng(0), sorted(set(" ".join(paragraphs).split()))
        drawn = (
            " ".join(words[it] for it in rng.integers(len(words), size=1 + n % 3 + (n > 900)))
            for n in range(100_000)
        )
        aliases, batches = (
            Aliases(Alias(it, it.upper()) for it in drawn),
            list(read_batches(graphs)),
        )
        started = time.process_time()
        aliases.apply(batches[0].slice(0, 1))
        indexing = time.process_time() - started
        applying = seconds(lambda: [aliases.apply(it) for it in batches]) / len(copies)
        print(f"100,000 aliases add {applying / parsing:.1%}, after {indexing:.1f} s to index them")


if __name__ == "__main__":
    typer.run(main)
