"""`raybook.write`."""

from raybook.api.arguments import INTEGER, PATH, TEXT, check, wrong_type
from raybook.api.sources import Sentences, batches_of
from raybook.formats.output.writing import write_batches
from raybook.storage import Url


def write(
    sentences: Sentences,
    target: Url,
    *,
    format: str | None = None,
    shards: int | None = None,
    overwrite: bool = False,
) -> None:
    """Write a table or graphs to a file with a format's extension, to `-`, or to Parquet shards.

    What the format cannot hold is reported in a `LossWarning`. A file is replaced; shards
    already in a folder are replaced only with `overwrite`.
    """
    if isinstance(sentences, PATH.types) and not isinstance(target, PATH.types):
        remedy = "The sentences come first: `raybook.write(sentences, target)`."
        raise wrong_type("`target`", PATH.description, target, remedy)
    check(PATH, target=target)
    check(TEXT, optional=True, format=format)
    check(INTEGER, optional=True, shards=shards)
    write_batches(batches_of(sentences), target, format=format, shards=shards, overwrite=overwrite)
