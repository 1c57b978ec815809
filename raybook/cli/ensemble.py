"""`raybook ensemble`."""

from typing import Annotated

import typer

from raybook.cli.file_options import Encoding

EXAMPLES = (
    "raybook ensemble book.model tree.model edge.model --model all.model",
    "raybook ensemble en book.model --dev dev.sdp --model tuned.model",
)


def command(
    members: Annotated[
        list[str], typer.Argument(metavar="MODEL...", help="Trained models, or other ensembles.")
    ],
    model: Annotated[str, typer.Option(metavar="URL", help="The file to store the ensemble in.")],
    dev: Annotated[
        str | None,
        typer.Option(
            "--dev", metavar="DEV", help="Graphs to tune the weights on; without, they are equal."
        ),
    ] = None,
    soft: Annotated[
        bool, typer.Option("--soft", help="Networks vote by how sure they are of an arc.")
    ] = False,
    encoding: Encoding = None,
) -> None:
    """Combine models into one by weighted voting."""
    from raybook.training.ensemble import run_ensemble

    stored, voting, alone = run_ensemble(members, model, dev, encoding, soft)
    for number, (member, weight) in enumerate(zip(members, voting.weights, strict=True)):
        own = f"  dev LF {100 * alone[number]:.2f}" if alone else ""
        print(f"weight {weight}{own}  {member}{'' if weight else ' (left out)'}")
    scores = f": dev LF {100 * stored.metadata['dev']['LF']:.2f}" if alone else ""
    print(f"Stored the ensemble in {model}, with a threshold of {voting.threshold}{scores}")
