"""The choices that shape the output, and so tie a stored result to its job."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from raybook.formats.base.columns import ColumnSelection
from raybook.formats.base.source import Reading
from raybook.formats.registry import checked_format
from raybook.pipeline.runner import DEFAULT_MAX_TOKENS, check_max_tokens
from raybook.text.markup.stripping import DEFAULT_MARKUP, check_markup


@dataclass(frozen=True)
class ParseOptions:
    text_column: str = "text"
    id_column: str = "id"
    keep: tuple[str, ...] = ()
    encoding: str | None = None
    input_format: str | None = None
    max_tokens: int = DEFAULT_MAX_TOKENS
    markup: str = DEFAULT_MARKUP

    def __post_init__(self) -> None:
        check_max_tokens(self.max_tokens)
        check_markup(self.markup)
        self.reading()

    def reading(self, gold: bool = False) -> Reading:
        format = self.input_format and checked_format(self.input_format).name
        columns = ColumnSelection(self.text_column, self.id_column, self.keep, gold=gold)
        return Reading(format, self.encoding, columns)

    def chosen(self) -> dict[str, Any]:
        """The options that are not at their default, so that a new option leaves old jobs valid."""
        defaults = {option.name: option.default for option in fields(self)}
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in asdict(self).items()
            if value != defaults[name]
        }
