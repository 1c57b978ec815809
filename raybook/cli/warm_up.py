"""`raybook warm-up`."""

from typing import Annotated

import typer

from raybook.errors import RaybookError

EXAMPLES = ("raybook warm-up", "raybook warm-up --model en-fast --model my.model --events")


def command(
    model: Annotated[
        list[str] | None,
        typer.Option(metavar="URL", help="A model to compile for, en by default. Repeatable."),
    ] = None,
    events: Annotated[
        bool, typer.Option("--events", help="Compile the events' rules too.")
    ] = False,
) -> None:
    """Compile the kernels now, as an image is built or a node starts, so that no job waits.

    They are for this kind of processor. Another kind compiles its own when it first needs them.
    """
    from raybook.corpus.batch import Batch
    from raybook.extraction.events.table import extract_events
    from raybook.jit import cache_root
    from raybook.pipeline.model import Model
    from raybook.pipeline.runner import Pipeline

    if not (folder := cache_root()):
        raise RaybookError("No folder can hold the kernels. Set RAYBOOK_CACHE to a writable one.")
    for loaded in [Model.load(name) for name in model or ["en"]]:
        Pipeline(loaded).warm_up()
    if events:
        arcs = [{"head": 0, "dependent": 1, "label": "ARG2"}]
        graph = {"text": "Warm up", "tokens": ["Warm", "up"], "arcs": arcs, "tops": [0]}
        list(extract_events(Batch.from_rows([graph])))
    print(f"The kernels are in {folder}")
