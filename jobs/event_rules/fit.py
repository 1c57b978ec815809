"""Learn the tables of the event rules: python -m jobs.event_rules.fit DATA [--model MODEL]

DATA holds `entities/`, `factuality/`, `propbank/`, `raw-text/`, `carb/` and `deepbank/`. Run this
after a change to the rules or to the bundled parser. It replaces the tables under
`raybook/extraction/`, each before the first use of it.
"""

import subprocess
import sys
from collections.abc import Sequence
from importlib.resources.abc import Traversable
from pathlib import Path

import typer

from jobs.event_rules.factuality import learn_evidence, learn_signatures
from jobs.event_rules.name_pairs import learn_name_pairs
from jobs.event_rules.roles import learn_controllers, learn_lexicon, learn_noun_roles
from raybook.extraction.clauses.names import NAME_PAIRS
from raybook.extraction.events.control import CONTROLLERS
from raybook.extraction.events.evidence import EVIDENCE
from raybook.extraction.events.nouns import LEXICON, NOUN_ROLES
from raybook.extraction.events.signatures import SIGNATURES, signature_table


def main(data: Path, model: str = "en", lexicons: bool = True, score: bool = True) -> None:
    """The lexicons of names and nouns do not depend on the rules or the parser."""
    if lexicons:
        write(NAME_PAIRS, [("before", "after"), *learn_name_pairs(data)])
        write(LEXICON, [("noun", "verb", "valency", "reading"), *learn_lexicon(data)])
    write(CONTROLLERS.file, learn_controllers(data, model))
    write(NOUN_ROLES.file, learn_noun_roles(data, model))
    signatures = sorted(learn_signatures(data, model).items())
    lines = [(lemma, form.name.lower(), it.name.lower()) for (lemma, form), it in signatures]
    write(SIGNATURES, [("lemma", "complement", "signature"), *lines])
    signature_table.cache_clear()
    write(EVIDENCE.file, learn_evidence(data, model))
    if score:
        script = Path(__file__).parents[1].joinpath("benchmarks") / "fit_event_score.py"
        subprocess.run([sys.executable, script, data, "--model", model, "--save"], check=True)


def write(file: Traversable, lines: Sequence[Sequence[str]]) -> None:
    Path(str(file)).write_text("".join("\t".join(line) + "\n" for line in lines), "utf-8")
    print(f"{file.name}: {len(lines) - 1:,} lines")


if __name__ == "__main__":
    typer.run(main)
