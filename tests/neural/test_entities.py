"""Parsing with an entity branch, which needs no PyTorch. `tests/with_torch` trains one."""

from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import raybook
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTIONS
from raybook.neural.entities.calibration import calibrated, fit_calibration
from raybook.neural.entities.crf import FoundSpans, likely_spans, marginals, tag_count
from raybook.neural.entities.labels import allowed_tags, with_labelled_types
from raybook.neural.heads.entities import EntityHead, merged
from raybook.pipeline.model import Model
from raybook.pipeline.tensor_file import TensorFile, write_tensors
from raybook.steps.analysis import Analysis
from raybook.training.ensemble import build_ensemble
from tests.pipeline.test_model import changed

STORED = Path(__file__).parents[1] / "stored"
TINY = STORED / "3" / "entities.model"
TAGS = ["O", *(position + name for position in "BIES" for name in "ab")]


def spans_of(tags):
    """None if the tags are ill-formed."""
    spans, start = [], None
    for place, tag in enumerate(tags):
        if (start is not None) != (tag[0] in "IE"):
            return None
        if start is not None and tag[1] != tags[start][1]:
            return None
        start = place if tag[0] in "BS" else start
        if tag[0] in "ES":
            spans.append((start, place + 1, "ab".index(tag[1])))
            start = None
    return spans if start is None else None


def enumerated(scores, allowed):
    """The probability of each word's tags, and of each span."""
    by_tag, by_span = np.zeros(scores.shape), Counter()
    for numbers in product(range(len(TAGS)), repeat=len(scores)):
        spans, chosen = spans_of([TAGS[it] for it in numbers]), (range(len(scores)), numbers)
        if spans is not None and allowed[chosen].all():
            by_tag[chosen] += (weight := np.exp(scores[chosen].sum(dtype=float)))
            by_span.update(dict.fromkeys(spans, weight))
    total = by_tag[0].sum()
    return by_tag / total, {span: weight / total for span, weight in by_span.items()}


@pytest.mark.parametrize("seed", range(8))
def test_the_crf_agrees_with_enumeration(seed):
    rng, offsets = np.random.default_rng(seed), np.int32([0, 1, 1, 5])
    scores = rng.normal(0, 2, (5, tag_count(2))).astype("f4")
    allowed = rng.random(scores.shape) < 0.7
    allowed[:, 0], expected = True, {}
    for words in (slice(0, 1), slice(1, 5)):
        by_tag, _ = enumerated(scores[words], allowed[words])
        assert np.allclose(marginals(scores, offsets, allowed)[words], by_tag, atol=1e-3)
        _, by_span = enumerated(scores[words], np.ones_like(allowed))
        for (start, end, kind), share in by_span.items():
            other = by_span[start, end, 1 - kind]
            if share + other > 0.5 and share > other:
                expected[words.start + start, words.start + end, kind] = share
    found = {
        tuple(span): share for *span, share in zip(*likely_spans(scores, offsets), strict=True)
    }
    assert found == pytest.approx(expected, abs=1e-3)


def test_extreme_scores_in_a_long_sentence_do_not_overflow():
    scores = np.random.default_rng(0).normal(0, 100, (2000, tag_count(3))).astype("f4")
    only_outside = np.zeros(scores.shape, bool)
    only_outside[:, 0] = True
    assert np.allclose(marginals(scores, np.int32([0, 2000])).sum(axis=1), 1)
    assert np.allclose(marginals(scores, np.int32([0, 2000]), only_outside), only_outside)


def labelled(tokens, types, *spans):
    mentions = [{"start": a, "end": b, "type": name, "kind": "name"} for a, b, name in spans]
    return with_labelled_types(Batch.from_rows([{"tokens": tokens, MENTIONS: mentions}]), types)


def test_labels_leave_open_what_their_file_does_not_know():
    first = labelled(list("wxyz"), "a", (1, 4, "a"))
    second = labelled(list("wx"), "ab", (0, 1, "a|b"))
    allowed = allowed_tags(Batch.concatenate([first, second]), ("a", "b"))
    assert [" ".join(np.array(TAGS)[word]) for word in allowed] == [
        *("O Bb Ib Eb Sb", "Ba", "Ia", "Ea"),
        *("Sa Sb", "O"),
    ]


def test_a_later_branch_replaces_its_types_and_the_doubtful_mentions_that_it_overlaps():
    analysis = Analysis(Batch.from_rows([{"tokens": ["w"] * 3}, {"tokens": ["w"] * 5}]))

    def column(types, *spans):
        found = FoundSpans(*np.int32(spans).T.copy(), np.full(len(spans), 0.8, "f4"))
        return EntityHead().decode(analysis, types, found)

    earlier = column(("ORG", "DATE", "GPE"), (0, 2, 0), (2, 3, 2), (3, 4, 1), (5, 6, 0), (7, 8, 1))
    new = column(("DRUG", "GPE"), (1, 2, 0), (4, 5, 0), (6, 8, 0))
    both = merged(analysis.words.offsets, new, earlier, ("DRUG", "GPE"), {"ORG": 0.9, "DATE": 0.7})
    assert [
        [(it["start"], it["end"], it["type"]) for it in sentence] for sentence in both.to_pylist()
    ] == [[(1, 2, "DRUG")], [(0, 1, "DATE"), (1, 2, "DRUG"), (2, 3, "ORG"), (4, 5, "DATE")]]


def test_the_metric_counts_only_the_labelled_types():
    gold = labelled(list("wxyz"), "abc", (0, 1, "a|b"), (1, 2, "c"))
    parsed = labelled(list("wxyz"), "", (0, 1, "b"), (1, 3, "c"), (3, 4, "unlabelled"))
    assert EntityHead().metric(gold, parsed) == 0.5


def test_calibration_mends_overconfidence():
    rng = np.random.default_rng(0)
    odds = rng.normal(1, 1.2, 20_000)
    true, claimed = (1 / (1 + np.exp(-scale * odds)) for scale in (1, 2))
    table = fit_calibration(claimed.astype("f4"), rng.random(len(true)) < true)
    assert abs(calibrated(claimed.astype("f4"), table) - true).mean() < 0.015
    unfitted = fit_calibration(np.zeros(0, "f4"), np.zeros(0, bool))
    assert calibrated(np.float32([0, 0.3, 1]), unfitted) == pytest.approx([0, 0.3, 1], abs=0.01)


def mentions(model, tokens):
    """As the steps leave them."""
    analysis = Analysis(Batch.from_rows([{"tokens": sentence} for sentence in tokens]))
    for step in model.steps:
        step.apply(analysis, model.arrays)
    return analysis.result()[MENTIONS].to_pylist()


@pytest.fixture(scope="module")
def sentences():
    return raybook.read(TINY.with_suffix(".parquet"))["tokens"].to_pylist()


def test_a_stored_branch_gives_the_mentions_that_it_did(sentences):
    def found(rows):
        kept = ("start", "end", "kind", "type", "score")
        return [[[it[key] for key in kept] for it in row] for row in rows]

    then = found(raybook.read(TINY.with_suffix(".parquet"))["mentions"].to_pylist())
    assert any(then)
    assert found(mentions(Model.load(TINY), sentences)) == then


def test_mentions_depend_on_their_own_sentence_alone(sentences):
    model, sentences = Model.load(TINY), [*sentences, []]
    alone = [mentions(model, [sentence])[0] for sentence in sentences]
    order = np.random.default_rng(0).permutation(200 * len(sentences)) % len(sentences)
    assert mentions(model, [sentences[it] for it in order]) == [alone[it] for it in order]


def test_an_ensemble_has_the_mentions_of_a_member_with_entities(sentences):
    with_entities, without = Model.load(TINY), Model.load(STORED / "1" / "neural.model")
    assert mentions(without, sentences) == [None] * len(sentences)
    ensemble = build_ensemble([without, with_entities], None).model
    assert mentions(ensemble, sentences) == mentions(with_entities, sentences)


@pytest.mark.parametrize("fields", [{"states": 8}, {"units": 0}, {"types": []}], ids=str)
def test_a_branch_that_does_not_fit_is_refused(tmp_path, fields):
    model = Model.load(TINY)
    metadata = changed(model, "entities", **fields)
    write_tensors(tmp_path / "odd", "model", 1, TensorFile(metadata, model.arrays))
    with pytest.raises(raybook.ModelError, match="odd"):
        raybook.load(tmp_path / "odd")
