from collections import Counter

import jsonschema
import numpy as np
import pytest
from typer.testing import CliRunner

import raybook
from raybook.cli.main import app
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTIONS, QUOTATIONS
from raybook.evaluation.metrics import score
from raybook.formats.input.reading import read_batches
from raybook.parsers.ensemble.steps import Vote
from raybook.parsers.ensemble.tuning import Voting, equal_voting, tune
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.pipeline.tensor_file import TensorFile, read_envelope, write_tensors
from raybook.steps.analysis import Analysis
from raybook.training.ensemble import combine, run_ensemble
from tests.pipeline.test_model import SCHEMA, changed
from tests.stored.test_stored_files import STORED


def random_graph(rng, length, density=0.4):
    pairs = np.argwhere(rng.random((length, length)) < density).tolist()
    return {
        "tokens": ["word"] * length,
        "frames": rng.choice(list("xyz"), length).tolist(),
        "arcs": [{"head": h, "dependent": d, "label": rng.choice(list("ABC"))} for h, d in pairs],
        "tops": np.flatnonzero(rng.random(length) < density / 2).tolist(),
    }


def voted(ballots, weights, threshold):
    analysis = Analysis(ballots[0])
    analysis.ballots = [ballot for ballot, weight in zip(ballots, weights, strict=True) if weight]
    Vote(name="vote", shares=tuple(filter(None, weights)), threshold=threshold).apply(analysis, {})
    return analysis.result()


def plain_count(votes, weights):
    """For each question, the winning answer and the weight of all who answered."""
    tallies, supports = {}, Counter()
    for answers, weight in zip(votes, weights, strict=True):
        for question, answer in answers:
            tallies.setdefault(question, Counter())[answer] += weight
        supports.update(dict.fromkeys((question for question, _ in answers), weight))
    return {q: (max(tally, key=tally.get), supports[q]) for q, tally in sorted(tallies.items())}


@pytest.mark.parametrize("seed", range(20))
def test_voting_equals_a_plain_count(seed):
    rng = np.random.default_rng(seed)
    weights, lengths = rng.integers(1, 4, 1 + seed % 5).tolist(), rng.integers(0, 6, 12).tolist()
    threshold = int(rng.integers(sum(weights))) + 1
    members = [[random_graph(rng, n, 0.4 * (seed > 0)) for n in lengths] for _ in weights]
    result = voted([Batch.from_rows(rows) for rows in members], weights, threshold)
    for found, *rows in zip(result.rows.to_pylist(), *members, strict=True):
        arcs = [[((a["head"], a["dependent"]), a["label"]) for a in row["arcs"]] for row in rows]
        assert [(a["head"], a["dependent"], a["label"], a["score"]) for a in found["arcs"]] == [
            (*pair, label, pytest.approx(weight / sum(weights)))
            for pair, (label, weight) in plain_count(arcs, weights).items()
            if weight >= threshold
        ]
        frames = plain_count([list(enumerate(row["frames"])) for row in rows], weights)
        assert found["frames"] == [frame for frame, _ in frames.values()]
        each = plain_count([[(top, top) for top in row["tops"]] for row in rows], weights)
        favourite = plain_count([[("top", top) for top in row["tops"]] for row in rows], weights)
        tops = {top for top, weight in (*each.values(), *favourite.values()) if weight >= threshold}
        assert found["tops"] == sorted(tops)


def test_tuning_finds_the_members_to_trust():
    rng = np.random.default_rng(0)
    rows = [random_graph(rng, 5) for _ in range(200)]

    def member(errors):
        return Batch.from_rows([random_graph(rng, 5) if rng.random() < errors else r for r in rows])

    gold, ballots = Batch.from_rows(rows), [member(1)] * 3 + [member(0.2) for _ in range(3)]

    def lf(batch):
        return score([gold], [batch]).as_dict()["LF"]

    weights, threshold, _ = tune(ballots, gold)
    tuned = lf(voted(ballots, weights, threshold))
    assert tuned > max(map(lf, [*ballots, voted(ballots, *equal_voting(6)[:2])])) + 0.05
    assert tuned == max(lf(voted(ballots, weights, bar + 1)) for bar in range(sum(weights)))


@pytest.fixture(scope="module")
def bank(sample):
    return Batch.concatenate(read_batches(sample))


def graphs(model, batch):
    """Without mentions and speakers, which come from a lighter member if only that has any."""
    rows = Pipeline(model).parse(batch).batch.rows.drop_columns(MENTIONS).to_pylist()
    for row in rows:
        row[QUOTATIONS] = [(it["start"], it["end"]) for it in row[QUOTATIONS]]
    return [row | {"arcs": [list(arc.values())[:3] for arc in row["arcs"]]} for row in rows]


def test_members_do_not_disturb_each_other_however_they_nest(model_path, bank):
    small, bundled, raw = (
        Model.load(model_path),
        Model.load("en"),
        bank.replace(pos=None, lemmas=None),
    )
    inner = combine([bundled, small], Voting((1, 2), 2))
    assert graphs(inner, raw) == graphs(small, raw) != graphs(bundled, raw)
    assert graphs(combine([bundled, inner], Voting((1, 2), 2)), raw) == graphs(small, raw)
    assert graphs(combine([inner, bundled], Voting((1, 2), 2)), raw) == graphs(bundled, raw)


@pytest.mark.parametrize("tuned", [False, True])
def test_the_command_stores_a_model_like_any_other(model_path, sample, tmp_path, tuned):
    target = tmp_path / "ensemble"
    words = ["ensemble", model_path, "en", "--model", target, *["--dev", sample] * tuned]
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert f"Stored the ensemble in {target}" in result.stdout
    jsonschema.validate(read_envelope(target, "model"), SCHEMA)
    model, scores = (
        Model.load(target),
        raybook.evaluate(sample, raybook.load(target)(raybook.read(sample))),
    )
    if tuned:
        alone = raybook.evaluate(sample, raybook.load(model_path)(raybook.read(sample)))
        assert model.metadata["dev"]["LF"] == scores["LF"] >= alone["LF"]
    else:
        assert (model.steps[-1].shares, model.metadata["dev"]) == ((1, 1), None)


@pytest.mark.parametrize(
    ("name", "fields", "message"),
    [
        ("2/pages", {"bits": 24}, "2/pages.weights is not"),
        ("vote", {"shares": [1, 1, 1]}, "damaged"),
        ("vote", {"shares": [1]}, "damaged"),
        ("vote", {"threshold": 0}, "a threshold of 0"),
    ],
)
def test_an_inconsistent_ensemble_is_refused(model_path, tmp_path, name, fields, message):
    model = combine([Model.load(model_path)] * 2, equal_voting(2))
    write_tensors(
        tmp_path / "odd", "model", 1, TensorFile(changed(model, name, **fields), model.arrays)
    )
    with pytest.raises(raybook.ModelError, match=message):
        raybook.load(tmp_path / "odd")


def test_mistakes_are_named_and_lose_nothing(model_path, sample, tmp_path):
    notes, target, both = tmp_path / "notes.txt", tmp_path / "ensemble", [model_path, "en"]
    notes.write_text("Keep this.")
    for arguments, message in [
        (([model_path], target, None), "at least two"),
        ((both, model_path, None), "one of the members"),
        ((both, notes, None), "exists and is no model"),
        (([model_path, sample], target, None), "not a raybook model"),
        ((both, target, notes), "has no arcs"),
    ]:
        with pytest.raises(raybook.RaybookError, match=message):
            run_ensemble(*arguments)
    assert notes.read_text() == "Keep this."
    assert not target.exists()


@pytest.mark.parametrize("seed", range(5))
def test_soft_voting_keeps_the_arcs_whose_mean_chance_is_enough(seed):
    rng, weights, chances = np.random.default_rng(seed), (3, 2), Counter()
    graphs = [random_graph(rng, 6) for _ in weights]
    for graph, weight in zip(graphs, weights, strict=True):
        for arc in graph["arcs"]:
            arc["score"] = rng.choice([-1.9, -0.5, 0.3, 2.0, 1e30])
            chances[arc["head"], arc["dependent"]] += weight / 5 / (1 + np.exp(-arc["score"]))
    analysis = Analysis(Batch.from_rows(graphs[:1]))
    analysis.ballots = [Batch.from_rows([graph]) for graph in graphs]
    Vote(name="vote", shares=weights, threshold=2, soft=True).apply(analysis, {})
    found = analysis.result().flat("arcs").to_pylist()
    assert {(arc["head"], arc["dependent"]): arc["score"] for arc in found} == pytest.approx(
        {pair: chance for pair, chance in chances.items() if chance >= 0.4}, abs=1e-3
    )


@pytest.mark.parametrize("tuned", [False, True])
def test_a_network_that_votes_softly_with_itself_finds_its_likely_arcs(sample, tmp_path, tuned):
    network, path = STORED / "neural.model", tmp_path / "soft.model"
    arguments = [network, network, "--soft", "--model", path, *["--dev", sample] * tuned]
    assert CliRunner().invoke(app, ["ensemble", *map(str, arguments)]).exit_code == 0
    jsonschema.validate(read_envelope(path, "model"), SCHEMA)
    alone, together = (raybook.load(it)(raybook.read(sample)) for it in (network, path))
    assert raybook.evaluate(alone, together)["LF"] > 0.9


def test_soft_voting_refuses_a_member_without_chances(tmp_path):
    for name in ("book.model", "ensemble.model"):
        with pytest.raises(raybook.UsageError, match=f"--soft needs .*{name}"):
            run_ensemble([STORED / "neural.model", STORED / name], tmp_path / "m", None, soft=True)
