"""What the parse job shows: a progress bar, a closing summary, and the plan of a dry run."""

import re
import sys
import time
from typing import Any

from rich.console import Console
from rich.progress import (
    BarColumn,
    Progress,
    SpinnerColumn,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)

from raybook.job.report import COUNTS
from raybook.progress import ProgressCallback, printable

_LOG_SECONDS = 15
_NAMES_SHOWN = 20


class Display(ProgressCallback):
    """A bar on a terminal; in a log, such as a submitted job's, a line now and then."""

    def __init__(self, target: str) -> None:
        self._console = Console(stderr=True, markup=False, highlight=False, emoji=False)
        # Graphs that are printed to the terminal would be drawn over by a bar.
        self._quiet = target == "-"
        self._live = self._console.is_terminal and not self._quiet
        self._bar = Progress(
            SpinnerColumn(),
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            TimeElapsedColumn(),
            TimeRemainingColumn(),
            console=self._console,
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("Planning", total=None)
        self._logged_at = time.monotonic()
        if self._live:
            self._bar.start()

    def close(self) -> None:
        if self._live:
            self._bar.stop()

    def notice(self, message: str) -> None:
        self._console.print(printable(message), soft_wrap=True)

    def stage(self, activity: str) -> None:
        self._bar.update(self._task, description=printable(activity))
        if not (self._live or self._quiet):
            self.notice(activity)

    def progress(self, sentences: int, shards_done: int = 0, shards: int = 0) -> None:
        state = f"{sentences:,} sentences" + (f", {shards_done:,}/{shards:,} shards" * bool(shards))
        self._bar.update(self._task, description=state, completed=shards_done, total=shards or None)
        if not (self._live or self._quiet) and time.monotonic() - self._logged_at > _LOG_SECONDS:
            self._logged_at = time.monotonic()
            self.notice(state)

    def finished(self, report: dict[str, Any]) -> None:
        self.close()
        if not self._quiet:
            print(printable("\n".join(_summary(report))), file=sys.stderr)


def _summary(report: dict[str, Any]) -> list[str]:
    counts, shards, run = report["counts"], report["shards"], report["run"]
    held = _count(counts["sentences"], "sentence")
    if product := next((name for name in counts if name not in COUNTS), None):
        singular = re.sub(r"(?<=ch)es$|s$", "", product)
        held = f"{counts[product]:,} {singular if counts[product] == 1 else product} of {held}"
    else:
        held += f", {_count(counts['tokens'], 'token')} and {_count(counts['arcs'], 'arc')}"
    lines = [f"{report['output']} holds {held}."]
    if shards["total"]:
        earlier = shards["done"] - run["shards"]
        resumed = f", {earlier:,} of them in earlier runs" * (earlier > 0)
        lines.append(f"Shards done: {shards['done']:,} of {shards['total']:,}{resumed}.")
    if run["sentences"]:
        workers = f"; workers: {run['workers']}" * bool(run["workers"])
        lines.append(
            f"{_work_done(run)} in {run['seconds']:.1f} s "
            f"({run['sentences_per_second']:,.0f} a second after start-up{workers})."
        )
    remarks = {
        "split": "Long sentences parsed in pieces: {:,}.",
        "non_english": "Sentences that do not look English: {:,}.",
        "empty_rows": "Rows with nothing to parse: {:,}.",
        "rejected_rows": "Rows rejected: {:,}. The reasons are in {rejects}",
    }
    for name, remark in remarks.items():
        if counts[name]:
            lines.append(remark.format(counts[name], rejects=report["rejects"]))
    if report["first_reject"]:
        lines.append(f"The first: {report['first_reject']}")
    if report["input_unfinished"]:
        marker = ", and has no _SUCCESS" * bool(shards["total"])
        lines.append(f"The input is unfinished, so the output is incomplete{marker}.")
    if nodes := [node["node"] for node in run["nodes_set_aside"]]:
        lines.append(f"Nodes set aside: {', '.join(nodes)}.")
    return lines


def _work_done(run: dict[str, Any]) -> str:
    given, parsed = run["given_graphs"], run["sentences"] - run["given_graphs"]
    if not parsed:
        return f"Read {_count(given, 'graph')}"
    return f"Parsed {_count(parsed, 'sentence')}" + f" and read {_count(given, 'graph')}" * (
        given > 0
    )


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def print_plan(plan: dict[str, Any]) -> None:
    print(printable(f"Dry run from {plan['input']} to {plan['output']}. Nothing has been written."))
    _print_names("Files found", plan["files"], plan["bytes"])
    _print_names("Files left out", plan["left_out"])
    print(f"Shards done already: {plan['shards_done']:,}")
    _print_names("Shards to parse", plan["to_parse"], plan["bytes_to_parse"])
    _print_names("Outputs to replace", plan["to_replace"])
    _print_names("Outputs to remove", plan["to_remove"])


def _print_names(title: str, names: list[str], size: int | None = None) -> None:
    print(f"{title}: {len(names):,}" + (f" ({size:,} bytes)" if size else ""))
    for name in names[:_NAMES_SHOWN]:
        print(f"  {printable(name)}")
    if len(names) > _NAMES_SHOWN:
        print(f"  and {len(names) - _NAMES_SHOWN:,} more")
