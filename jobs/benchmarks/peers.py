"""Timing other parsers that the user has installed, for `speed.py`.

They are slow, so each parses every sentence once, in three interleaved parts. Its rate is the
median over the parts, without the time that it takes to load.
"""

import json
import re
import statistics
from pathlib import Path

import pyarrow as pa
from measuring import Result, run_watched

import raybook

PARTS = 3


def _parts(gold: pa.Table) -> list[pa.Table]:
    return [gold.take(list(range(part, len(gold), PARTS))) for part in range(PARTS)]


def time_turbo(binary: Path, model: Path, gold: pa.Table, folder: Path) -> Result:
    source, target = folder / "turbo.in", folder / "turbo.out"
    command = [binary, "--test", f"--file_model={model}", "--srl_file_format=sdp", "--logtostderr"]
    command += [f"--file_test={source}", f"--file_prediction={target}"]
    rates, loads, memory, output = [], [], 0, "#SDP 2015\n"
    for part in _parts(gold):
        source.write_text(_turbo_input(part), "utf-8")
        run = run_watched(command)
        # Its own clock, in milliseconds, which starts once the model is loaded.
        seconds = int(re.findall(r"\] Time: (\d+)", run.errors)[-1]) / 1000
        rates.append(len(part) / seconds)
        loads.append(run.seconds - seconds)
        memory, output = max(memory, run.peak_memory), output + target.read_text("utf-8")
    rows = (line.split("\t") for line in output.split("\n"))
    without_syntax = "\n".join("\t".join(cells[:4] + cells[6:]) for cells in rows)
    (folder / "turbo.sdp").write_text(without_syntax, "utf-8")
    score = raybook.evaluate(pa.concat_tables(_parts(gold)), folder / "turbo.sdp")["LF"]
    size, load_seconds = model.stat().st_size, statistics.median(loads)
    return Result("TurboParser", statistics.median(rates), score, memory, size, load_seconds)


def _turbo_input(sentences: pa.Table) -> str:
    """SDP without a graph, and with the two columns of syntax that its reader insists on."""
    lines = []
    for row in sentences.to_pylist():
        words = enumerate(zip(row["tokens"], row["lemmas"], row["pos"], strict=True), 1)
        lines += [f"#{row['id']}"]
        lines += [
            "\t".join([str(number), *word, "0", "_", "-", "-", "_"]) for number, word in words
        ]
        lines += [""]
    return "\n".join(lines) + "\n"


def time_supar(python: Path, model: Path | None, gold: pa.Table, folder: Path) -> Result:
    parts = [part.select(["tokens", "lemmas", "pos"]).to_pylist() for part in _parts(gold)]
    (folder / "supar.json").write_text(json.dumps(parts))
    script = Path(__file__).with_name("time_supar.py")
    run = run_watched([python, script, folder / "supar.json", *([model] if model else [])])
    timing, score = json.loads(run.output.splitlines()[-1]), None
    if model:
        (folder / "supar.conllu").write_text(timing["conllu"], "utf-8")
        parsed = raybook.read(folder / "supar.conllu").drop_columns("id")
        score = raybook.evaluate(pa.concat_tables(_parts(gold)).drop_columns("id"), parsed)["LF"]
    name, size = ("SuPar", model.stat().st_size) if model else ("SuPar, untrained", 0)
    rate = statistics.median(timing["rates"])
    return Result(name, rate, score, run.peak_memory, size, timing["load_seconds"])
