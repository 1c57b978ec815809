"""The arcs that each conversion to trees loses: python jobs/benchmarks/conversions.py BANK"""

import typer
from measuring import bank_of, markdown

from raybook.parsers.options import CHOICES, Options
from raybook.parsers.tree.conversion import arc_loss


def main(bank: str) -> None:
    graphs, rows = bank_of(bank), []
    for conversion in CHOICES["conversion"]:
        losses = (arc_loss(graphs, conversion, Options.join, lifted) for lifted in (False, True))
        rows.append([f"`{conversion}`", *(f"{loss:.2%}" for loss in losses)])
    print(markdown(["`--conversion`", "Arcs lost", "After lifting"], rows))


if __name__ == "__main__":
    typer.run(main)
