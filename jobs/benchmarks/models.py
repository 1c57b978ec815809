"""The scores of the model card: python jobs/benchmarks/models.py DATA [--model MODEL]

DATA holds `deepbank/` and `ewt/`. A model is given tokens alone, or raw text.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pyarrow as pa
import typer
from measuring import markdown, percent
from text import documents_of, gold_spans, system_spans

import raybook
from jobs.mend_arguments import transitive_verbs
from raybook.pipeline.bundled import NAMES

CASES = {"lower": str.lower, "UPPER": str.upper, "Title": lambda word: word[0].upper() + word[1:]}
HEADER = ("Model", "`dev`", "Exact match", "`dev-other`", *CASES, "Tags", "Lemmas", "Roles")


def main(data: Path, model: list[str] | None = None) -> None:
    model = model or list(NAMES)
    dev, other = (raybook.read(data / "deepbank" / f"{it}.sdp.gz") for it in ("dev", "dev-other"))
    rows = []
    for name in model:
        parser = raybook.load(name)
        on_dev = scores(parser, dev)
        shares = [on_dev["LF"], on_dev["LM"], scores(parser, other)["LF"]]
        shares += [scores(parser, recased(dev, it))["LF"] for it in CASES.values()]
        shares += word_accuracy(parser, data / "ewt" / "dev.conllu")
        rows.append([f"`{name}`", *map(percent, shares)])
    print(markdown(HEADER, rows))


def scores(parser: raybook.Parser, gold: pa.Table) -> dict[str, float]:
    return raybook.evaluate(gold, parser(gold.select(["id", "tokens"])))


def recased(gold: pa.Table, recase: Callable[[str], str]) -> pa.Table:
    tokens = [list(map(recase, sentence)) for sentence in gold["tokens"].to_pylist()]
    return gold.set_column(gold.column_names.index("tokens"), "tokens", pa.array(tokens))


def word_accuracy(parser: raybook.Parser, conllu: Path) -> list[float]:
    """Of tags and lemmas, on the tokens whose characters are those of a gold token; and the share
    of root verbs with a nominal subject and object whose only ARG1 and ARG2 are those."""
    lines = re.findall("^# text = (.*)", conllu.read_text("utf-8"), re.MULTILINE)
    documents, expected, found = documents_of(lines, 1), dict[Any, Any](), dict[Any, Any]()
    origins, roots, roles = map(int, documents["id"].to_pylist()), {}, defaultdict(set)
    for line, origin, row in zip(lines, origins, raybook.read(conllu).to_pylist(), strict=True):
        expected |= by_span(row, spans := gold_spans(line, row["tokens"], origin))
        for verb, subject, thing in transitive_verbs(row):
            if row["tree_labels"][verb] == "root":
                roots[spans[verb]] = {("ARG1", spans[subject]), ("ARG2", spans[thing])}
    for row in parser(documents).to_pylist():
        found |= by_span(row, spans := system_spans(row, int(row["doc_id"]) + row["doc_offset"]))
        for arc in (it for it in row["arcs"] if it["label"] in ("ARG1", "ARG2")):
            roles[spans[arc["head"]]].add((arc["label"], spans[arc["dependent"]]))
    shared = expected.keys() & found.keys()
    shares = [sum(expected[it][n] == found[it][n] for it in shared) / len(shared) for n in (0, 1)]
    return [*shares, sum(roles[verb] == own for verb, own in roots.items()) / len(roots)]


def by_span(row: dict, spans: list[tuple[int, int]]) -> dict[tuple[int, int], tuple[str, str]]:
    return dict(zip(spans, zip(row["pos"], row["lemmas"], strict=True), strict=True))


if __name__ == "__main__":
    typer.run(main)
