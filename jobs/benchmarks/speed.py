"""raybook beside its peers, on one core: python jobs/benchmarks/speed.py DEV [OPTIONS]

docs/speed.md explains each figure. It needs Linux, to pin processes and to see their memory.
"""

import json
import os
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Annotated

import lookup_floor
import matplotlib.pyplot as plt
import numpy as np
import peers
import pyarrow as pa
import pyarrow.parquet as pq
import typer
from measuring import Result, bank_of, markdown, rate_of, run_watched

import raybook
from raybook.corpus.batch import Batch
from raybook.pipeline.model import Model, model_url
from raybook.pipeline.runner import Pipeline

MODELS = ["en", "en-fast"]
COPIES, REPEATS = 5, 5
LENGTHS = (10, 20, 50, 100, 200)
TIME_PARSE = """
import json, sys, raybook
source, target, model, repeats = sys.argv[1:]
print(json.dumps([raybook.parse(source, target, model)["run"] for _ in range(int(repeats))]))
"""


def main(
    dev: str,
    model: Annotated[list[str], typer.Option(help="Start-up is timed for the first.")] = MODELS,
    text: Annotated[Path | None, typer.Option(help="DEV as raw text, a line each.")] = None,
    turbo: Annotated[Path | None, typer.Option(help="The TurboSemanticParser binary.")] = None,
    turbo_model: Path | None = None,
    supar: Annotated[Path | None, typer.Option(help="A Python that has SuPar.")] = None,
    supar_model: Annotated[Path | None, typer.Option(help="Else untrained weights.")] = None,
    actors: bool = True,
    plot: Path | None = None,
) -> None:
    cores, gold = os.sched_getaffinity(0), raybook.read(dev)
    os.sched_setaffinity(0, {max(cores)})
    tagged = gold.select(["id", "tokens", "lemmas", "pos"])
    with tempfile.TemporaryDirectory(prefix="raybook-benchmark-") as name:
        folder = Path(name)
        results = [time_raybook(Path(url).stem, url, tagged, folder, gold) for url in model]
        if text:
            documents = pa.table({"text": text.read_text("utf-8").splitlines()})
            results += (
                time_raybook(f"{Path(url).stem}, raw text", url, documents, folder) for url in model
            )
        if turbo and turbo_model:
            results.append(peers.time_turbo(turbo, turbo_model, gold, folder))
        if supar:
            results.append(peers.time_supar(supar, supar_model, gold, folder))
        print_results(results, len(gold["tokens"].combine_chunks().flatten()) / len(gold))
        sentences = bank_of(dev)
        for profiled, result in zip(map(Model.load, model), results, strict=False):
            print_stages(profiled, sentences, result)
            print_lengths(profiled, sentences)
        print_start_up(model[0], folder)
        if actors:
            os.sched_setaffinity(0, cores)
            print_actors(model[0], tagged, folder)
    if plot:
        draw(results, plot)


def write_copies(table: pa.Table, path: Path, copies: int) -> None:
    # Row groups of one copy, or Parquet's dictionaries would make the copies too cheap to read.
    pq.write_table(pa.concat_tables([table] * copies), path, row_group_size=len(table))


def time_raybook(
    name: str, model: str, rows: pa.Table, folder: Path, gold: pa.Table | None = None
) -> Result:
    """Parquet to Parquet, in a process of its own."""
    source, target = folder / "in.parquet", folder / "out.parquet"
    write_copies(rows, source, COPIES)
    parser = raybook.load(model)
    parsed = parser(rows)  # This also compiles, if need be.
    run = run_watched([sys.executable, "-c", TIME_PARSE, source, target, model, REPEATS])
    reports = json.loads(run.output)
    return Result(
        name=f"raybook {name}",
        rate=statistics.median(report["sentences_per_second"] for report in reports),
        score=None if gold is None else raybook.evaluate(gold, parsed)["LF"],
        memory=run.peak_memory,
        size=os.path.getsize(model_url(model)),
        load_seconds=reports[0]["startup_seconds"],
    )


def print_results(results: list[Result], length: float) -> None:
    rows = [
        [
            result.name,
            f"{result.rate:,.0f}",
            f"{result.rate * length:,.0f}",
            f"{results[0].rate / result.rate:,.2f}",
            "" if result.score is None else f"{100 * (result.score - results[0].score):+.2f}",
            f"{result.memory / 1e6:,.0f}",
            f"{result.size / 1e6:,.0f}" if result.size else "",
            f"{result.load_seconds:.1f}",
        ]
        for result in results
    ]
    header = ["Parser", "Sentences/s", "Tokens/s", "Times slower", "LF against the first"]
    print(markdown([*header, "Peak MB", "Model MB", "Load s"], rows), end="\n\n", flush=True)


def print_stages(model: Model, sentences: Batch, result: Result) -> None:
    runs = [Pipeline(model).parse(sentences).seconds for _ in range(REPEATS)]
    spent = {step: statistics.median(run[step] for run in runs) for step in runs[0]}
    floors, rows = lookup_floor.by_step(model, sentences), []
    for step, seconds in spent.items():
        count, cost = floors.get(step, (0, 0))
        floor = [f"{count:,.0f}", f"{1e9 * cost:.1f}", f"{1e6 * count * cost:.1f}"]
        rows.append(
            [step, f"{1e6 * seconds / len(sentences):.1f}", *(floor if count else [""] * 3)]
        )
    print(markdown(["Stage", "µs a sentence", "Look-ups", "ns each", "Floor, µs"], rows))
    floor, whole = sum(count * cost for count, cost in floors.values()), 1 / result.rate
    ratio = f", {whole / floor:.2f} times the floor of {1e6 * floor:.0f} µs" if floor else ""
    print(f"\n{result.name}, Parquet to Parquet: {1e6 * whole:.0f} µs{ratio}.\n", flush=True)


def print_lengths(model: Model, sentences: Batch) -> None:
    """Real sentences are seldom long, so the running words are cut anew at each length."""
    words, costs = {name: sentences.flat(name) for name in ("tokens", "lemmas", "pos")}, []
    for length in LENGTHS:
        offsets = np.arange(0, len(words["tokens"]) + 1, length, np.int32)
        columns = {name: pa.ListArray.from_arrays(offsets, flat) for name, flat in words.items()}
        batch = Batch.from_rows([{}] * (len(offsets) - 1)).replace(**columns)
        costs.append(f"{1e6 / length / rate_of(model, batch):.1f}")
    print(markdown(["Tokens", *map(str, LENGTHS)], [["µs a token", *costs]]), end="\n\n")


def print_start_up(model: str, folder: Path) -> None:
    (folder / "one.txt").write_text("The cook tried to slice bread.\n")
    command = [sys.executable, "-m", "raybook"]
    parse = [*command, "parse", folder / "one.txt", "-", "--model", model]
    for name, line in (("--help", [*command, "--help"]), ("One sentence", parse)):
        print(f"{name}: {statistics.median(run_watched(line).seconds for _ in range(3)):.2f} s")
    first = run_watched(parse, RAYBOOK_CACHE=str(folder / "empty cache"))
    print(f"One sentence, compiling: {first.seconds:.1f} s\n", flush=True)


def print_actors(model: str, rows: pa.Table, folder: Path) -> None:
    (folder / "shards").mkdir()
    for shard in range(20):
        write_copies(rows, folder / "shards" / f"{shard}.parquet", 2)
    lines = []
    for workers in (1, 2):
        target = folder / f"graphs{workers}"
        command = [sys.executable, "-m", "raybook", "parse", folder / "shards", target]
        run = run_watched([*command, "--model", model, "--workers", workers], whole_tree=True)
        rate = json.loads((target / "_report.json").read_text())["run"]["sentences_per_second"]
        lines.append([workers, f"{rate:,.0f}", f"{run.peak_memory / 1e6:,.0f}"])
        time.sleep(1)
    print(markdown(["Actors", "Sentences/s", "Peak MB, Ray included"], lines))


def draw(results: list[Result], path: Path) -> None:
    figure, axes = plt.subplots(figsize=(6, 3.5), layout="constrained")
    for result in results:
        if result.score is not None:
            point = result.rate, 100 * result.score
            axes.plot(*point, "o", color="C0" if result.name.startswith("raybook") else "C1")
            axes.annotate(
                result.name, point, xytext=(0, 6), textcoords="offset points", ha="center"
            )
    axes.set(xscale="log", xlabel="Sentences a second on one core", ylabel="Dev LF")
    axes.margins(0.2)
    axes.grid(alpha=0.3)
    figure.savefig(path, metadata={"Date": None})


if __name__ == "__main__":
    typer.run(main)
