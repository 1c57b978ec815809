"""Each reader's time and memory at two sizes: python jobs/benchmarks/readers.py TEXT [DOCUMENTS]

TEXT has a sentence on each line. Each file is read in a process of its own, which reports its CPU
time for the reading alone, and how far its peak memory rose above that for a file of one document.
"""

import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from sample_files import IN_BINARY, IN_TEXT

from raybook.formats.input.reading import read_batches
from raybook.machine import peak_memory

DOCUMENTS = 10_000
SENTENCES_IN_A_DOCUMENT = 10
FACTOR = 10


def read(tiny: str, path: str) -> None:
    sum(map(len, read_batches(tiny)))
    memory, started = peak_memory(), time.process_time()
    rows = sum(map(len, read_batches(path)))
    print(json.dumps([rows, time.process_time() - started, peak_memory() - memory]))


def main(text: str, documents: int = DOCUMENTS) -> None:
    from measuring import markdown

    sentences, rng = Path(text).read_text().splitlines(), random.Random(0)
    texts = [
        (f"d{number}", " ".join(rng.choices(sentences, k=SENTENCES_IN_A_DOCUMENT)))
        for number in range(FACTOR * documents)
    ]
    megabytes = sum(len(text.encode()) for _, text in texts) / 1e6
    rows = []
    for name, write in (IN_TEXT | IN_BINARY).items():
        with tempfile.TemporaryDirectory() as folder:
            paths = {size: Path(folder, f"{size}-{name}") for size in (1, documents, len(texts))}
            for size, path in paths.items():
                path.write_bytes(write(dict(texts[:size])))
            (seconds, memory), (more_seconds, more_memory) = (
                _measured(paths[1], paths[size], size) for size in (documents, len(texts))
            )
        times = [f"{seconds:.2f}", f"{more_seconds:.2f}", f"{more_seconds / seconds:.1f}"]
        rows.append(
            [name, *times, memory >> 20, more_memory >> 20, round(megabytes / more_seconds)]
        )
        print(rows[-1], file=sys.stderr)
    print(
        f"{documents:,} and {len(texts):,} documents; the larger is {megabytes:.0f} MB of text.\n"
    )
    print(markdown(["File", "s", "s, ×10", "Ratio", "MiB", "MiB, ×10", "MB of text/s"], rows))


def _measured(tiny: Path, path: Path, documents: int) -> tuple[float, int]:
    output = subprocess.check_output([sys.executable, __file__, "--read", tiny, path])
    rows, seconds, memory = json.loads(output)
    if rows != documents:
        raise SystemExit(f"{path.name} gave {rows:,} rows for {documents:,} documents.")
    return seconds, memory


if __name__ == "__main__":
    if sys.argv[1] == "--read":
        read(*sys.argv[2:])
    else:
        main(sys.argv[1], *map(int, sys.argv[2:]))
