"""What the user asked of a parse."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from raybook.documents.aliases import Aliases, load_aliases
from raybook.errors import InputError
from raybook.formats.base.source import Reading
from raybook.formats.input.reading import STANDARD_STREAM
from raybook.job.options import ParseOptions
from raybook.job.product import Product
from raybook.progress import ProgressCallback
from raybook.storage import Location


@dataclass(frozen=True)
class Request:
    source: str
    target: str
    model: str | None = None
    options: ParseOptions = field(default_factory=ParseOptions)
    workers: int | None = None
    address: str | None = None
    overwrite: bool = False
    output_format: str | None = None
    callback: ProgressCallback = field(default_factory=ProgressCallback)
    product: Product = field(default_factory=Product)
    prune: bool = False
    dry_run: bool = False
    input_storage: Mapping[str, Any] | None = None
    output_storage: Mapping[str, Any] | None = None
    names: str | None = None  # the URL of a table of aliases

    @cached_property
    def input(self) -> str:
        """The source as any process can reach it, and as it is safe to store."""
        return _location(self.source, self.input_storage)

    @cached_property
    def output(self) -> str:
        return _location(self.target, self.output_storage)

    @cached_property
    def reading(self) -> Reading:
        return self.product.reading(self.options)

    @cached_property
    def aliases(self) -> Aliases | None:
        if self.names is None:
            return None
        try:
            return load_aliases(self.names)
        except InputError:
            # The encoding is the corpus's, and would garble a table that is in UTF-8.
            if self.options.encoding is None:
                raise
            return load_aliases(self.names, self.options.encoding)

    @cached_property
    def to_folder(self) -> bool:
        # A closing slash makes any name a folder's, and only the name as typed still has it.
        is_marked = self.target.endswith("/") and not self.output_format
        return is_marked or not self.product.is_single_file(self.output, self.output_format)


def _location(url: str, options: Mapping[str, Any] | None) -> str:
    return url if url == STANDARD_STREAM else Location(url, options)
