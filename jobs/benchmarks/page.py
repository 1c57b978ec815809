"""Every figure of docs/reference/benchmarks.md: python jobs/benchmarks/page.py DATA RELEASE

DATA has the folders `deepbank` and `entities` of the model card, and RELEASE is a checkout of the
last release. It needs the `benchmark` extra and two idle cores, and prints each section's tables
under the page's heading. A section that fails is named at the end, and the others still run.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Annotated, NamedTuple

import typer
from measuring import AS_AVX2

from raybook.simd.processor import CHOSEN

HERE = Path(__file__).parent
PLOT = HERE.parents[1] / "docs" / "reference" / "speed.svg"


class Section(NamedTuple):
    heading: str
    command: list[object]  # a script, and its arguments
    also_with_avx2: bool = False


def main(
    data: Path,
    release: Path,
    spacy: Annotated[Path | None, typer.Option(help="A Python that has spaCy's models.")] = None,
    peers: Annotated[str, typer.Option(help="The options of speed.py for its peers.")] = "",
    only: Annotated[list[str] | None, typer.Option(help="A heading. Repeatable.")] = None,
) -> None:
    dev, text, train = (data / "deepbank" / it for it in ("dev.sdp.gz", "dev.txt", "train.sdp.gz"))
    models, failed = ["--model", "en", "--model", "en-small"], []
    with tempfile.TemporaryDirectory(prefix="raybook-benchmark-") as entities:
        sections = [
            Section("The bundled models", ["speed.py", dev, text, "--plot", PLOT, *peers.split()]),
            Section(
                "Against release 0.1", ["release.py", release, dev, "--text", text, *models], True
            ),
            Section("Where the time goes", ["kernels.py", text], True),
            Section("Against onnxruntime", ["runtimes.py", dev], True),
            Section("The first result", ["start_up.py", "--checkout", release]),
            Section("Text to events", ["event_job.py", text]),
            Section("Search and relations", ["search.py", text]),
            Section("Search and relations", ["relations.py", Path(entities, "events")]),
            Section("Search and relations", ["relations_page.py"]),
            Section("Training on two workers", ["workers.py", train, dev]),
            Section("Several actors", ["scale.py", "en", train]),
            Section("Many files", ["planning.py"]),
            Section("One large file", ["large_file.py", "en", text]),
        ]
        if spacy:
            run(["../entity_data.py", data / "entities", entities], {})
            sections.insert(
                1, Section("Beside spaCy", ["spacy_pipelines.py", spacy, text, entities])
            )
        if unknown := set(only or ()) - {section.heading for section in sections}:
            raise SystemExit(f"There is no section {min(unknown)!r}.")
        for heading, command, also_with_avx2 in sections:
            if only and heading not in only:
                continue
            settings: dict[str, dict[str, str]] = {heading: {}}
            if also_with_avx2 and "VNNI" in CHOSEN.name:
                settings[f"{heading}, held to AVX2"] = AS_AVX2
            for title, variables in settings.items():
                print(f"\n## {title}\n", flush=True)
                if not run(command, variables):
                    failed.append(title)
    if failed:
        raise SystemExit(f"Failed: {'; '.join(failed)}.")


def run(command: list[object], variables: dict[str, str]) -> bool:
    script, *arguments = map(str, command)
    words = [sys.executable, str(HERE / script), *arguments]
    return subprocess.run(words, env=os.environ | variables, check=False).returncode == 0


if __name__ == "__main__":
    typer.run(main)
