"""Making an ensemble of trained models."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from raybook.corpus.arrays import Array
from raybook.corpus.batch import Batch
from raybook.errors import UsageError
from raybook.evaluation.metrics import score
from raybook.formats.input.reading import read_batches
from raybook.neural.entity_step import EntityTagger
from raybook.neural.lemmas import EndingLemmatiser
from raybook.neural.step import NetworkScorer
from raybook.parsers.ensemble.steps import Ballot, Proposal, Vote
from raybook.parsers.ensemble.tuning import Voting, equal_voting, tune
from raybook.pipeline.bundled import model_url
from raybook.pipeline.model import Model, check_target
from raybook.pipeline.runner import Pipeline
from raybook.steps.base import Step
from raybook.storage import Url, locate
from raybook.training.data import TrainingSource


class Ensemble(NamedTuple):
    model: Model
    voting: Voting
    member_scores: Sequence[float]  # LF on dev, if there is one


def run_ensemble(
    members: Sequence[Url],
    target: Url,
    dev: Url | None,
    encoding: str | None = None,
    soft: bool = False,
) -> Ensemble:
    """From the user's files to a stored model."""
    if len(members) < 2:
        raise UsageError("An ensemble needs at least two models. Name more.")
    if any(locate(model_url(member)) == locate(target) for member in members):
        raise UsageError(f"{target} is one of the members, and would be lost. Choose another name.")
    check_target(target)
    models, gold = [Model.load(member) for member in members], None
    for member, model in zip(members, models, strict=True):
        if soft and not _is_network(model):
            raise UsageError(
                f"--soft needs each arc's chance, which {member} does not give. Name only models "
                "trained with --scorer neural, or leave --soft out."
            )
    if dev is not None:
        gold = TrainingSource(dev).whole(read_batches(dev, encoding=encoding))
    ensemble = build_ensemble(models, gold, soft)
    ensemble.model.save(target)
    return ensemble


def build_ensemble(members: Sequence[Model], dev: Batch | None, soft: bool = False) -> Ensemble:
    if dev is None:
        voting = equal_voting(len(members), soft)
        return Ensemble(combine(members, voting), voting, ())
    graphs = ballots = [Pipeline(member).parse(dev).batch for member in members]
    if soft:
        ballots = [Pipeline(_proposing(member)).parse(dev).batch for member in members]
    voting = tune(ballots, dev, soft)
    model = combine(members, voting)
    scores = score([dev], [Pipeline(model).parse(dev).batch]).as_dict()
    alone = [score([dev], [own]).as_dict()["LF"] for own in graphs]
    return Ensemble(Model(model.metadata | {"dev": scores}, model.arrays), voting, alone)


def combine(members: Sequence[Model], voting: Voting) -> Model:
    """One model that holds the members. Those without weight are left out, to save their time."""
    voters = [member for member, weight in zip(members, voting.weights, strict=True) if weight]
    voters = list(map(_proposing, voters)) if voting.soft else voters
    steps: list[Step] = []
    arrays: dict[str, Array] = {}
    sources: list[dict[str, Any]] = []
    for number, member in enumerate(voters, 1):
        own = (*member.steps, Ballot(name="ballot"))
        steps += (replace(step, name=f"{number}/{step.name}") for step in own)
        arrays |= {f"{number}/{name}": array for name, array in member.arrays.items()}
        sources += [
            source for source in member.metadata.get("sources", ()) if source not in sources
        ]
    shares = tuple(filter(None, voting.weights))
    steps.append(Vote(name="vote", shares=shares, threshold=voting.threshold, soft=voting.soft))
    options = {"parser": "ensemble", "members": [m.metadata.get("options", {}) for m in voters]}
    return Model.of(steps, arrays, sources=sources, options=options, epoch=0, dev=None)


def _is_network(model: Model) -> bool:
    is_ensemble = isinstance(model.steps[-1], Vote)
    return isinstance(model.steps[0], NetworkScorer) and not is_ensemble


def _proposing(member: Model) -> Model:
    """The network without its decoder. Its lemmas and entities stay."""
    network, *others = member.steps
    kept = [it for it in others if isinstance(it, EndingLemmatiser | EntityTagger)]
    notes = {key: member.metadata[key] for key in ("sources", "options") if key in member.metadata}
    return Model.of((network, *kept, Proposal(name="proposal")), member.arrays, **notes)
