import pickle
from dataclasses import replace

import pyarrow as pa
import pytest

from raybook.corpus.batch import Batch
from raybook.neural.lemmas import count_lemmas
from raybook.parsers.census import Census

LISTED = {
    "VBD": "looked:look booked:book cooked:cook hooked:hook smoked:smoke joked:joke walked:walk "
    "asked:ask opened:open robbed:rob grabbed:grab tried:try cried:cry went:go",
    "NNS": "dogs:dog Cats:cat owls:owl flies:fly spies:spy mice:mouse DVDs:DVD",
    "NNP": "Marta:Marta Oslo:Oslo",
}
TAGS = tuple(LISTED)


def lemmatiser(text=""):
    rows = []
    for tag, pairs in LISTED.items():
        forms, lemmas = zip(*(pair.split(":") for pair in pairs.split()), strict=True)
        rows.append({"tokens": forms, "lemmas": lemmas, "pos": [tag] * len(forms)})
    return count_lemmas(Batch.from_rows(rows), TAGS, Census.of(pa.array(text.split(), pa.string())))


@pytest.mark.parametrize(
    ("tag", "form", "lemma"),
    [
        ("VBD", "jumped", "jump"),
        ("VBD", "Dried", "dry"),
        ("VBD", "stabbed", "stab"),
        ("VBD", "climbed", "climb"),
        ("VBD", "WENT", "go"),
        ("VBD", "sang", "sang"),
        ("VBD", "fled", "fled"),
        ("NNS", "Ponies", "pony"),
        ("NNS", "jumped", "jumped"),
        ("NNS", "DVDs", "DVD"),
        ("NNP", "Athens", "Athens"),
    ],
)
def test_a_lemma_follows_from_the_tag_and_the_ending(tag, form, lemma):
    assert lemmatiser().lemma_of(TAGS.index(tag), form) == lemma


def test_every_word_of_the_bank_gets_its_own_lemma():
    lemma_of = lemmatiser().lemma_of
    for tag, pairs in enumerate(LISTED.values()):
        for form, lemma in (pair.split(":") for pair in pairs.split()):
            assert lemma_of(tag, form) == lemma


def test_the_words_of_the_bank_settle_a_doubtful_ending():
    assert lemmatiser("provoked").lemma_of(0, "provoked") == "provok"
    assert lemmatiser("provoked provoke provoke").lemma_of(0, "provoked") == "provoke"


@pytest.mark.parametrize(
    ("tag", "form", "lemma"),
    [
        ("VBD", "nodded", "nod"),  # No rule undoubles a d.
        ("VBD", "accused", "accuse"),
        ("NNS", "went", "go"),  # another tag's exception
        ("VBD", "accuses", "accuse"),  # another tag's ending
        ("VBD", "blorked", "blork"),
    ],
)
def test_the_lemmas_of_a_word_class_mend_endings_and_tags(tag, form, lemma):
    chooser = replace(lemmatiser(), word_classes=(((0, 1), "accuse go nod"),))
    assert chooser.lemma_of(TAGS.index(tag), form) == lemma


def test_it_can_be_sent_to_a_worker_after_use():
    used = lemmatiser()
    used.lemma_of(0, "jumped")
    assert pickle.loads(pickle.dumps(used)).lemma_of(0, "jumped") == "jump"
