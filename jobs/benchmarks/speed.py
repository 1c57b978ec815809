"""raybook beside its peers, on one core: python jobs/benchmarks/speed.py DEV TEXT [OPTIONS]

The docs explain each figure. It needs Linux, to pin processes and to see their memory.
"""

import json
import os
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Annotated, Any

import lookup_floor
import matplotlib.pyplot as plt
import numpy as np
import peers
import pyarrow as pa
import pyarrow.parquet as pq
import typer
from measuring import AS_AVX2, Result, bank_of, markdown, rate_of, run_watched

import raybook
from raybook.corpus.batch import Batch
from raybook.pipeline.bundled import model_url
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.simd.processor import CHOSEN

MODELS = ["en", "en-small", "en-fast", "en-1"]
COPIES, REPEATS = 2, 5
LENGTHS = (10, 20, 50, 100, 200)
TIME_PARSE = """
import json, sys, raybook
print(json.dumps(raybook.parse(*sys.argv[1:])["run"]))
"""


def main(
    dev: str,
    text: Annotated[Path, typer.Argument(help="DEV as raw text, a line each.")],
    model: list[str] = MODELS,
    turbo: Annotated[Path | None, typer.Option(help="The TurboSemanticParser binary.")] = None,
    turbo_model: Path | None = None,
    supar: Annotated[Path | None, typer.Option(help="A Python that has SuPar.")] = None,
    supar_model: Annotated[Path | None, typer.Option(help="Else untrained weights.")] = None,
    details: Annotated[bool, typer.Option(help="Stages and sentence lengths too.")] = True,
    plot: Path | None = None,
) -> None:
    gold = raybook.read(dev)
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    documents = pa.table({"text": text.read_text("utf-8").splitlines()})
    with tempfile.TemporaryDirectory(prefix="raybook-benchmark-") as name:
        folder = Path(name)
        results = time_raybook(model, documents, gold, folder)
        if turbo and turbo_model:
            results.append(peers.time_turbo(turbo, turbo_model, gold, folder))
        if supar:
            results.append(peers.time_supar(supar, supar_model, gold, folder))
        print_results(results)
        if plot:
            draw(results, plot)
        if details:
            sentences = bank_of(dev)
            for profiled, result in zip(map(Model.load, model), results, strict=False):
                print_stages(profiled, sentences, result)
                print_lengths(profiled, sentences)


def write_copies(table: pa.Table, path: Path, copies: int) -> None:
    # Row groups of one copy, or Parquet's dictionaries would make the copies too cheap to read.
    pq.write_table(pa.concat_tables([table] * copies), path, row_group_size=len(table))


def time_raybook(models: list[str], rows: pa.Table, gold: pa.Table, folder: Path) -> list[Result]:
    """Parquet to Parquet, each job in a process of its own. They take turns."""
    source, target = folder / "in.parquet", folder / "out.parquet"
    write_copies(rows, source, COPIES)
    settings: dict[str, dict[str, Any]] = {CHOSEN.name: {}} | (
        {"AVX2": AS_AVX2} if "VNNI" in CHOSEN.name else {}
    )
    runs: dict[tuple[str, str], list[Any]] = {
        (instructions, model): [] for instructions in settings for model in models
    }
    for _ in range(1 + REPEATS):  # The first turn compiles.
        for (instructions, model), done in runs.items():
            command = [sys.executable, "-c", TIME_PARSE, source, target, model]
            done.append(run_watched(command, **settings[instructions]))
    tagged, results = gold.select(["id", "tokens", "lemmas", "pos"]), []
    scores = {it: raybook.evaluate(gold, raybook.load(it)(tagged))["LF"] for it in models}
    for (instructions, model), (_, *timed) in runs.items():
        reports = [json.loads(run.output) for run in timed]
        result = Result(
            name=Path(model).stem,
            rate=statistics.median(it["sentences_per_second"] for it in reports),
            score=scores[model],
            memory=max(run.peak_memory for run in timed),
            size=os.path.getsize(model_url(model)),
            load_seconds=statistics.median(it["startup_seconds"] for it in reports),
            instructions=instructions,
        )
        results.append(result)
    return results


def print_results(results: list[Result]) -> None:
    rows = [
        [
            result.name,
            result.instructions,
            "" if result.score is None else f"{100 * result.score:.1f}",
            f"{result.rate:,.0f}",
            f"{1e9 / result.rate / 3600:,.0f}",
            f"{result.memory / 1e6:,.0f}",
            f"{result.size / 1e6:,.0f}" if result.size else "",
            f"{result.load_seconds:.1f}",
        ]
        for result in results
    ]
    header = ["Parser", "Instructions", "LF", "Sentences/s", "CPU hours for a billion"]
    print(markdown([*header, "Peak MB", "Model MB", "Load s"], rows), end="\n\n", flush=True)


def print_stages(model: Model, sentences: Batch, result: Result) -> None:
    runs = [Pipeline(model).parse(sentences).seconds for _ in range(REPEATS)]
    spent = {step: statistics.median(run[step] for run in runs) for step in runs[0]}
    floors, rows = lookup_floor.by_step(model, sentences), []
    for step, seconds in spent.items():
        count, cost = floors.get(step, (0, 0))
        cells = [f"{count:,.0f}", f"{1e9 * cost:.1f}", f"{1e6 * count * cost:.1f}"]
        rows.append(
            [step, f"{1e6 * seconds / len(sentences):.1f}", *(cells if count else [""] * 3)]
        )
    print(markdown(["Stage", "µs a sentence", "Look-ups", "ns each", "Floor, µs"], rows))
    floor, whole = sum(count * cost for count, cost in floors.values()), 1 / result.rate
    ratio = f", {whole / floor:.2f} times the floor of {1e6 * floor:.0f} µs" if floor else ""
    print(f"\n{result.name}, Parquet to Parquet: {1e6 * whole:.0f} µs{ratio}.\n", flush=True)


def print_lengths(model: Model, sentences: Batch) -> None:
    """Real sentences are seldom long, so the running words are cut anew at each length."""
    words, costs = {name: sentences.flat(name) for name in ("tokens", "lemmas", "pos")}, []
    for length in LENGTHS:
        offsets = np.arange(0, len(words["tokens"]) + 1, length, dtype=np.int32)
        columns = {name: pa.ListArray.from_arrays(offsets, flat) for name, flat in words.items()}
        batch = Batch.from_rows([{}] * (len(offsets) - 1)).replace(**columns)
        costs.append(f"{1e6 / length / rate_of(model, batch):.1f}")
    print(markdown(["Tokens", *map(str, LENGTHS)], [["µs a token", *costs]]), end="\n\n")


def draw(results: list[Result], path: Path) -> None:
    figure, axes = plt.subplots(figsize=(6, 3.5), layout="constrained")
    scored = [it for it in results if it.score is not None]
    for instructions in dict.fromkeys(it.instructions for it in scored):
        points = [
            (it.rate, 100 * (it.score or 0)) for it in scored if it.instructions == instructions
        ]
        axes.plot(*zip(*points, strict=True), "o", label=instructions or "Other parsers")
    for result in {it.name: it for it in sorted(scored, key=lambda it: it.rate)}.values():
        point = result.rate, 100 * (result.score or 0)
        axes.annotate(result.name, point, xytext=(6, 0), textcoords="offset points", va="center")
    axes.legend()
    axes.set(xscale="log", xlabel="Sentences a second on one core", ylabel="Dev LF")
    axes.margins(0.2)
    axes.grid(alpha=0.3)
    figure.savefig(path, metadata={"Date": None})


if __name__ == "__main__":
    typer.run(main)
