"""The user's table of aliases. It is applied last, and to each sentence alone.

So stored graphs give the same result as their text, and an edited alias needs no new parse.
"""

import hashlib
import json
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags, owners_of
from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTIONS, QUOTATIONS
from raybook.documents.categorical import Categorical, flags
from raybook.documents.spellings import COMPANY_SUFFIXES, COURTESY_TITLES, OFFICES, name_key
from raybook.documents.words import NONE, Words, pick, take
from raybook.formats.input.alias_table import read_aliases
from raybook.storage import Url
from raybook.text.documents import split_documents

# What a name may have beside an alias, and still be the same name.
_FRINGE = [*f"{COMPANY_SUFFIXES} {OFFICES}".split(), *COURTESY_TITLES]
_FRINGE_WORDS = " ".join(["the 's ' . ,", *_FRINGE, *(f"{word}." for word in _FRINGE)])
# Above any that the document stage gives, so that an entity of the table has one number.
_FIRST_ENTITY = 1 << 30


class Alias(NamedTuple):
    alias: str
    name: str
    type: str | None = None


class _Trie(NamedTuple):
    """The aliases' tokens in lower case. An edge's key is its parent's number and its word's."""

    words: dict[str, int]
    first_nodes: Array  # by word
    keys: Array
    nodes: Array  # by key
    aliases: dict[int, list[tuple[str, int]]]  # by node: as written without spaces, and the row


class Aliases:
    def __init__(self, rows: Iterable[Alias]) -> None:
        given = list(rows)
        types = {row.name: row.type for row in given if row.type}
        aliases = {row.name: row.name for row in given} | {row.alias: row.name for row in given}
        self.rows = [Alias(alias, name, types.get(name)) for alias, name in aliases.items()]

    def __getstate__(self) -> dict[str, object]:
        return {"rows": self.rows}

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(json.dumps(sorted(self.rows)).encode()).hexdigest()[:16]

    def rows_of(self, terms: pa.Array) -> Array:
        """The row for each name or term, whatever its stops or company suffix; or NONE."""
        distinct, exact, by_key = Categorical(terms), self._by_alias, self._by_key

        def row_of(term: str) -> int:
            row = exact.get(term, by_key.get(name_key(term), NONE) if term else NONE)
            # The fruit is not "Apple".
            return NONE if term.islower() and not self.rows[row].alias.islower() else row

        return np.array([*map(row_of, distinct.distinct.to_pylist())], np.intp)[distinct.codes]

    def renamed(self, rows: Array, fields: dict[str, pa.Array]) -> dict[str, pa.Array]:
        """The fields `name`, `type` and `entity`, with the table's values where there is a row."""
        changed = {
            name: pc.coalesce(take(values, rows), fields[name])
            for name, values in self._columns.items()
            if name in fields
        }
        return fields | changed

    def apply(self, batch: Batch) -> Batch:
        if not len(batch) or not self.rows:
            return batch
        words, quotations = Words(batch), _fields(batch, QUOTATIONS)
        quotations = self.renamed(self.rows_of(quotations["term"]), quotations)
        missing = flags(batch[QUOTATIONS].is_null())
        column = words.span_column(QUOTATIONS, *words.spans(QUOTATIONS), quotations, missing)
        return batch.replace(**{MENTIONS: self._mentions(words), QUOTATIONS: column})

    def _mentions(self, words: Words) -> pa.Array:
        fields, (starts, ends) = _fields(words.batch, MENTIONS), words.spans(MENTIONS)
        rows, is_name = self.rows_of(fields["term"]), flags(pc.equal(fields["kind"], "name"))
        found_starts, found_ends, found_rows = self._matches(words)
        names = np.flatnonzero(is_name)
        within = pick(names, words.covering(starts[names], ends[names]), NONE)
        host = np.where(within[found_starts] == within[found_ends - 1], within[found_starts], NONE)
        plain = np.append(0, np.cumsum(~words.forms.among(_FRINGE_WORDS)))
        extra = pick(plain[ends] - plain[starts], host) - (plain[found_ends] - plain[found_starts])
        # "York" is not meant in "New York".
        is_whole = (host != NONE) & (extra == 0)
        rows[host[is_whole]] = found_rows[is_whole]
        new_starts, new_ends = found_starts[host == NONE], found_ends[host == NONE]
        taken = np.append(0, np.cumsum(words.covering(new_starts, new_ends) != NONE))
        kept = np.flatnonzero(taken[ends] == taken[starts])
        count = len(new_starts)
        new = {"kind": pa.repeat("name", count), "score": pa.array(np.ones(count, np.float32))}
        new["term"] = words.texts(new_starts, new_ends)
        for name, values in fields.items():
            added = new.get(name, pa.nulls(count, values.type))
            fields[name] = pa.concat_arrays([values.take(kept), added])
        fields = self.renamed(np.append(rows[kept], found_rows[host == NONE]), fields)
        starts, ends = np.append(starts[kept], new_starts), np.append(ends[kept], new_ends)
        order = np.lexsort((-ends, starts))
        missing = flags(words.batch[MENTIONS].is_null()).copy()
        missing[words.sentences[new_starts]] = False
        fields = {name: values.take(order) for name, values in fields.items()}
        return words.span_column(MENTIONS, starts[order], ends[order], fields, missing)

    def _matches(self, words: Words) -> tuple[Array, Array, Array]:
        """The start, end and row of each alias: the leftmost first, and of those the longest."""
        trie, forms = self._trie, words.forms
        numbers = [trie.words.get(it, NONE) for it in forms.folded.to_pylist()]
        by_token = np.array(numbers, np.int64)[forms.codes]
        nodes = pick(trie.first_nodes, by_token, NONE)
        starts, length, spans = np.flatnonzero(nodes != NONE), 1, []
        nodes, follows = nodes[starts], np.append(np.where(words.is_first, NONE, by_token), NONE)
        while len(starts):
            ending = np.flatnonzero(self._ends_alias[nodes])
            spans.append(np.stack([starts[ending], starts[ending] + length, nodes[ending]]))
            keys = nodes << 32 | follows[starts + length]
            positions = np.searchsorted(trie.keys[:-1], keys)
            goes_on = trie.keys[positions] == keys
            starts, nodes, length = starts[goes_on], trie.nodes[positions[goes_on]], length + 1
        starts, ends, nodes = np.hstack([np.empty((3, 0), np.int64), *spans])
        order = np.lexsort((-ends, starts))
        starts, ends, nodes = starts[order], ends[order], nodes[order]
        written = pc.replace_substring(words.texts(starts, ends), " ", "").to_pylist()
        matches, reached = [], 0
        for start, end, node, text in zip(
            *(it.tolist() for it in (starts, ends, nodes)), written, strict=True
        ):
            if start >= reached and (row := _row_for(text, trie.aliases[node])) != NONE:
                matches.append((start, reached := end, row))
        starts, ends, rows = np.array(matches, np.intp).reshape(-1, 3).T
        return starts, ends, rows

    @cached_property
    def _trie(self) -> _Trie:
        texts = [{"id": str(place), "text": row.alias} for place, row in enumerate(self.rows)]
        sentences = split_documents(Batch.from_rows(texts), markup="none").batch
        forms = Categorical(sentences.flat("tokens"))
        words: dict[str, int] = {}
        numbers = np.array([words.setdefault(it, len(words)) for it in forms.folded.to_pylist()])
        owners = sentences["doc_id"].cast(pa.int32()).to_numpy()[owners_of(sentences.offsets())]
        edges, reached = dict[int, int](), dict[int, int]()
        for row, word in zip(owners.tolist(), numbers[forms.codes].tolist(), strict=True):
            reached[row] = edges.setdefault(reached.get(row, 0) << 32 | word, len(edges) + 1)
        aliases: dict[int, list[tuple[str, int]]] = {}
        for row, node in reached.items():
            aliases.setdefault(node, []).append(("".join(self.rows[row].alias.split()), row))
        first_nodes = np.array([edges.get(word, NONE) for word in range(len(words))], np.int64)
        keys, nodes = np.array([*sorted(edges.items()), (1 << 62, 0)], np.int64).T.copy()
        return _Trie(words, first_nodes, keys, nodes, aliases)

    @cached_property
    def _ends_alias(self) -> Flags:
        return np.isin(np.arange(len(self._trie.keys)), list(self._trie.aliases))

    @cached_property
    def _by_alias(self) -> dict[str, int]:
        return {row.alias: place for place, row in enumerate(self.rows)}

    @cached_property
    def _by_key(self) -> dict[str, int]:
        return {name_key(row.alias): place for place, row in enumerate(self.rows)}

    @cached_property
    def _columns(self) -> dict[str, pa.Array]:
        names = pa.array([row.name for row in self.rows], pa.string())
        numbers = pc.add(names.dictionary_encode().indices, pa.scalar(_FIRST_ENTITY, pa.int32()))
        types = pa.array([row.type for row in self.rows], pa.string())
        return {"name": names, "type": types, "entity": numbers}


def load_aliases(url: Url, encoding: str | None = None) -> Aliases:
    return Aliases(Alias(*row) for row in read_aliases(url, encoding))


def _fields(batch: Batch, column: str) -> dict[str, pa.Array]:
    items = batch.flat(column)
    return {name: items.field(name) for name in items.type.names[2:]}


def _row_for(text: str, aliases: list[tuple[str, int]]) -> int:
    """An alias in lower case matches any case. One with capitals needs them: "WHO", not "who"."""
    exact = (row for alias, row in aliases if alias == text)
    loose = (row for alias, row in aliases if alias.islower() or _has_capitals(text, alias))
    return next(exact, next(loose, NONE))


def _has_capitals(text: str, alias: str) -> bool:
    is_article = alias.startswith("The") and text.startswith("the")
    pairs = list(zip(text, alias, strict=False))[is_article:]
    return all(own.isupper() or not wanted.isupper() for own, wanted in pairs)
