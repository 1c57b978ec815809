"""A training job, from the user's files to a stored model."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from fsspec.implementations.local import LocalFileSystem

from raybook.cluster.connection import is_private
from raybook.cluster.training_launch import ScalingConfig, launcher
from raybook.errors import InputError, ModelError, UsageError
from raybook.formats.input.companion import with_companion
from raybook.formats.input.reading import read_batches
from raybook.parsers.options import Options
from raybook.pipeline.model import check_target
from raybook.progress import ProgressCallback
from raybook.storage import Url, locate, name_of
from raybook.training.bank import MOST_HELD, Bank
from raybook.training.checkpoint import Checkpoint, State, digest, holds_whole_epochs
from raybook.training.data import MAX_TRAINING_TOKENS, ONCE, Source
from raybook.training.recipes import build_stages
from raybook.training.shards import Shard, find_shards
from raybook.training.sources import sources_of
from raybook.training.trainer import Trainer


def run_training(
    sources: Sequence[Url],
    target: Url,
    dev: Url | None,
    options: Options,
    *,
    tags_from: Sequence[Url] = (),
    weights: Mapping[Url, float | Sequence[float]] | None = None,
    companion: Url | None = None,
    dev_companion: Url | None = None,
    address: str | None = None,
    encoding: str | None = None,
    callback: ProgressCallback | None = None,
) -> dict[str, Any]:
    """Train, store the model at `target`, and return what it says of its training."""
    callback = callback or ProgressCallback()
    if not sources:
        raise UsageError("Give at least one graph bank to train on.")
    if (companion or dev_companion) and not options.reads_trees:
        raise UsageError(
            "The trees of a companion file are used only with --trees given or "
            "--parser synchronous. Add one."
        )
    if dev_companion and dev is None:
        raise UsageError("--dev-companion holds the trees of --dev. Give that too.")
    listed = sources_of(sources, tags_from, weights or {})
    if options.scorer != "neural" and not all(source.graphs for source in listed):
        raise UsageError("--tags-from a corpus that is not in TRAIN needs --scorer neural.")
    check_target(target)

    callback.stage("Reading the graph bank")
    dev_bank = None
    if dev is not None:
        whole = Source(dev).whole(read_batches(dev, encoding=encoding))
        [dev_bank] = with_companion([whole], dev_companion, encoding)
    url = _checkpoint_url(target)
    may_stream = not (companion or holds_whole_epochs(url))
    shards = _shards(listed, options, address, callback) if may_stream else {}
    bank, sizes = _read(listed, shards, companion, encoding)
    sentences = bank.sentences()
    if not len(sentences.flat("arcs")):
        raise InputError(f"No sentence of up to {MAX_TRAINING_TOKENS} tokens has an arc to learn.")
    if bank.left_out:
        callback.notice(
            f"Sentences left out, over {MAX_TRAINING_TOKENS} tokens long: {bank.left_out:,}."
        )

    callback.stage(f"Training on {len(bank):,} sentences")
    notes = [(it.weights, sizes[it]) for it in listed if it.weights != ONCE or it in shards]
    checkpoint = Checkpoint(url, options, digest({"train": sentences, "dev": dev_bank}, notes))
    state = _resumed(checkpoint, callback) or State(build_stages(options, sentences, bank.census()))
    trainer = Trainer(bank, dev_bank, options, state, callback, checkpoint.save)
    del bank, sentences
    uses_gpu = any(step.uses_gpu for stage in state.stages for step in stage.learners)
    start = launcher(ScalingConfig(options.workers, address, uses_gpu), callback)
    # Names without their folders: a model is passed around, and a URL may hold a secret.
    described = [{"name": name_of(it.url), "sentences": sizes[it]} for it in listed]
    with checkpoint.until_done():
        model = trainer.run(start, sources=described)
        model.save(target)
    return {name: model.metadata[name] for name in ("options", "sources", "epoch", "dev")}


def _checkpoint_url(target: Url) -> str:
    inner, chain, outer = os.fspath(target).partition("::")
    return f"{inner}.checkpoint{chain}{outer}"


def _shards(
    sources: Sequence[Source], options: Options, address: str | None, callback: ProgressCallback
) -> dict[Source, list[Shard]]:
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
    sources: Sequence[Source],
    shards: Mapping[Source, Sequence[Shard]],
    companion: Url | None,
    encoding: str | None,
) -> tuple[Bank, dict[Source, int]]:
    """Also how many sentences each source has."""
    bank, held = Bank(), [source for source in sources if source not in shards]
    sizes = {source: sum(shard.rows for shard in own) for source, own in shards.items()}
    whole = (source.whole(read_batches(source.url, encoding=encoding)) for source in held)
    for source, sentences in zip(held, with_companion(whole, companion, encoding), strict=True):
        bank.hold(source, sentences)
        sizes[source] = len(sentences)
    bank.survey(shards)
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
