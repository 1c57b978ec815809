"""The arguments of the parse job, which every command that runs it shares."""

import inspect
from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING, Annotated, Any

import typer

from raybook.cli.file_options import (
    Encoding,
    IdColumn,
    Input,
    InputFormat,
    Keep,
    OutputFormat,
    TextColumn,
)
from raybook.errors import JobError

if TYPE_CHECKING:
    from raybook.job.product import Product

ModelName = Annotated[
    str | None,
    typer.Option(metavar="URL", help="A model file, or en (the default), en-small or en-fast."),
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="How many actors. By default, one for each CPU.")
]
Address = Annotated[
    str | None, typer.Option("--address", metavar="ADDRESS", help="A running Ray cluster to use.")
]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace what raybook wrote in OUTPUT; do not resume.")
]
Prune = Annotated[
    bool,
    typer.Option("--prune", help="Remove the output of all missing input, whole folders too."),
]
DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Print the plan. Start no Ray, and write nothing.")
]
MaxTokens = Annotated[
    int, typer.Option(metavar="N", help="Parse longer sentences in pieces, and flag them.")
]
Markup = Annotated[
    str,
    typer.Option(
        metavar="KIND",
        help="What to leave out of the words of raw text: auto (recognise HTML, Markdown and "
        "colour codes in each document), none, html or markdown.",
    ),
]
Names = Annotated[
    str | None,
    typer.Option(
        metavar="FILE", help="A CSV or TSV table of alias, name and type. It wins over the model."
    ),
]
InputStorage = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=VALUE", help="An fsspec option for INPUT: anon=true. Repeatable."),
]
OutputStorage = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=VALUE", help="An fsspec option for OUTPUT. Repeatable."),
]


def job_command(
    load_product: Callable[..., "Product"], output_help: str, doc: str
) -> Callable[..., None]:
    """The function of a command. `load_product` is called, and may import, only when it runs.

    Its parameters become further options of the command. One that is called `model` gets --model.
    """
    own = dict(inspect.signature(load_product).parameters)
    takes_model = own.pop("model", None) is not None

    def command(
        source: Input,
        target: Annotated[str, typer.Argument(metavar="OUTPUT", help=output_help)],
        model: ModelName = None,
        workers: Workers = None,
        address: Address = None,
        overwrite: Overwrite = False,
        prune: Prune = False,
        dry_run: DryRun = False,
        text_column: TextColumn = "text",
        id_column: IdColumn = "id",
        keep: Keep = None,
        max_tokens: MaxTokens = 200,
        markup: Markup = "auto",
        names: Names = None,
        input_format: InputFormat = None,
        output_format: OutputFormat = None,
        encoding: Encoding = None,
        input_storage: InputStorage = None,
        output_storage: OutputStorage = None,
        **own_options: Any,
    ) -> None:
        from raybook.cli.parse_display import Display, print_plan
        from raybook.job.options import ParseOptions
        from raybook.job.request import Request
        from raybook.job.run import run_parse
        from raybook.storage import parse_options

        options = ParseOptions(
            text_column, id_column, tuple(keep or ()), encoding, input_format, max_tokens, markup
        )
        if takes_model:
            own_options["model"] = model
        with closing(Display(target)) as display:
            request = Request(
                source,
                target,
                model,
                options,
                workers=workers,
                address=address,
                overwrite=overwrite,
                prune=prune,
                dry_run=dry_run,
                output_format=output_format,
                input_storage=parse_options(input_storage or ()),
                output_storage=parse_options(output_storage or ()),
                names=names,
                product=load_product(**own_options),
                callback=display,
            )
            try:
                result = run_parse(request)
            except KeyboardInterrupt:
                advice = " Run the same command to resume." if request.to_folder else ""
                raise JobError(f"Interrupted.{advice}") from None
        if dry_run:
            print_plan(result)

    # typer reads the options from the signature.
    *shared, _ = inspect.signature(command).parameters.values()
    parameters = [*shared, *(it.replace(kind=it.KEYWORD_ONLY) for it in own.values())]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    command.__doc__ = doc
    return command
