"""Whether one large file keeps all actors busy: python jobs/benchmarks/large_file.py MODEL TEXTS

The documents of TEXTS are repeated to fill one JSON Lines file, without ids.
"""

import itertools
import json
import tempfile
from pathlib import Path

import typer

import raybook


def main(model: str, texts: str, megabytes: int = 200, workers: int = 2) -> None:
    documents = itertools.cycle(raybook.read(texts)["text"].to_pylist())
    raybook.load(model)("Compiling is no part of any figure.")
    with tempfile.TemporaryDirectory(prefix="raybook-benchmark-") as name:
        source = Path(name, "corpus.jsonl")
        with source.open("w") as file:
            while file.tell() < megabytes * 1e6:
                print(json.dumps({"text": next(documents)}), file=file)
        report = raybook.parse(source, Path(name, "graphs"), model, workers=workers)
    run = report["run"]
    seconds = run["seconds"] - run["startup_seconds"]
    print(
        f"{megabytes} MB, {run['sentences']:,} sentences, {run['shards']} shards: after "
        f"{run['startup_seconds']:.0f} s of start-up, {run['workers']} actors were at work for "
        f"{sum(report['worker_seconds'].values()) / workers / seconds:.1%} of {seconds:.0f} s. "
        f"An actor's peak memory: {run['worker_peak_bytes'] / 1e6:.0f} MB."
    )


if __name__ == "__main__":
    typer.run(main)
