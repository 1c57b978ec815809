"""The models that come with raybook."""

import shutil

import pytest

import raybook
from raybook.pipeline.bundled import FORMER_DEFAULTS, bundled
from raybook.pipeline.model import Model


@pytest.mark.parametrize(
    ("name", "least", "megabytes"),
    [("en", 0.92, 25), ("en-small", 0.895, 25), ("en-fast", 0.865, 20), ("en-1", 0.91, 20)],
)
def test_they_are_small_and_accurate(name, least, megabytes, data):
    gold = raybook.read(data / "deepbank" / "dev.sdp.gz")
    assert raybook.evaluate(gold, raybook.load(name)(gold))["LF"] >= least
    assert bundled(name).stat().st_size <= megabytes * 1e6


def test_released_models_have_not_changed():
    """Job records hold these fingerprints."""
    for fingerprint, name in (FORMER_DEFAULTS | {"7a52d773bb927dbe": "en-fast"}).items():
        assert Model.load(name).fingerprint == fingerprint


@pytest.mark.parametrize("name", ["en-1", "en-small"])
def test_a_newer_name_does_not_hide_a_file(name, model_path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(model_path, name)
    assert Model.load(name).fingerprint == Model.load(model_path).fingerprint


@pytest.mark.parametrize("recase", [str, str.upper, str.title, str.lower])
@pytest.mark.parametrize(
    ("text", "subject", "verb", "thing"),
    [
        ("Heavy snow closes mountain schools.", "snow", "closes", "schools"),
        ("The airline cancels morning flights.", "airline", "cancels", "flights"),
        ("Dogs chase cats", "Dogs", "chase", "cats"),
    ],
)
def test_the_default_finds_subject_and_object_in_any_case(recase, text, subject, verb, thing):
    [graph] = raybook.load()(recase(text))
    subject, verb, thing = map(recase, (subject, verb, thing))
    assert {(verb, "ARG1", subject), (verb, "ARG2", thing)} <= set(graph.triples())


def test_the_default_gives_penn_tags_and_lemmas():
    [graph] = raybook.load()("Yesterday, the miller's children ate better loaves.")
    assert " ".join(graph.pos) == "NN , DT NN POS NNS VBD JJR NNS ."
    assert [graph.lemmas[place] for place in (5, 6, 7)] == ["child", "eat", "good"]


@pytest.mark.parametrize(
    ("sentence", "lemma"),
    [
        ("She nodded.", "nod"),
        ("They accused him.", "accuse"),
        ("He fled the town.", "flee"),
        ("We recycled the glass.", "recycle"),
        ("She mimicked him.", "mimic"),
    ],
)
@pytest.mark.parametrize("name", ["en", "en-small"])
def test_a_verbs_lemma_is_a_real_word(parsers, name, sentence, lemma):
    assert parsers[name](sentence)[0].lemmas[1] == lemma


@pytest.fixture(scope="module")
def parsers():
    return {name: raybook.load(name) for name in ("en", "en-small")}


@pytest.mark.parametrize("recase", [str, str.upper, str.lower])
@pytest.mark.parametrize("name", ["en", "en-small"])
def test_names_and_values_are_found_in_any_case(parsers, name, recase):
    [graph] = parsers[name](recase("John Miller said that IBM paid $4 million in Japan last year."))
    assert [(it.start, it.end, it.kind, it.type) for it in graph.mentions] == [
        (0, 2, "name", "PERSON"),
        (4, 5, "name", "ORG"),
        (6, 9, "value", "MONEY"),
        (10, 11, "name", "GPE"),
        (11, 13, "value", "DATE"),
    ]
