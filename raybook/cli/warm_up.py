"""`raybook warm-up`."""

from typing import Annotated

import typer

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
    from raybook.job.warm_up import warm_up

    print(f"The kernels are in {warm_up(model or ['en'], events)}")
