"""A training job, from the user's files to a stored model."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from fsspec.implementations.local import LocalFileSystem

from raybook.cluster.connection import is_private
from raybook.cluster.training_launch import ScalingConfig, launcher
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTIONS
from raybook.errors import InputError, ModelError, UsageError
from raybook.formats.input.companion import with_companion
from raybook.formats.input.reading import read_batches
from raybook.neural.heads.entities import EntityHead
from raybook.neural.step import require_torch
from raybook.parsers.ensemble.steps import Vote
from raybook.parsers.options import Options
from raybook.pipeline.model import Model, check_target
from raybook.progress import ProgressCallback
from raybook.storage import Url, locate, name_of
from raybook.training.bank import MOST_HELD, Bank
from raybook.training.checkpoint import Checkpoint, State, digest, holds_whole_epochs
from raybook.training.data import MAX_TRAINING_TOKENS, OF_ENTITIES, ONCE, TrainingSource
from raybook.training.entity_data import read_entities
from raybook.training.shards import TrainingShard, find_shards
from raybook.training.sources import sources_of
from raybook.training.stages import build_stages, entity_state, has_entities, load_network
from raybook.training.trainer import Trainer


def run_training(
    sources: Sequence[Url],
    target: Url,
    dev: Url | None,
    options: Options,
    *,
    tags_from: Sequence[Url] = (),
    entities_from: Sequence[Url] = (),
    weights: Mapping[Url, float | Sequence[float]] | None = None,
    companion: Url | None = None,
    dev_companion: Url | None = None,
    address: str | None = None,
    encoding: str | None = None,
    callback: ProgressCallback | None = None,
) -> dict[str, Any]:
    """Train, store the model at `target`, and return what it says of its training."""
    if entities_from:
        _check_entity_options(options, has_graphs=bool(sources), has_tags=bool(tags_from))
    elif not sources:
        raise UsageError("Give at least one graph bank to train on, or --entities-from.")
    if (companion or dev_companion) and not options.reads_trees:
        raise UsageError(
            "The trees of a companion file are used only with --trees given or "
            "--parser synchronous. Add one."
        )
    if dev_companion and dev is None:
        raise UsageError("--dev-companion holds the trees of --dev. Give that too.")
    listed = sources_of(sources, tags_from, weights or {}, entities_from)
    if options.scorer != "neural" and not all(source.graphs for source in listed):
        raise UsageError("--tags-from a corpus that is not in TRAIN needs --scorer neural.")
    check_target(target)

    # Every checkpoint stays until the model is stored.
    with ExitStack() as checkpoints:
        job = _Job(target, options, address, encoding, callback or ProgressCallback(), checkpoints)
        start = load_network(options.start_from) if options.start_from and entities_from else None
        if start and not sources and isinstance(start.steps[-1], Vote):
            raise UsageError(
                "An ensemble has no one trunk. Add the entities to one of its members."
            )
        entities = job.read_entities([it for it in listed if it.teaches == OF_ENTITIES])
        model = start
        if sources:
            banks = [source for source in listed if source not in entities]
            model = job.train_graphs(banks, dev, companion, dev_companion)
        assert model is not None
        if entities:
            model = job.train_entities(model, start, entities, None if sources else dev)
        elif options.start_from and has_entities(load_network(options.start_from)):
            job.callback.notice(
                "The new model has no entities, since those of --start-from fit only its own "
                "trunk. Add --entities-from to train them again."
            )
        model.save(target)
    return {name: model.metadata[name] for name in ("options", "sources", "epoch", "dev")}


@dataclass
class _Job:
    target: Url
    options: Options
    address: str | None
    encoding: str | None
    callback: ProgressCallback
    checkpoints: ExitStack

    def train_graphs(
        self,
        sources: Sequence[TrainingSource],
        dev: Url | None,
        companion: Url | None,
        dev_companion: Url | None,
    ) -> Model:
        options, encoding, callback = self.options, self.encoding, self.callback
        callback.stage("Reading the graph bank")
        dev_bank = None
        if dev is not None:
            whole = TrainingSource(dev).whole(read_batches(dev, encoding=encoding))
            [dev_bank] = with_companion([whole], dev_companion, encoding)
        url = _checkpoint_url(self.target)
        may_stream = not (companion or holds_whole_epochs(url))
        shards = _shards(sources, options, self.address, callback) if may_stream else {}
        bank, sizes = _read(sources, shards, companion, encoding)
        sentences = bank.sentences()
        if not len(sentences.flat("arcs")):
            raise InputError(
                f"No sentence of up to {MAX_TRAINING_TOKENS} tokens has an arc to learn."
            )
        self._announce(bank)
        notes = [(it.weights, sizes[it]) for it in sources if it.weights != ONCE or it in shards]
        checkpoint = Checkpoint(url, options, digest({"train": sentences, "dev": dev_bank}, notes))
        state = _resumed(checkpoint, callback)
        state = state or State(build_stages(options, sentences, bank.census()))
        trainer = Trainer(bank, dev_bank, options, state, callback, checkpoint.save)
        del bank, sentences
        return self._run(trainer, state, checkpoint, _described(sources, sizes))

    def read_entities(self, sources: Sequence[TrainingSource]) -> dict[TrainingSource, Batch]:
        if sources:
            self.callback.stage("Reading the entities")
        return {it: read_entities(it.url, self.encoding, self.callback.notice) for it in sources}

    def train_entities(
        self,
        model: Model,
        start: Model | None,
        files: Mapping[TrainingSource, Batch],
        dev: Url | None,
    ) -> Model:
        options, callback, bank = self.options, self.callback, Bank()
        dev_bank = None if dev is None else read_entities(dev, self.encoding, callback.notice)
        for source, own in files.items():
            bank.hold(source, own)
        sentences = bank.sentences()
        if not len(sentences.flat(MENTIONS)):
            raise InputError(f"No sentence of up to {MAX_TRAINING_TOKENS} tokens has an entity.")
        self._announce(bank)
        sizes = {source: len(own) for source, own in files.items()}
        notes = [model.fingerprint, *((it.weights, sizes[it]) for it in files)]
        data = digest({"train": sentences, "dev": dev_bank}, notes)
        checkpoint = Checkpoint(_checkpoint_url(self.target, ".entities"), options, data)
        state = _resumed(checkpoint, callback) or entity_state(model, sentences, options, start)
        trainer = Trainer(bank, dev_bank, options, state, callback, checkpoint.save)
        described = [*model.metadata.get("sources", ()), *_described(list(files), sizes)]
        trained = self._run(trainer, state, checkpoint, described)
        # The graphs are the frozen model's, and so are their scores.
        scores = dict(model.metadata.get("dev") or {})
        scores.pop(EntityHead.name, None)
        scores |= trained.metadata["dev"] or {}
        epoch = (trained if model is start else model).metadata["epoch"]
        return Model(trained.metadata | {"dev": scores or None, "epoch": epoch}, trained.arrays)

    def _announce(self, bank: Bank) -> None:
        if bank.left_out:
            self.callback.notice(
                f"Sentences left out, over {MAX_TRAINING_TOKENS} tokens long: {bank.left_out:,}."
            )
        self.callback.stage(f"Training on {len(bank):,} sentences")

    def _run(
        self, trainer: Trainer, state: State, checkpoint: Checkpoint, sources: list[dict[str, Any]]
    ) -> Model:
        learners = (step for stage in state.stages[state.stage :] for step in stage.learners)
        scaling = ScalingConfig(
            self.options.workers, self.address, any(it.uses_gpu for it in learners)
        )
        start = launcher(scaling, self.callback)
        self.checkpoints.enter_context(checkpoint.until_done())
        return trainer.run(start, sources=sources)


def _check_entity_options(options: Options, has_graphs: bool, has_tags: bool) -> None:
    if options.scorer != "neural":
        raise UsageError("--entities-from needs --scorer neural. Leave out the other scorer.")
    require_torch()
    if has_graphs:
        return
    if not options.start_from:
        raise UsageError(
            "--entities-from learns from a network's states. Add --start-from en, or a graph bank "
            "to train a network on."
        )
    unused = {"--tags-from": has_tags, "--size": options.size, "--decoder": options.decoder != "m1"}
    for option, is_given in unused.items():
        if is_given:
            raise UsageError(f"{option} needs a graph bank. Give one, or leave it out.")


def _described(
    sources: Sequence[TrainingSource], sizes: Mapping[TrainingSource, int]
) -> list[dict[str, Any]]:
    """Names without their folders: a model is passed around, and a URL may hold a secret."""
    return [{"name": name_of(it.url), "sentences": sizes[it]} for it in sources]


def _checkpoint_url(target: Url, infix: str = "") -> str:
    inner, chain, outer = os.fspath(target).partition("::")
    return f"{inner}{infix}.checkpoint{chain}{outer}"


def _shards(
    sources: Sequence[TrainingSource],
    options: Options,
    address: str | None,
    callback: ProgressCallback,
) -> dict[TrainingSource, list[TrainingShard]]:
    """The sources that workers will read for themselves: Parquet, if there is much of it."""
    shards = {source: own for source in sources if (own := find_shards(source))}
    if sum(shard.rows for own in shards.values() for shard in own) <= MOST_HELD:
        return {}
    if (options.workers > 1 or address) and not is_private(address):
        for source in [it for it in shards if isinstance(locate(it.url)[0], LocalFileSystem)]:
            callback.notice(
                f"Other nodes may not see {source.url}, so the driver holds all of it in memory. "
                "From object storage, workers would read it themselves."
            )
            del shards[source]
    return shards


def _read(
    sources: Sequence[TrainingSource],
    shards: Mapping[TrainingSource, Sequence[TrainingShard]],
    companion: Url | None,
    encoding: str | None,
) -> tuple[Bank, dict[TrainingSource, int]]:
    """Also how many sentences each source has."""
    bank, held = Bank(), [source for source in sources if source not in shards]
    sizes = {source: sum(shard.rows for shard in own) for source, own in shards.items()}
    whole = (source.whole(read_batches(source.url, encoding=encoding)) for source in held)
    for source, sentences in zip(held, with_companion(whole, companion, encoding), strict=True):
        bank.hold(source, sentences)
        sizes[source] = len(sentences)
    bank.prescan(shards)
    return bank, sizes


def _resumed(checkpoint: Checkpoint, callback: ProgressCallback) -> State | None:
    try:
        state = checkpoint.load()
    except FileNotFoundError:
        return None
    except ModelError as error:
        raise ModelError(f"{error} To train from the start, remove it.") from error
    if state is None:
        callback.notice(f"{checkpoint.url} has other data or options. Training starts afresh.")
    else:
        name = state.stages[state.stage].name
        place = f"within epoch {state.epoch + 1}" if state.round else f"after epoch {state.epoch}"
        callback.notice(f"Resuming from {checkpoint.url}, {place} of the {name}.")
    return state
