"""The files in `cases/`: made-up sentences, each with its graph and the rows that it must give.

A case is a sentence, its tokens (`form/TAG`, or `form=lemma/TAG`), their frames, its arcs, and a
line for each row. In an arc, `the#2` is the second `the`. A row begins with `+` if it is asserted,
`-` if it is negated, and `?` if it is neither.
"""

from pathlib import Path

from raybook import Graph
from raybook.formats.tables.parquet import batch_of_table


def read_cases():
    for path in sorted(Path(__file__).with_name("cases").glob("*.txt")):
        for block in path.read_text("utf-8").strip().split("\n\n"):
            text, tokens, frames, arcs, *rows = block.splitlines()
            yield graph_of(tokens, arcs, text=text, frames=frames.split(), id=path.stem), rows


def graph_of(tokens, arcs, **columns):
    words, tags = zip(*(token.rsplit("/", 1) for token in tokens.split()), strict=True)
    forms = [word.partition("=")[0] for word in words]
    lemmas = [word.partition("=")[2] or word.lower() for word in words]

    def index(name):
        form, _, number = name.partition("#")
        return [place for place, known in enumerate(forms) if known == form][int(number or 1) - 1]

    links = [arc.split() for arc in arcs.split("; ")]
    tops = [index(link[1]) for link in links if len(link) == 2]
    labelled = [(index(link[0]), index(link[2]), link[1]) for link in links if len(link) == 3]
    return Graph(forms, labelled, tops, lemmas=lemmas, pos=list(tags), **columns)


def batch_of(graphs):
    return batch_of_table(Graph.to_table(graphs))


def line_of(event):
    sign = "+" if event.asserted else "-" if event.negated else "?"
    phrases = [event.subject or "_", event.object or "_"]
    phrases += [f"{role}: {text}" for role, text in event.others]
    notes = {"modal": event.modal, "governor": event.governor}
    ending = "".join(f" {name}={value}" for name, value in notes.items() if value)
    return f"{sign} {event.predicate}({' | '.join(phrases)}){ending}"
