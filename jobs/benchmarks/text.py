"""Accuracy and cost of raw text: python jobs/benchmarks/text.py MODEL TEXT GOLD [CONLLU]

TEXT has a line for each sentence of GOLD. CONLLU is a treebank that marks its paragraphs.
"""

import html
import operator
import re
import statistics
import sys
import time
from pathlib import Path
from typing import Any

import pyarrow as pa

import raybook
from raybook.corpus.batch import Batch
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline

LINES_IN_A_DOCUMENT = 20
TIMED_COPIES = 10

# How a text may spell the typographic marks of a graph bank.
SPELLINGS = {
    **dict.fromkeys("“”", "(?:[“”\"]|``|'')"),
    **dict.fromkeys("‘’", "[‘’'`]"),
    **dict.fromkeys("–—", "(?:[–—]|-+)"),
    "…": r"(?:…|\. ?\. ?\.)",
}

Span = tuple[int, int]


def gold_spans(line: str, tokens: list[str], origin: int) -> list[Span]:
    """Where each token lies. One that is not in the line gets a span that nothing can match."""
    spans, place = [], 0
    for number, token in enumerate(tokens):
        pattern = "".join(SPELLINGS.get(character) or re.escape(character) for character in token)
        found = re.compile(pattern).search(line, place)
        place = found.end() if found else place
        spans.append((origin + found.start(), origin + place) if found else (origin, -1 - number))
    return spans


def system_spans(row: dict, origin: int) -> list[Span]:
    return [(origin + a, origin + b) for a, b in zip(row["starts"], row["ends"], strict=True)]


def items(rows: list[dict], spans: list[list[Span]]) -> dict[str, set]:
    """Sentences, tokens, and labelled arcs with tops, each named by its characters."""
    found: dict[str, set] = {"sentence": set(), "token": set(), "labelled": set()}
    for row, words in zip(rows, spans, strict=True):
        found["sentence"].add((words[0][0], words[-1][1]))
        found["token"].update(words)
        found["labelled"].update((words[top],) for top in row["tops"])
        found["labelled"].update(
            (words[arc["head"]], words[arc["dependent"]], arc["label"]) for arc in row["arcs"]
        )
    return found


def documents_of(lines: list[str], size: int) -> pa.Table:
    """Each document's id is its offset in all the lines joined by spaces."""
    ids, texts, origin = [], [], 0
    for first in range(0, len(lines), size):
        ids.append(str(origin))
        texts.append(" ".join(lines[first : first + size]))
        origin += len(texts[-1]) + 1
    return pa.table({"id": ids, "text": texts})


def accuracy(model: str, lines: list[str], gold: pa.Table, size: int) -> dict[str, float]:
    """F1 of each kind of item, when the parser is given documents of `size` lines."""
    gold_rows, origins = gold.to_pylist(), documents_of(lines, 1)["id"].to_pylist()
    places = zip(lines, gold["tokens"].to_pylist(), map(int, origins), strict=True)
    expected = items(gold_rows, [gold_spans(*place) for place in places])
    rows = raybook.load(model)(documents_of(lines, size)).to_pylist()
    found = items(rows, [system_spans(r, int(r["doc_id"]) + r["doc_offset"]) for r in rows])
    return {
        kind: 200 * len(expected[kind] & found[kind]) / (len(expected[kind]) + len(found[kind]))
        for kind in expected
    }


def paragraphs_of(conllu: str) -> list[list[str]]:
    """The texts of each paragraph's sentences."""
    parts = re.split(r"^# new(?:doc|par)\b", Path(conllu).read_text("utf-8"), flags=re.MULTILINE)
    return [*filter(None, (re.findall("^# text = (.*)", part, re.MULTILINE) for part in parts))]


def sentence_f1(model: str, paragraphs: list[list[str]]) -> float:
    expected, found = set[Any](), set[Any]()
    parsed = raybook.load(model).pipe(map(" ".join, paragraphs))
    for number, (sentences, graphs) in enumerate(zip(paragraphs, parsed, strict=True)):
        found.update((number, graph.doc_offset, graph.text) for graph in graphs)
        origin = 0
        for sentence in sentences:
            expected.add((number, origin, sentence))
            origin += len(sentence) + 1
    return 200 * len(expected & found) / (len(expected) + len(found))


def report_markup(model: str, lines: list[str], turns: int = 21) -> None:
    """CPU time with two words of each sentence marked up, and with none. They take turns."""
    marked = {
        "plain": lines,
        "HTML": [re.sub(r"(\w{6,})", r"<b>\1</b>", html.escape(line), count=2) for line in lines],
        "Markdown": [re.sub(r"(\w{6,})", r"**\1**", line, count=2) for line in lines],
    }
    parser, seconds = raybook.load(model), {name: list[float]() for name in marked}
    for _ in range(turns):
        for name, texts in marked.items():
            documents = documents_of(texts, LINES_IN_A_DOCUMENT)
            started = time.process_time()
            parser(documents)
            seconds[name].append(time.process_time() - started)
    print()
    for name in ("HTML", "Markdown"):
        ratios = map(operator.truediv, seconds[name], seconds["plain"])
        print(f"{name} takes {statistics.median(ratios):.2f} times as long as plain text.")


def report_stages(model: str, lines: list[str]) -> None:
    pipeline = Pipeline(Model.load(model))
    pipeline.warm_up()
    documents = documents_of(lines * TIMED_COPIES, LINES_IN_A_DOCUMENT)
    seconds = pipeline.parse(Batch.from_rows(documents.to_pylist())).seconds
    print("\nShares of the time:")
    for stage, spent in seconds.items():
        print(f"  {stage:12}{spent / sum(seconds.values()):7.1%}")


def main(model: str, text: str, gold_file: str, conllu: str | None = None) -> None:
    lines, gold = Path(text).read_text("utf-8").rstrip("\n").split("\n"), raybook.read(gold_file)
    if len(lines) != len(gold):
        sys.exit(f"{text} has {len(lines):,} lines, but {gold_file} has {len(gold):,} sentences.")
    given = raybook.evaluate(gold, raybook.load(model)(gold))["LF"]
    print(f"{'Input':32}{'Sentence F1':>12}{'Token F1':>10}{'LF':>8}")
    print(f"{'given tokens and tags':54}{100 * given:8.2f}")
    for size in (1, LINES_IN_A_DOCUMENT):
        name, f1 = f"raw, {size} to a document", accuracy(model, lines, gold, size)
        print(f"{name:32}{f1['sentence']:12.2f}{f1['token']:10.2f}{f1['labelled']:8.2f}")
    if conllu:
        print(f"{'paragraphs of CONLLU':32}{sentence_f1(model, paragraphs_of(conllu)):12.2f}")
    report_markup(model, lines)
    report_stages(model, lines)


if __name__ == "__main__":
    if len(sys.argv) not in (4, 5):
        sys.exit(__doc__)
    main(*sys.argv[1:])
