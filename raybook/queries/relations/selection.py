"""Which events count, and how they are split."""

from dataclasses import dataclass

from raybook.documents.aliases import Aliases
from raybook.errors import UsageError
from raybook.extraction.events.doubts import FACTUALITIES

DEFAULT_FACTUALITIES = ("fact", "reported")
EVERY_FACTUALITY = "all"


@dataclass(frozen=True)
class Selection:
    """A row must fit one value of each filter that has any."""

    min_count: int = 1
    aliases: Aliases | None = None
    predicates: tuple[str, ...] = ()
    entities: tuple[str, ...] = ()
    types: tuple[str, ...] = ()  # of either end; or `SOURCE:TARGET`, of which one may be blank
    factualities: tuple[str, ...] = ()
    by: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for value in self.factualities:
            if value.lower() not in (*FACTUALITIES, EVERY_FACTUALITY):
                raise UsageError(
                    f"--factuality {value}: use one of {', '.join(FACTUALITIES)}, or all."
                )
        if self.min_count < 1:
            raise UsageError(f"--min-count must be at least 1, not {self.min_count}.")
        if len(set(self.by)) < len(self.by):
            raise UsageError("--by names a column twice.")

    @property
    def counted_factualities(self) -> tuple[str, ...]:
        given = tuple(value.lower() for value in self.factualities)
        return tuple(FACTUALITIES) if EVERY_FACTUALITY in given else given or DEFAULT_FACTUALITIES
