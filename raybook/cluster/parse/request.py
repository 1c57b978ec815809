"""What the user asked of a parse."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

from raybook.formats.base.columns import Columns
from raybook.formats.writing import is_single_file
from raybook.pipeline.runner import DEFAULT_MAX_TOKENS, check_max_tokens
from raybook.progress import ProgressCallback


@dataclass(frozen=True)
class ParseOptions:
    """The choices that shape the output, and so tie a stored result to its job."""

    text_column: str = "text"
    id_column: str = "id"
    keep: tuple[str, ...] = ()
    encoding: str | None = None
    input_format: str | None = None
    max_tokens: int = DEFAULT_MAX_TOKENS

    def __post_init__(self) -> None:
        check_max_tokens(self.max_tokens)

    @property
    def columns(self) -> Columns:
        return Columns(self.text_column, self.id_column, self.keep, gold=False)

    def chosen(self) -> dict[str, Any]:
        """The options that are not at their default, so that a new option leaves old jobs valid."""
        defaults = {option.name: option.default for option in fields(self)}
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in asdict(self).items()
            if value != defaults[name]
        }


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

    @property
    def to_folder(self) -> bool:
        return not (self.output_format or is_single_file(self.target))
