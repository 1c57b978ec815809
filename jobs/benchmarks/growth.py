"""Growth with awkward input: python jobs/benchmarks/growth.py TEXT [CASE...]

TEXT has a sentence on each line. Each input is parsed to one file by a process of its own, which
reports its CPU time after a warm-up, and its peak resident memory, all of it.
"""

import json
import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from sample_files import warc_record

import raybook
from raybook.cluster.capacity import PARSE_MEMORY
from raybook.machine import peak_memory

FACTOR = 10
MEMORY_CAP = 10**9
LONGEST_DOCUMENT = 16_000_000

Draw = Callable[[int], str]  # so many sentences


class Case(NamedTuple):
    file: str
    make: Callable[[Draw, int], bytes]  # at a scale of 1 or FACTOR
    keep: tuple[str, ...] = ()
    command: str = "parse"
    memory: int = MEMORY_CAP
    model: str = "en-fast"


def _lines(*rows: dict[str, str]) -> bytes:
    return "".join(json.dumps(row) + "\n" for row in rows).encode()


def without_stops(draw: Draw, scale: int) -> bytes:
    return _lines({"text": re.sub(r"[^a-z ]", "", draw(1500 * scale).lower())})


def wide_column(draw: Draw, scale: int) -> bytes:
    return _lines(*({"text": draw(1500), "page": draw(800)} for _ in range(2 * scale)))


def one_line_json(draw: Draw, scale: int) -> bytes:
    rows = {f"d{number}": {"text": draw(1), "page": draw(10)} for number in range(3000 * scale)}
    return json.dumps(rows).encode()


def warc(draw: Draw, scale: int) -> bytes:
    served = "HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n\r\n<p>{}</p>"
    pages = (served.format(draw(5)).encode() for _ in range(600 * scale))
    return b"".join(
        warc_record("response", page, f"WARC-Target-URI: http://example.org/{number}")
        for number, page in enumerate(pages)
    )


def long_document(paragraph: str) -> Callable[[Draw, int], bytes]:
    def make(draw: Draw, scale: int) -> bytes:
        text = "".join(paragraph.format(draw(2), draw(2)) for _ in range(3600 * scale))
        return text.encode()[: LONGEST_DOCUMENT * scale // FACTOR].decode(errors="ignore").encode()

    return make


def plain_document(draw: Draw, scale: int) -> bytes:
    text = long_document("{} “{}”\n\n")(draw, scale).decode()
    return json.dumps({"text": text}, ensure_ascii=False).encode()


CASES = {
    "no-stops": Case("in.jsonl", without_stops),
    "no-stops-events": Case("in.jsonl", without_stops, command="events"),
    "wide-column": Case("in.jsonl", wide_column, keep=("page",)),
    "one-line-json": Case("in.json", one_line_json),
    "warc": Case("in.warc", warc),
    "document": Case("in.jsonl", plain_document, memory=PARSE_MEMORY),
    "html": Case("in.html", long_document("<p>{} <b>{}</b></p>\n"), memory=PARSE_MEMORY),
    "markdown": Case("in.md", long_document("{} **Note** {}\n\n"), memory=PARSE_MEMORY),
}
CASES["document-en"] = CASES["document"]._replace(model="en")


def run(name: str, source: str) -> None:
    case, target = CASES[name], Path(source).with_name("out.parquet")
    command, tiny = getattr(raybook, case.command), target.with_name("tiny.txt")
    tiny.write_text("Birds sing. " + "and sing " * 200)
    command(tiny, target, case.model)
    started = time.process_time()
    report = command(source, target, case.model, keep=case.keep)
    if report["counts"]["rejected_rows"]:
        raise SystemExit(report["first_reject"])
    print(json.dumps([time.process_time() - started, target.stat().st_size, peak_memory()]))


def main(text: str, *names: str) -> None:
    from measuring import markdown

    sentences, rng, rows = Path(text).read_text().splitlines(), random.Random(0), []

    def draw(count: int) -> str:
        return " ".join(rng.choices(sentences, k=count))

    for name in names or CASES:
        case, results = CASES[name], []
        for scale in (1, FACTOR):
            with tempfile.TemporaryDirectory() as folder:
                source = Path(folder, case.file)
                size = source.write_bytes(case.make(draw, scale))
                output = subprocess.check_output([sys.executable, __file__, "--run", name, source])
            results.append(json.loads(output))
        (seconds, written, _), (more_seconds, more_written, memory) = results
        ratios = [f"{more_seconds / seconds:.1f}", f"{more_written / written:.1f}"]
        rows.append([name, f"{size / 1e6:.1f}", *ratios, memory >> 20, case.memory >> 20])
        print(rows[-1], file=sys.stderr)
    print(markdown(["Input", "MB, ×10", "CPU time", "Output", "Peak MiB", "Allowed MiB"], rows))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    run(*sys.argv[2:]) if sys.argv[1] == "--run" else main(*sys.argv[1:])
