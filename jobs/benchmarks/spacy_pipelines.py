"""raybook beside spaCy: python jobs/benchmarks/spacy_pipelines.py PYTHON TEXT ENTITIES

PYTHON has spaCy and its models. TEXT has a sentence on each line, and ENTITIES is the folder that
jobs/entity_data.py wrote. Both run whole, on one core, and are timed in CPU time. A name is right
if its characters and its type are, among the types that the file labels.
"""

import json
import os
import runpy
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer
from measuring import markdown, run_watched

import raybook

HERE = Path(__file__).parent
MODELS, PIPELINES = ["en", "en-small"], ["en_core_web_sm", "en_core_web_lg"]
SETS = ("ewt", "wikigold", "btc")
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

Span = tuple[int, int, str]
Row = dict[str, Any]
# As in the labelled files: without a leading `the` and a trailing `'s`.
normalised = runpy.run_path(str(HERE.parent / "entity_data.py"))["normalised"]


def main(
    python: Path,
    text: Path,
    entities: Path,
    model: list[str] = MODELS,
    pipeline: list[str] = PIPELINES,
) -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    files = [entities / f"{name}.dev.jsonl" for name in SETS]
    sets = [list(map(json.loads, file.read_text("utf-8").splitlines())) for file in files]
    labelled = [row["text"] for rows in sets for row in rows]
    timed = text.read_text("utf-8").splitlines()
    results = {f"`{name}`": run_raybook(name, labelled, timed) for name in model}
    results |= dict(run_spacy(python, name, labelled, timed) for name in pipeline)
    table = []
    for name, (spans, seconds) in results.items():
        found = iter(spans)
        scores = [f"{100 * f1(rows, found):.1f}" for rows in sets]
        table.append([name, f"{len(timed) / seconds:,.0f}", *scores])
    print(markdown(["Pipeline", "Sentences/s", *(f"F1, {name}" for name in SETS)], table))


def run_raybook(
    model: str, labelled: list[str], timed: list[str]
) -> tuple[list[list[Span]], float]:
    parser, spans = raybook.load(model), [list[Span]() for _ in labelled]
    for row in parser({"text": labelled, "place": range(len(labelled))}).to_pylist():
        for it in row["mentions"]:
            if it["kind"] == "name":
                start, end = row["starts"][it["start"]], row["ends"][it["end"] - 1]
                first = row["doc_offset"]
                spans[row["place"]].append((first + start, first + end, it["type"]))
    started = time.process_time()
    parser({"text": timed})
    return spans, time.process_time() - started


def run_spacy(
    python: Path, name: str, labelled: list[str], timed: list[str]
) -> tuple[str, tuple[list[list[Span]], float]]:
    with tempfile.TemporaryDirectory(prefix="raybook-benchmark-") as folder:
        request = Path(folder, "request.json")
        request.write_text(json.dumps({"labelled": labelled, "timed": timed}))
        run = run_watched(
            [python, "-I", HERE / "time_spacy.py", name, request], False, **ONE_THREAD
        )
    answer = json.loads(run.output.splitlines()[-1])
    return f"spaCy `{name}` {answer['version']}", (answer["entities"], answer["seconds"])


def f1(rows: list[Row], found: Iterator[list[Span]]) -> float:
    """Takes the spans of each row from `found`."""
    labels = {label for row in rows for *_, label in row["entities"]}
    label_of = {name: label for label in labels for name in label.split("|")}
    right = total = 0
    for row in rows:
        spans = normalised({"text": row["text"], "entities": next(found)}, is_gold=False)
        given = {(start, end, label_of[name]) for start, end, name in spans if name in label_of}
        wanted = set(map(tuple, row["entities"]))
        right, total = right + len(given & wanted), total + len(given) + len(wanted)
    return 2 * right / total


if __name__ == "__main__":
    typer.run(main)
