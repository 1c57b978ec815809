"""Text from PDFs, forms, courts and phones: how it is cut, and what a model reads of it."""

import random

import pytest

from raybook.corpus.batch import Batch
from raybook.text.normalisation import Normalised, plain_tokens
from raybook.text.shapes import Shapes
from tests.text.splitting import split, words


def as_read(text, **options):
    """The tokens that a model gets, with a bar between sentences."""
    sentences = Normalised(split(text).batch, **options).batch["tokens"].to_pylist()
    return " | ".join(" ".join(filter(None, tokens)) for tokens in sentences)


@pytest.mark.parametrize(
    "mark", ["", "ʼ", "′", "´", "`", " ", " '", "' ", '"', "\x92", "\ufffd", "â€™"]
)
def test_a_negation_without_a_plain_apostrophe(mark):
    assert as_read(f"It didn{mark}t come.") == "It did n't come ."


READINGS = {
    "I cant go, and they WONT.": "I ca n't go , and they WO N'T .",
    "Im sure theyre late.": "I 'm sure they 're late .",
    "As was his wont, he sent an IM about its cant_go flag.": None,
    "The cookʼs hat.": "The cook 's hat .",
    # Hyphens
    "They ap-\nproved it.": "They approved it .",
    "They ap‐\r\n  proved it.": "They approved it .",
    "They dis- missed it.": "They dismissed it .",
    "They re\xad\njected it.": "They rejected it .",
    "THEY AP-\nPROVED IT.": "THEY APPROVED IT .",
    "It deglyco-\nsylates them.": "It deglycosylates them .",
    "A well-\nknown Anglo-\nSaxon king.": "A well - known Anglo - Saxon king .",
    "Both pre- and post-war.": "Both pre - and post - war .",
    "I went home- it rained.": "I went home - it rained .",
    # Ligatures and invisible characters
    "The oﬃcer veriﬁ ed the ﬁle.": "The officer verified the file .",
    "They dis\xadcovered a le\u200bak.": "They discovered a leak .",
    "He waved\u2060—and \u2060left.\u2060 Rain fell.": "He waved — and left . | Rain fell .",
    "One\u200btwo 𝐛𝐨𝐥𝐝.": "One two bold .",
    # Labels and addressees
    "RESULTS: It worked.": "It worked .",
    "Materials and methods: We dug.": "We dug .",
    "CONCLUSIONS/SIGNIFICANCE It worked.": "It worked .",
    "Hypothesis: It works.": None,
    "Police: Man stole car": None,
    "Patient-led care works.": None,
    "@shop @help my parcel broke": "my parcel broke",
    "RT @news: Rain fell": "Rain fell",
    "@ann @shop lost my parcel": "@shop lost my parcel",
    "@shop did you get it?": "did you get it ?",
    "@ann @bob": None,
    # References
    "Lee et al. [3, 5-7] found it [8], [9].": "Lee found it .",
    "Lee (2019) showed it.": "Lee showed it .",
    "Okafor et al. [3] showed it.": "Smith showed it .",
    "It is proved in [3].": None,
    "It harms cells.14,15 Salt does,3,4 and so does fat.16": (
        "It harms cells . | Salt does , and so does fat ."
    ),
    "It harms cells¹² and tissue3,4 too.": "It harms cells and tissue too .",
    "See page.12 Then open libc.so.6": None,
    '<p>It dries [<xref ref-type="bibr">1</xref>–<xref ref-type="bibr">3</xref>].': "It dries .",
    '<p>See <xref ref-type="fig">Figure 1</xref> on soil<sup>2</sup>.': "See Figure 1 on soil .",
    # Items
    "We (1) dug, (2) sowed and (3) reaped.": "We dug , sowed and reaped .",
    "You shall not: (a) dig; or (b) sow.": "You shall not dig , or sow .",
    "It has two aims: i) speed and ii) ease.": "It has two aims : speed and ease .",
    "Ann (54) and Bob (61) left.": None,
    "Paragraphs (a) and (b) apply to section 5(c) too.": None,
    # Law
    "She cited Fed. R. Civ. P. 12(b)(6) twice.": "She cited Section 12 twice .",
    "The rule in 3 F. Supp. 3d 77 (D. Mass. 2018) binds us.": "The rule in Section 77 binds us .",
    "Roe v. Doe, 9 F.3d 10, 12 (9th Cir. 1993), binds us.": "Roe v. Doe binds us .",
    "They blamed the Fed. Rates rose.": "They blamed the Fed . | Rates rose .",
    # Letters and lines
    "She had hepatitis A. Doctors came.": "She had hepatitis A . | Doctors came .",
    "It was kept at 4 °C. Samples froze.": "It was kept at 4 ° C . | Samples froze .",
    "We met John F. Little and the poet J. Keats.": "We met John F. Little and the poet J. Keats .",
    "They accused the\nUnited Provinces.": "They accused the United Provinces .",
    "Two men arrested\nPolice came.": "Two men arrested | Police came .",
}


@pytest.mark.parametrize("text", READINGS)
def test_what_the_model_reads(text):
    assert as_read(text) == (READINGS[text] or words(text, "none"))


def test_tokens_keep_their_spelling_in_any_mixture():
    rng = random.Random(0)
    parts = [part for text in READINGS if "<" not in text for part in text.split(" ")]
    texts = [" ".join(rng.choices(parts, k=rng.randint(1, 12))) for _ in range(1500)]
    sentences = split(*texts, markup="none").batch
    for row in sentences.rows.to_pylist():
        spans = zip(row["starts"], row["ends"], strict=True)
        assert [row["text"][start:end] for start, end in spans] == row["tokens"]
    together = Normalised(sentences, folds_case=True).batch["tokens"].to_pylist()
    for number in range(0, len(sentences), 9):
        alone = Normalised(sentences.slice(number, 1), folds_case=True)
        assert alone.batch["tokens"].to_pylist() == [together[number]]


def test_no_repair_reaches_into_the_next_document():
    assert split("They ap-", " proved it.").batch["tokens"].to_pylist()[0] == ["They", "ap", "-"]


def test_shapes():
    batch = split("@ann: NASA met Mr. Lee et al. (iv) [3,4] in 2019 — A § x.", "Go").batch
    shapes = Shapes.of(batch, batch.flat("starts").to_numpy() < 0)
    assert shapes.text == "\n@:UwDTew(a)[1]w9-A~a.\nT\n"


@pytest.mark.parametrize(
    ("text", "folded"),
    [
        ("POLICE ARREST TWO MEN IN PARIS", "Police arrest two men in Paris"),
        ("Storm Closes Roads in Paris", "Storm closes roads in Paris"),
        ("John Reed left Acme Holdings", None),
    ],
)
def test_headlines_are_folded_on_request(text, folded):
    assert (as_read(text), as_read(text, folds_case=True)) == (text, folded or text)


def test_tokens_without_offsets_are_read_as_given():
    given = Batch.from_rows([{"tokens": ["RESULTS", ":", "It", "ﬁts"]}])
    mixed = Batch.concatenate([given, split("RESULTS: It ﬁts").batch])
    assert plain_tokens(mixed).to_pylist()[3::4] == ["ﬁts", "fits"]
    assert Normalised(mixed).batch["tokens"].to_pylist()[1] == ["", "", "It", "fits"]
