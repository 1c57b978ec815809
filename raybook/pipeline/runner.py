"""Running a model's steps over sentences, and over the sentences of documents."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Flags, runs_by_size
from raybook.corpus.batch import Batch
from raybook.corpus.schema import IS_ENGLISH
from raybook.corpus.validated import Rejection
from raybook.documents.boundaries import paragraph_openers
from raybook.documents.stage import annotate
from raybook.errors import UsageError
from raybook.jit import compile_together
from raybook.pipeline.model import Model
from raybook.pipeline.sections import EntityNumbers, with_kept_in_slices
from raybook.steps.analysis import Analysis
from raybook.steps.table_step import TableStep
from raybook.text.blanks import WithoutBlanks, have_blanks
from raybook.text.documents import split_in_sections
from raybook.text.markup.stripping import DEFAULT_MARKUP, check_markup
from raybook.text.normalisation import Normalised
from raybook.text.splitting import SplitSentences
from raybook.text.stopwatch import Stopwatch

DEFAULT_MAX_TOKENS = 200
# A chart takes memory as the square of a sentence's length, and time as the cube.
LARGEST_MAX_TOKENS = 2000

# Work is done a slice at a time: enough to hide Python's share, little enough to stay in cache.
_PAIRS_AT_A_TIME = 400_000
# A network divides its own work, and the more it sees, the more of its words are repeated.
_PAIRS_FOR_A_NETWORK = 2_000_000
_ROWS_IN_A_LONG_RUN = 32


class Parsed(NamedTuple):
    batch: Batch
    counts: Counter[str]
    rejections: Sequence[Rejection]
    # By stage: `markup`, `splitting`, `tokenising`, each step under its name, `documents`, `other`.
    seconds: Mapping[str, float]


def check_max_tokens(max_tokens: int) -> None:
    if not isinstance(max_tokens, int) or not 1 <= max_tokens <= LARGEST_MAX_TOKENS:
        raise UsageError(
            f"--max-tokens (`max_tokens`) must be a whole number from 1 to {LARGEST_MAX_TOKENS:,}, "
            f"not {max_tokens!r}. Longer sentences are parsed in pieces."
        )


class Pipeline:
    def __init__(
        self, model: Model, max_tokens: int = DEFAULT_MAX_TOKENS, markup: str = DEFAULT_MARKUP
    ) -> None:
        check_max_tokens(max_tokens)
        check_markup(markup)
        self.model = model
        self.max_tokens = max_tokens
        self.markup = markup
        is_linear = any(isinstance(step, TableStep) for step in model.steps)
        self._folds_case = is_linear  # Networks are trained on other letter cases too.
        self._pairs_at_a_time = _PAIRS_AT_A_TIME if is_linear else _PAIRS_FOR_A_NETWORK

    def warm_up(self) -> None:
        """Load or compile the kernels that this model needs."""
        compile_together(self.parse_sample)

    def parse_sample(self) -> Batch:
        """Parse a few words that pass through every kernel."""
        return self.parse(Batch.from_rows([{"text": 'Ann Lind came. "Warm up," she said.'}])).batch

    def parse(self, batch: Batch) -> Parsed:
        """Parse sentences and documents. A sentence's graph depends on nothing but the sentence."""
        parts = list(self.parse_in_batches(batch))
        if len(parts) == 1:
            return parts[0]
        counts: Counter[str] = Counter()
        seconds: Counter[str] = Counter()
        for part in parts:
            counts.update(part.counts)
            seconds.update(part.seconds)
        rejections = [rejection for part in parts for rejection in part.rejections]
        return Parsed(Batch.concatenate(part.batch for part in parts), counts, rejections, seconds)

    def parse_in_batches(self, batch: Batch) -> Iterator[Parsed]:
        """What `parse` gives, in one or more batches of a bounded size, however large it is."""
        watch, entities = Stopwatch(), EntityNumbers()
        has_given_tokens = batch["tokens"].null_count < len(batch)
        for sentences, rows, rejections, empty_rows in split_in_sections(batch, watch, self.markup):
            counts = Counter(empty_rows=empty_rows)
            sentences, plain = self._parse_sentences(sentences, has_given_tokens, counts, watch)
            opens_paragraph = paragraph_openers(sentences, batch["text"], rows)
            sentences = annotate(sentences, np.diff(rows, prepend=-1) != 0, opens_paragraph, plain)
            sentences = entities.continued(sentences, rows)
            counts["non_english"] = sentences[IS_ENGLISH].false_count
            watch.lap("documents")
            for part in with_kept_in_slices(sentences, batch, rows):
                watch.lap("other")
                yield Parsed(part, counts, rejections, dict(watch.seconds))
                counts, rejections = Counter(), ()
                watch.seconds.clear()
                watch.restart()

    def _parse_sentences(
        self, batch: Batch, has_given_tokens: bool, counts: Counter[str], watch: Stopwatch
    ) -> tuple[Batch, pa.Array]:
        """Also returns the tokens in their plain spellings."""
        batch = batch.replace(**{name: None for step in self.model.steps for name in step.replaces})
        plain = Normalised(batch, folds_case=self._folds_case)
        watch.lap("tokenising")
        may_have_blanks = has_given_tokens or plain.has_asides
        parsed = _routed(
            plain.batch,
            have_blanks(plain.batch) if may_have_blanks else np.zeros(len(batch), np.bool_),
            usual=partial(self._parse_words, counts=counts, watch=watch),
            special=partial(self._parse_without_blanks, counts=counts, watch=watch),
        )
        tokens, arcs = (int(parsed.offsets(column)[-1]) for column in ("tokens", "arcs"))
        counts.update(sentences=len(parsed), tokens=tokens, arcs=arcs)
        parsed = plain.restore(parsed)
        watch.lap("other")
        return parsed, plain.plain_tokens

    def _parse_without_blanks(self, batch: Batch, counts: Counter[str], watch: Stopwatch) -> Batch:
        words = WithoutBlanks(batch)
        return words.restore(self._parse_words(words.batch, counts, watch))

    def _parse_words(self, batch: Batch, counts: Counter[str], watch: Stopwatch) -> Batch:
        return _routed(
            batch,
            np.diff(batch.offsets()) > self.max_tokens,
            usual=partial(self._parse_whole, counts=counts, watch=watch),
            special=partial(self._parse_in_pieces, counts=counts, watch=watch),
        )

    def _parse_whole(self, batch: Batch, counts: Counter[str], watch: Stopwatch) -> Batch:
        results = []
        for part in _slices(batch, self._pairs_at_a_time):
            analysis = Analysis(part)
            watch.lap("other")
            for step in self.model.steps:
                step.apply(analysis, self.model.arrays)
                watch.lap(step.name)
            results.append(analysis.result())
            counts.update(analysis.counts)
        return Batch.concatenate(results) if results else batch

    def _parse_in_pieces(self, batch: Batch, counts: Counter[str], watch: Stopwatch) -> Batch:
        pieces = SplitSentences(batch, self.max_tokens)
        of_pieces: Counter[str] = Counter()
        parsed = self._parse_whole(pieces.batch, of_pieces, watch)
        # Steps count sentences, and reports divide by their number: each gets its pieces' mean.
        counts.update({name: n * len(batch) // len(parsed) for name, n in of_pieces.items()})
        counts["split"] += len(batch)
        return pieces.join(parsed)


def _routed(
    batch: Batch,
    is_special: Flags,
    usual: Callable[[Batch], Batch],
    special: Callable[[Batch], Batch],
) -> Batch:
    """Send each sentence one of two ways, and keep their order."""
    if not is_special.any():
        return usual(batch)
    most, others = np.flatnonzero(~is_special), np.flatnonzero(is_special)
    parsed = Batch.concatenate([usual(_take(batch, most)), special(batch.take(others))])
    return _take(parsed, np.argsort(np.append(most, others)))


def _take(batch: Batch, rows: Array) -> Batch:
    """Long runs of rows are copied whole, which is faster than string by string."""
    starts = np.flatnonzero(np.diff(rows, prepend=-2) != 1)
    if not 0 < len(starts) * _ROWS_IN_A_LONG_RUN <= len(rows):
        return batch.take(rows)
    runs = zip(rows[starts].tolist(), np.diff(starts, append=len(rows)).tolist(), strict=True)
    return Batch.concatenate(batch.slice(start, length) for start, length in runs)


def _slices(batch: Batch, most_pairs: int) -> Iterator[Batch]:
    lengths = np.diff(batch.offsets()).astype(np.int64)
    pairs = lengths * (lengths + 20) // 2
    for start, stop in runs_by_size(pairs, most_pairs) if len(batch) else ():
        yield batch.slice(start, stop - start)
