"""How soon the page of 5,000 relations opens: python jobs/benchmarks/relations_page.py [SCREENSHOT]

From the navigation to the first frame that has the network, in a new Chromium page each time. The
events are those of the relations benchmark.
"""

import shutil
import statistics
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer
from playwright.sync_api import sync_playwright
from relations import events

import raybook

_OFFLINE = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
_AFTER_THE_NEXT_FRAME = """() => new Promise(
    resolve => requestAnimationFrame(() => setTimeout(() => resolve(performance.now()))))"""


def main(screenshot: Annotated[Path | None, typer.Argument()] = None, turns: int = 5) -> None:
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        raybook.relations(events(0), path := Path(scratch, "relations.html"))
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=_OFFLINE
        )
        seconds = []
        for _ in range(turns):
            page = browser.new_page()
            page.goto(path.as_uri())
            page.wait_for_selector(".edge", state="attached")
            seconds.append(page.evaluate(_AFTER_THE_NEXT_FRAME) / 1000)
        if screenshot:
            page.screenshot(path=screenshot)
        print(page.inner_text("#status"))
        print(
            f"{path.stat().st_size / 1e6:.1f} MB open in {statistics.median(seconds):.2f} s "
            f"(the median), and in {max(seconds):.2f} s at most."
        )


if __name__ == "__main__":
    typer.run(main)
