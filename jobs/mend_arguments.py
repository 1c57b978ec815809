"""Teach subjects and objects from gold trees: python jobs/mend_arguments.py TREES MODEL TARGET

MODEL gives each sentence of TREES, a Universal Dependencies treebank with Penn tags, a DM graph.
Where the tree gives a verb a subject and an object, they become its ARG1 and ARG2. TARGET is a
graph bank of those model-labelled graphs, with the treebank's own tags and lemmas.
"""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import typer

import raybook

Sentence = dict[str, Any]

NOMINAL_TAGS = ("NN", "NNS", "NNP", "NNPS", "PRP")


def transitive_verbs(sentence: Sentence) -> Iterator[tuple[int, int, int]]:
    """Each verb whose `nsubj` and `obj` are nouns or pronouns, and those two.

    Not one with a clause too: in `let him go` and `tell him that it rains`, that is the ARG2.
    """
    tags, edges = (
        sentence["pos"],
        [*zip(sentence["tree_heads"], sentence["tree_labels"], strict=True)],
    )
    nominals = {edge: word for word, edge in enumerate(edges) if tags[word] in NOMINAL_TAGS}
    with_clauses = {head for head, label in edges if label in ("xcomp", "ccomp")}
    for word, tag in enumerate(tags):
        is_transitive = (word, "nsubj") in nominals and (word, "obj") in nominals
        if tag.startswith("VB") and is_transitive and word not in with_clauses:
            yield word, nominals[word, "nsubj"], nominals[word, "obj"]


def mended(sentence: Sentence) -> Sentence:
    arcs = {(arc["head"], arc["dependent"]): arc["label"] for arc in sentence["arcs"]}
    before = arcs
    for verb, subject, thing in transitive_verbs(sentence):
        arcs = {
            (head, dependent): label
            for (head, dependent), label in arcs.items()
            if not (head == verb and label in ("ARG1", "ARG2"))
            and not (dependent == verb and head in (subject, thing))
        }
        arcs |= {(verb, subject): "ARG1", (verb, thing): "ARG2"}
    listed = [{"head": it[0], "dependent": it[1], "label": arcs[it]} for it in sorted(arcs)]
    # A frame names its word's arguments, so the model's frames go with its arcs.
    return sentence | {"arcs": listed, "frames": sentence["frames"] if arcs == before else None}


def main(trees: str, model: str, target: str) -> None:
    words = ["id", "tokens", "lemmas", "pos", "tree_heads", "tree_labels"]
    parsed = raybook.load(model)(raybook.read(trees).select(words))
    parsed = parsed.select([*words, "frames", "arcs", "tops"])
    raybook.write(
        pa.Table.from_pylist(list(map(mended, parsed.to_pylist())), parsed.schema), target
    )


if __name__ == "__main__":
    typer.run(main)
