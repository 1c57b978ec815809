"""The README's first command, cold and warm: python jobs/benchmarks/start_up.py [--checkout OTHER]

The cases take turns. Python's bytecode is cached in all of them, as `pip install` leaves it.
"""

import statistics
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow.parquet as pq
import typer
from measuring import markdown, run_watched

THIS = Path(__file__).parents[2]
RAYBOOK = [sys.executable, "-P", "-m", "raybook"]
COLD, WARM = "Empty kernel cache", "Full kernel cache"


def main(checkout: Path | None = None, turns: int = 7) -> None:
    with TemporaryDirectory(prefix="raybook-benchmark-") as name:
        folder, seconds = Path(name), dict[str, list[float]]()
        shared = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
        own = shared | {"PYTHONPATH": str(THIS)}
        run_watched([*RAYBOOK, "warm-up", "--events"], False, **own)
        for turn in range(1 + turns):  # The first turn compiles the other checkout's kernels.
            cases = {COLD: own | {"RAYBOOK_CACHE": str(folder / f"empty{turn}")}, WARM: own}
            if checkout:
                cases["The other checkout, full cache"] = shared | {"PYTHONPATH": str(checkout)}
            for case, settings in cases.items():
                files = THIS / "examples" / "deals.csv", folder / f"{case}.parquet"
                run = run_watched([*RAYBOOK, "events", *files], False, **settings)
                seconds.setdefault(case, []).append(run.seconds)
        cold, warm = (pq.read_table(folder / f"{case}.parquet") for case in (COLD, WARM))
    medians = {case: statistics.median(times[1:]) for case, times in seconds.items()}
    rows = [[case, f"{it:.2f}", f"{it / medians[WARM]:.2f}"] for case, it in medians.items()]
    print(markdown(["Case", "Seconds", "Against a full cache"], rows))
    print(f"\nThe rows with an empty cache are {'the same' if cold == warm else 'DIFFERENT'}.")


if __name__ == "__main__":
    typer.run(main)
