"""The fault campaign: python -m tests.job.simulation.campaign [--histories N]

The real planning, lease, record, queue and publishing code runs over simulated storage, while
jobs are killed, stalled and raced, and their input changes. docs/guide/jobs.md gives the rules.
"""

import traceback
from concurrent.futures import ProcessPoolExecutor
from typing import Annotated

import typer

from raybook.machine import local_cores
from tests.job.simulation.history import History
from tests.job.simulation.old_faults import OLD_FAULTS


def first_failure(seeds):
    """The first seed whose history breaks a rule, with what happened. None if there is none."""
    for seed in seeds:
        history = History(seed)
        try:
            violations = history.run()
        except Exception:
            violations = [traceback.format_exc()]
        if violations:
            return seed, history.log, violations[0]
    return None


def main(
    histories: int = 10_000,
    first: Annotated[int, typer.Option(help="The first seed.")] = 0,
    processes: int = local_cores(),
    old_faults: Annotated[bool, typer.Option(help="Then put each old fault back.")] = True,
):
    seeds = range(first, first + histories)
    with ProcessPoolExecutor(processes) as pool:
        lots = [seeds[start : start + 100] for start in range(0, histories, 100)]
        for seed, log, violation in filter(None, pool.map(first_failure, lots)):
            pool.shutdown(cancel_futures=True)
            print(*log, f"\nSeed {seed}: {violation}", sep="\n")
            raise SystemExit(f"To see it again: --first {seed} --histories 1")
    print(f"{histories:,} histories passed.", flush=True)
    for fault in OLD_FAULTS if old_faults and histories > 1 else ():
        with fault():
            failure = first_failure(seeds)
        if not failure:
            raise SystemExit(f"{fault.__name__} went unnoticed.")
        print(f"{fault.__name__} fails history {failure[0] - first + 1}: {failure[2]}")


if __name__ == "__main__":
    typer.run(main)
