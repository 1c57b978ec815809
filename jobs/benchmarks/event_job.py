"""Text to events on one and two actors: python jobs/benchmarks/event_job.py TEXT

TEXT has a sentence on each line. Runs of its lines become documents, which are repeated under new
ids to the size asked for.
"""

import tempfile
from pathlib import Path

import pyarrow as pa
import typer
from scale import SHARDS, print_jobs, print_projection, ratio, run_job, write_shards

import raybook

LINES_IN_A_DOCUMENT = 20


def main(text: Path, model: str = "en", sentences: int = 1_000_000, price: float = 0.02) -> None:
    lines, size = text.read_text("utf-8").splitlines(), LINES_IN_A_DOCUMENT
    texts = [" ".join(lines[start : start + size]) for start in range(0, len(lines), size)]
    documents, rows = pa.table({"text": texts}), sentences // size // SHARDS
    with tempfile.TemporaryDirectory(prefix="raybook-benchmark-") as name:
        folder = Path(name)
        write_shards(documents, folder / "large", SHARDS, rows)
        write_shards(documents, folder / "small", SHARDS // 10, rows)
        raybook.events(documents[:1], model=model)  # Compiling is no part of any figure.
        one, small, two = (
            run_job(raybook.events, folder / source, folder / f"{source}{workers}", model, workers)
            for source, workers in (("large", 1), ("small", 2), ("large", 2))
        )
        output_bytes = sum(path.stat().st_size for path in folder.glob("large2/*.parquet"))
    print_jobs(one, small, two)
    print(
        f"\nTwo actors against one: {ratio(two, one, 'sentences_per_second')} after start-up."
        "\nPeak memory, large job against small: "
        f"driver {ratio(two, small, 'driver_peak_bytes')}, "
        f"actor {ratio(two, small, 'worker_peak_bytes')}."
    )
    print_projection(two, output_bytes, price)


if __name__ == "__main__":
    typer.run(main)
