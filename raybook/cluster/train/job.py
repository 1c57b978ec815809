"""A training job, from the user's files to a stored model."""

import os
from collections.abc import Sequence
from typing import Any

from raybook.cluster.train.launch import ScalingConfig, launcher
from raybook.corpus.batch import Batch
from raybook.corpus.storage import Url, locate
from raybook.errors import InputError, ModelError, UsageError
from raybook.formats.companion import with_companion
from raybook.formats.files import read_batches
from raybook.parsers.options import Options
from raybook.pipeline.model import check_target
from raybook.progress import ProgressCallback
from raybook.training.checkpoint import Checkpoint, State, digest
from raybook.training.data import MAX_TRAINING_TOKENS, graphs_of, learnable, tags_of
from raybook.training.recipes import build_stages
from raybook.training.trainer import Trainer


def run_training(
    sources: Sequence[Url],
    target: Url,
    dev: Url | None,
    options: Options,
    *,
    tags_from: Sequence[Url] = (),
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
    check_target(target)

    def read(source: Url) -> Batch:
        return graphs_of(os.fspath(source), list(read_batches(source, encoding=encoding)))

    callback.stage("Reading the graph bank")
    dev_bank = None
    if dev is not None:
        [dev_bank] = with_companion([read(dev)], dev_companion, encoding)
    banks = list(with_companion(map(read, sources), companion, encoding))
    if tags_from:
        banks = [
            bank if source in tags_from else bank.replace(pos=None, lemmas=None)
            for source, bank in zip(sources, banks, strict=True)
        ]
        further = [source for source in tags_from if source not in sources]
        sources = [*sources, *further]
        banks += [
            tags_of(os.fspath(source), list(read_batches(source, encoding=encoding)))
            for source in further
        ]
    # Names without their folders: a model is passed around, and a URL may hold a secret.
    described = [
        {"name": os.path.basename(locate(source)[1].rstrip("/")), "sentences": len(bank)}
        for source, bank in zip(sources, banks, strict=True)
    ]
    bank = learnable(Batch.concatenate(banks))
    if not len(bank.flat("arcs")):
        raise InputError(f"No sentence of up to {MAX_TRAINING_TOKENS} tokens has an arc to learn.")
    if left_out := sum(map(len, banks)) - len(bank):
        callback.notice(
            f"Sentences left out, over {MAX_TRAINING_TOKENS} tokens long: {left_out:,}."
        )
    del banks

    callback.stage(f"Training on {len(bank):,} sentences")
    inner, chain, outer = os.fspath(target).partition("::")
    data = digest({"train": bank, "dev": dev_bank})
    checkpoint = Checkpoint(f"{inner}.checkpoint{chain}{outer}", options, data)
    state = _resumed(checkpoint, callback) or State(build_stages(options, bank))
    training = Trainer(bank, dev_bank, options, state, callback, checkpoint.save)
    del bank
    uses_gpu = any(step.uses_gpu for stage in state.stages for step in stage.learners)
    start = launcher(ScalingConfig(options.workers, address, uses_gpu), callback)
    with checkpoint.until_done():
        model = training.run(start, sources=described)
        model.save(target)
    return {name: model.metadata[name] for name in ("options", "sources", "epoch", "dev")}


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
        callback.notice(f"Resuming from {checkpoint.url}, after epoch {state.epoch} of the {name}.")
    return state
