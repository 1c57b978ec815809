"""`raybook.parse`, and the job behind it for other functions to run."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from raybook.api.arguments import INTEGER, PATH, TEXT, check, names_of
from raybook.errors import UsageError
from raybook.job.options import ParseOptions
from raybook.job.product import Product
from raybook.job.request import Request
from raybook.job.run import run_parse
from raybook.pipeline.runner import DEFAULT_MAX_TOKENS
from raybook.text.markup.stripping import DEFAULT_MARKUP

Path = str | os.PathLike[str]


def parse(
    input: Path,
    output: Path,
    model: Path | None = None,
    *,
    workers: int | None = None,
    address: str | None = None,
    overwrite: bool = False,
    prune: bool = False,
    dry_run: bool = False,
    text_column: str = "text",
    id_column: str = "id",
    keep: Sequence[str] = (),
    max_tokens: int = DEFAULT_MAX_TOKENS,
    markup: str = DEFAULT_MARKUP,
    names: Path | None = None,
    encoding: str | None = None,
    input_format: str | None = None,
    output_format: str | None = None,
    input_storage: Mapping[str, Any] | None = None,
    output_storage: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Parse a corpus as `raybook parse` does, and return the job's report, or a dry run's plan.

    An output with a format's extension is one file, written by this process. Any other is a
    folder of Parquet shards, written by Ray actors, and the same call resumes it. A Ray that is
    already initialised is used and left running. If shards fail, the rest are finished and
    JobError is raised.
    """
    return run(
        Product(),
        input,
        output,
        model,
        workers=workers,
        address=address,
        overwrite=overwrite,
        prune=prune,
        dry_run=dry_run,
        text_column=text_column,
        id_column=id_column,
        keep=keep,
        max_tokens=max_tokens,
        markup=markup,
        names=names,
        encoding=encoding,
        input_format=input_format,
        output_format=output_format,
        input_storage=input_storage,
        output_storage=output_storage,
    )


def run(
    product: Product, input: Path, output: Path, model: Path | None = None, **options: Any
) -> dict[str, Any]:
    """Run the job of `parse`, with any of its keywords, for some product."""
    given = _checked(options)
    check(PATH, input=input, output=output)
    check(PATH, optional=True, model=model)
    shaping = ParseOptions(**{field.name: given.pop(field.name) for field in fields(ParseOptions)})
    model = None if model is None else os.fspath(model)
    request = Request(os.fspath(input), os.fspath(output), model, shaping, product=product, **given)
    return run_parse(request)


def _checked(options: Mapping[str, Any]) -> dict[str, Any]:
    given = dict(parse.__kwdefaults__ or {})
    if unknown := options.keys() - given.keys():
        raise UsageError(f"There is no option `{min(unknown)}`. There are: {', '.join(given)}.")
    given |= options
    given["keep"] = names_of("keep", given["keep"])
    check(PATH, optional=True, names=given["names"])
    given["names"] = None if given["names"] is None else os.fspath(given["names"])
    check(INTEGER, optional=True, workers=given["workers"])
    check(TEXT, text_column=given["text_column"], id_column=given["id_column"])
    for name in ("address", "encoding", "input_format", "output_format"):
        check(TEXT, optional=True, **{name: given[name]})
    for name in ("input_storage", "output_storage"):
        if not isinstance(given[name], Mapping | None):
            raise UsageError(f"`{name}` must be a dict, not {type(given[name]).__name__}.")
    return given
