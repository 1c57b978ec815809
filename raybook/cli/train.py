"""`raybook train`."""

import sys
from typing import Annotated, Any

import typer

from raybook.cli.file_options import Companion, Encoding
from raybook.errors import JobError, UsageError
from raybook.parsers.options import CHOICES, Options
from raybook.progress import Epoch, ProgressCallback

EXAMPLES = (
    "raybook train train.sdp --dev dev.sdp --model my.model",
    "raybook train train.sdp --model my.model --workers 8",
    "raybook train train.sdp --model my.model --scorer neural --encoder bert/",
    "raybook train --entities-from drugs.jsonl --start-from en --model my.model",
)


def _choice(name: str, help: str) -> Any:
    return typer.Option(f"--{name}", metavar="|".join(CHOICES[name]), help=help)


def command(
    model: Annotated[str, typer.Option(metavar="URL", help="The file to store the model in.")],
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="[TRAIN]...", help="Graph banks, in any supported format."),
    ] = None,
    dev: Annotated[
        str | None,
        typer.Option(
            "--dev",
            metavar="DEV",
            help="Graphs, or entities without TRAIN, that pick the best epoch.",
        ),
    ] = None,
    epochs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Default: 6; 20 if neural; 10 with --encoder or no TRAIN."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Sets the shuffling.")] = Options.seed,
    workers: Annotated[
        int, typer.Option(metavar="N", help="How many Ray actors; one needs no Ray.")
    ] = Options.workers,
    address: Annotated[
        str | None,
        typer.Option("--address", metavar="ADDRESS", help="A running Ray cluster to use."),
    ] = None,
    parser: Annotated[str, _choice("parser", "The kind of parser.")] = Options.parser,
    decoder: Annotated[
        str | None, _choice("decoder", "The page decoder. Default: m2, or m1 if neural.")
    ] = None,
    binding: Annotated[
        str | None, _choice("binding", f"How two pages become a graph. Default: {Options.binding}.")
    ] = None,
    trees: Annotated[str, _choice("trees", "Where tree features come from.")] = Options.trees,
    companion: Companion = None,
    dev_companion: Annotated[
        str | None, typer.Option(metavar="FILE", help="Likewise for DEV.")
    ] = None,
    conversion: Annotated[
        str | None,
        _choice("conversion", f"How a graph becomes a tree. Default: {Options.conversion}."),
    ] = None,
    join: Annotated[
        str | None, _choice("join", f"Where a loose tree is attached. Default: {Options.join}.")
    ] = None,
    beam: Annotated[
        int | None,
        typer.Option(metavar="N", help=f"Of m3-m5 and transitions. Default: {Options.beam}."),
    ] = None,
    connected: Annotated[
        bool, typer.Option("--connected", help="Noncrossing graphs of one component only.")
    ] = Options.connected,
    system: Annotated[str | None, _choice("system", "The transitions and their oracle.")] = None,
    reverse: Annotated[
        bool, typer.Option("--reverse", help="Make transitions from the last word to the first.")
    ] = Options.reverse,
    scorer: Annotated[
        str | None,
        _choice(
            "scorer", "Default: linear. Neural is for books and entities, latent for transitions."
        ),
    ] = None,
    update: Annotated[str | None, _choice("update", "By default, the parser's own rule.")] = None,
    mixing: Annotated[str, _choice("mixing", "How workers share weights.")] = Options.mixing,
    encoder: Annotated[
        str | None, typer.Option(metavar="PATH", help="A pretrained transformer to fine-tune.")
    ] = None,
    size: Annotated[str | None, _choice("size", "Of a network. By default it suits TRAIN.")] = None,
    start_from: Annotated[
        str | None, typer.Option(metavar="MODEL", help="A network whose weights to begin with.")
    ] = None,
    tags_from: Annotated[
        list[str] | None,
        typer.Option(metavar="BANK", help="Learn tags and lemmas from this alone. May repeat."),
    ] = None,
    entities_from: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE",
            help="Entities to learn: JSON Lines with spans, or BIO columns. May repeat.",
        ),
    ] = None,
    weight: Annotated[
        list[str] | None,
        typer.Option(
            metavar="BANK=W",
            help="How often an epoch learns BANK; or W,W,... for each epoch in turn. May repeat.",
        ),
    ] = None,
    augment: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="Recase and repunctuate this share. Default: 0; 0.15 with no TRAIN.",
        ),
    ] = None,
    encoding: Encoding = None,
) -> None:
    """Train a parser on a graph bank, or add entity types to one."""
    options = Options.given(
        has_entities=bool(entities_from),
        has_graphs=bool(sources),
        parser=parser,
        decoder=decoder,
        binding=binding,
        trees=trees,
        conversion=conversion,
        join=join,
        beam=beam,
        connected=connected,
        system=system,
        reverse=reverse,
        scorer=scorer,
        update=update,
        mixing=mixing,
        epochs=epochs,
        seed=seed,
        workers=workers,
        encoder=encoder,
        size=size,
        start_from=start_from,
        augment=augment,
    )
    from raybook.job.training import run_training

    try:
        summary = run_training(
            sources or (),
            model,
            dev,
            options,
            tags_from=tags_from or (),
            entities_from=entities_from or (),
            weights=dict(map(_weights, weight or ())),
            companion=companion,
            dev_companion=dev_companion,
            address=address,
            encoding=encoding,
            callback=_Display(),
        )
    except KeyboardInterrupt:
        raise JobError("Interrupted. Run the same command to resume.") from None
    metric = "LF" if sources else "entities"
    scores = f": dev {metric} {100 * summary['dev'][metric]:.2f}" if dev else ""
    print(f"Stored epoch {summary['epoch']} in {model}{scores}")


def _weights(given: str) -> tuple[Any, list[float]]:
    source, _, weights = given.rpartition("=")
    try:
        return source, [float(weight) for weight in weights.split(",")]
    except ValueError:
        raise UsageError(f"Write --weight as BANK=0.5 or BANK=1,1,0, not {given}.") from None


class _Display(ProgressCallback):
    def notice(self, message: str) -> None:
        print(message, file=sys.stderr, flush=True)

    def stage(self, activity: str) -> None:
        self.notice(activity)

    def epoch(self, epoch: Epoch) -> None:
        line = f"{epoch.stage:>8}  epoch {epoch.number:>2}/{epoch.of:<2} {epoch.seconds:6.1f} s"
        if epoch.dev:
            shown = (name for name in ("LF", "UF", "LM", "entities") if name in epoch.dev)
            line += "  dev" + "".join(f"  {name} {100 * epoch.dev[name]:.2f}" for name in shown)
        self.notice(line)
