"""Give a network the English lemmatiser: python jobs/english_lemmas.py DATA MODEL TARGET

The endings and exceptions are counted on EWT. The lexicon of real words comes from the raw text and
the graph banks, and the lexicon of verbs from PropBank's frames and EWT. The graph banks add
irregular verbs. DATA is described in docs/reference/model-card.md. MODEL must give Penn tags.
"""

import csv
import gzip
from dataclasses import replace
from functools import cache
from itertools import chain
from pathlib import Path

import pyarrow as pa
import typer

from raybook.corpus.batch import Batch
from raybook.formats.input.reading import read_batches
from raybook.neural.lemmas import EndingLemmatiser, commonest_lemmas, count_lemmas, with_exceptions
from raybook.parsers.census import Census
from raybook.pipeline.model import Model
from raybook.text.documents import split_documents

VERB_TAGS = ("VB", "VBP", "VBZ", "VBD", "VBN", "VBG")
# EWT splits these, and the tokeniser does not.
CONTRACTIONS = {"wanna": "want", "gonna": "go", "gotta": "get", "dunno": "know", "gimme": "give"}
# The spoken form of -ing, and the k that some verbs gain before an ending.
FURTHER_ENDINGS = [
    *(("VBG", old, new) for old in ("in", "in'") for new in ("", "e")),
    *(("VBG", "cking", "c"), ("VBG", "ying", "ie"), ("VBD", "cked", "c")),
]


@cache
def read_data(data: Path) -> tuple[Batch, Batch, Census]:
    """EWT, the graph banks, and the words of those and of the raw text."""
    ewt = Batch.concatenate(read_batches(data / "ewt" / "train.conllu.gz"))
    paths = [data / "deepbank" / f"{name}.sdp.gz" for name in ("train", "extra", "more")]
    banks = Batch.concatenate(batch for path in paths for batch in read_batches(path))
    texts = (split_documents(it).batch for it in read_batches(data / "raw-text" / "*.txt.gz"))
    tokens = [batch.flat("tokens") for batch in chain([ewt, banks], texts)]
    return ewt, banks, Census.of(pa.concat_arrays(tokens))


def english_lemmatiser(data: Path, tags: tuple[str, ...]) -> EndingLemmatiser:
    ewt, banks, census = read_data(data)
    counted = count_lemmas(ewt, tags, census)
    verb_tags, lemmas = tuple(map(tags.index, VERB_TAGS)), commonest_lemmas(ewt, tags)
    verbs = propbank_verbs(data / "propbank" / "frames.tsv.gz")
    # A base form that is another verb's inflection, as `thought`, is a slip of the tag or lemma.
    of_verbs = {word: lemma for word, lemma in lemmas.items() if word[0] in verb_tags}
    inflected = {form for (_, form), lemma in of_verbs.items() if form != lemma}
    verbs |= (set(of_verbs.values()) - inflected) & set(counted.lexicon.split())
    further = [(tags.index(tag), old, new) for tag, old, new in FURTHER_ENDINGS]
    regular = replace(
        counted,
        exceptions=(),
        alternatives=(*counted.alternatives, *further),
        word_classes=((verb_tags, " ".join(sorted(verbs))),),
    )
    # Where EWT leaves a form that is no verb as it is, the rules and other tags go first.
    doubtful = {
        it for it, lemma in of_verbs.items() if lemma == it[1].lower() and lemma not in verbs
    }
    sound = {word: lemma for word, lemma in lemmas.items() if word not in doubtful}
    known = with_exceptions(regular, sound)
    sound |= {word: lemmas[word] for word in doubtful if known.lemma_of(*word) not in verbs}
    # The banks' tags and lemmas are automatic, so they only fill gaps.
    irregular = {
        (tag, form): lemma
        for (tag, form), lemma in commonest_lemmas(banks, tags).items()
        if tags[tag] in ("VBD", "VBN") and form.islower() and not form.endswith(("ing", "s"))
        if lemma in verbs and known.lemma_of(tag, form) not in verbs
    }
    spoken = {
        (tag, form): lemma
        for tag in (*verb_tags, tags.index("MD"))
        for form, lemma in CONTRACTIONS.items()
    }
    return with_exceptions(regular, irregular | sound | spoken)


def propbank_verbs(path: Path) -> set[str]:
    with gzip.open(path, "rt", encoding="utf-8") as file:
        rows = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        return {verb for row in rows for verb in row["verbs"].split() if verb.isalpha()}


def main(data: Path, model: str, target: str) -> None:
    loaded = Model.load(model)
    lemmatiser = english_lemmatiser(data, tuple(loaded.metadata["steps"][0]["tags"]))
    steps = [lemmatiser if isinstance(it, EndingLemmatiser) else it for it in loaded.steps]
    loaded.with_steps(steps).save(target)


if __name__ == "__main__":
    typer.run(main)
