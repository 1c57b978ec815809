"""Learn the tables of the event rules: python jobs/fit_event_rules.py DATA [--model MODEL]

DATA holds `factuality/`, `propbank/` and `carb/`. Run this after a change to the rules or to the
bundled parser. It replaces the tables in `raybook/extraction/events/`.
"""

from pathlib import Path

import typer
from event_rules.signatures import learn_signatures

from raybook.extraction.events.signatures import SIGNATURES


def main(data: Path, model: str = "en") -> None:
    signatures = sorted(learn_signatures(data, model).items())
    rows = [(lemma, form.name.lower(), it.name.lower()) for (lemma, form), it in signatures]
    write(Path(str(SIGNATURES)), ("lemma", "complement", "signature"), rows)


def write(path: Path, names: tuple[str, ...], rows: list[tuple]) -> None:
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in [names, *rows]), "utf-8")
    print(f"{path.name}: {len(rows):,} rows")


if __name__ == "__main__":
    typer.run(main)
