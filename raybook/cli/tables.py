"""Plain tables of figures on standard output."""

from collections.abc import Iterable, Sequence


def print_table(header: Sequence[str], rows: Iterable[Sequence[str | int | float]]) -> None:
    """Print counts with separators and fractions as percentages, then a blank line."""
    from rich.cells import cell_len

    from raybook.formats.graphs.readable import visible

    lines = [[visible(_text(value)) for value in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for name, *figures in lines:
        padded = [figure.rjust(width) for figure, width in zip(figures, widths[1:], strict=True)]
        print("  ".join([name + " " * (widths[0] - cell_len(name)), *padded]))
    print()


def _text(value: str | int | float) -> str:
    if isinstance(value, float):
        return f"{100 * value:.2f}"
    return f"{value:,}" if isinstance(value, int) else value
