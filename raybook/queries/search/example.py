"""From an example sentence with slots to the pattern that it stands for (Shlain et al. 2020)."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from raybook.corpus.batch import Batch
from raybook.extraction.events.table import extractions
from raybook.queries.search.arcs import PARTICLE, TreeTokens, search_arcs
from raybook.queries.search.pattern import Edge, Node, Pattern, check_length, check_size, mistake
from raybook.queries.search.slots import read_slot

Parse = Callable[[Batch], Batch]
_Arc = tuple[int, int, str]

_CONTENT_TAGS = ("NN", "VB", "JJ", "RB", "CD", "MD", "NOUN", "PROPN", "VERB", "ADJ", "ADV", "NUM")
_AUXILIARIES = ("be", "have", "do")
_NEGATORS = ("not", "n't", "n’t", "never")
_PART = re.compile(r"\{|\}|[^\s{}]*\|[^\s{}]*")
_ALTERNATIVES = re.compile(r"\W*([\w'’]+(?:\|[\w'’]+)+)[^\w|]*")


class _Part(NamedTuple):
    """A slot, a choice of words, or the text between those."""

    choices: Sequence[str]
    start: int  # in the query, of its words
    node: Node | None = None  # of a slot


class _Parsed(NamedTuple):
    spans: list[tuple[int, int]]  # of the tokens, in the query
    parts: list[_Part]  # by token
    lemmas: list[str]
    tags: list[str]
    arcs: list[_Arc]
    top: int | None


def pattern_of(query: str, parse: Parse) -> Pattern:
    check_length(query)
    parts = list(_parts(query))
    parsed = _parsed(query, parts, 0, parse)
    nodes = _nodes(query, parts, parsed, parse)
    if not nodes:
        raise mistake(query, 0, len(query), "The example needs a content word or a slot.")
    arcs = _connecting(query, parsed, list(nodes))
    for token in {token for arc in arcs for token in arc[:2]} - nodes.keys():
        nodes[token] = Node((parsed.lemmas[token],))
    tokens = sorted(nodes)
    edges = (
        Edge(tokens.index(head), tokens.index(to), (label,)) for head, to, label in sorted(arcs)
    )
    pattern = Pattern(tuple(map(nodes.__getitem__, tokens)), tuple(edges))
    check_size(pattern)
    return pattern


def _parts(query: str) -> Iterator[_Part]:
    place, names = 0, set()
    while found := _PART.search(query, place):
        if found[0] == "}":
            raise mistake(query, *found.span(), "This } closes no slot.")
        if found[0] == "{":
            slot = read_slot(query, found.start())
            if not slot.words or "|" in slot.words:
                message = f"A slot needs one sample phrase, as in {{{slot.name}:a mill}}."
                raise mistake(query, slot.start, slot.end, message)
            if slot.name in names:
                raise mistake(query, slot.start, slot.end, "Another slot has this name already.")
            names.add(slot.name)
            start, end = slot.start, slot.end
            part = _Part([slot.words], slot.words_start, Node((), slot.name, slot.types))
        elif words := _ALTERNATIVES.fullmatch(query, *found.span()):
            (start, end), part = words.span(1), _Part(words[1].split("|"), words.start(1))
        else:
            message = "Alternatives are single words with no space between, as in bought|sold."
            raise mistake(query, *found.span(), message)
        yield from (_Part([query[place:start]], place), part)
        place = end
    yield _Part([query[place:]], place)


def _parsed(query: str, parts: list[_Part], choice: int, parse: Parse) -> _Parsed:
    """With the same choice among each part's alternatives, or its last."""
    texts = [part.choices[min(choice, len(part.choices) - 1)] for part in parts]
    text, bounds = "".join(texts), np.cumsum([0, *map(len, texts)])
    # The parser has seen few clauses without a stop.
    text += "" if re.search(r"[.?!]\W*$", text) else "."
    batch = parse(Batch.from_rows([{"id": "example", "text": text}]))
    spans, owners = [], []
    for row in batch.rows.select(["doc_offset", "starts", "ends"]).to_pylist():
        for start, end in zip(row["starts"], row["ends"], strict=True):
            place = (
                min(int(np.searchsorted(bounds, row["doc_offset"] + start, "right")), len(parts))
                - 1
            )
            first = parts[place].start + row["doc_offset"] + start - int(bounds[place])
            spans.append((first, first + end - start))
            owners.append(parts[place])
    if len(batch) != 1:
        start, end = spans[batch.offsets()[1]] if len(batch) else (0, len(query))
        raise mistake(query, start, end, "The example must be one sentence.")
    [extraction] = extractions(batch)
    heads, dependents, labels, names = search_arcs(batch, TreeTokens(batch, extraction.trees))
    arcs = list(
        zip(heads.tolist(), dependents.tolist(), map(names.__getitem__, labels), strict=True)
    )
    [row] = batch.rows.select(["tokens", "lemmas", "pos", "tops"]).to_pylist()
    lemmas = [lemma.lower() for lemma in row["lemmas"] or row["tokens"]]
    tags = row["pos"] or [_CONTENT_TAGS[0]] * len(lemmas)
    return _Parsed(spans, owners, lemmas, tags, arcs, next(iter(row["tops"]), None))


def _nodes(query: str, parts: list[_Part], parsed: _Parsed, parse: Parse) -> dict[int, Node]:
    """By token: each slot's head, and the content words."""
    in_graph = {token for arc in parsed.arcs for token in arc[:2]}
    particles = {dependent for _, dependent, label in parsed.arcs if label == PARTICLE}
    others = [
        _parsed(query, parts, it, parse) for it in range(1, max(len(it.choices) for it in parts))
    ]
    nodes = {}
    for token, (part, lemma, tag) in enumerate(zip(*parsed[1:4], strict=True)):
        is_content = tag.startswith(_CONTENT_TAGS) and (
            token in in_graph or lemma not in _AUXILIARIES
        )
        if part.node:
            nodes[_head(parsed, part)] = part.node
        elif len(part.choices) > 1:
            lemmas = (
                it.lemmas[it.parts.index(part)] for it in (parsed, *others) if part in it.parts
            )
            nodes[parsed.parts.index(part)] = Node(tuple(dict.fromkeys(lemmas)))
        elif is_content or token in particles:
            nodes[token] = Node(_NEGATORS if lemma in _NEGATORS else (lemma,))
    return nodes


def _head(parsed: _Parsed, slot: _Part) -> int:
    """The word by which a slot hangs from the rest, or else from which the rest hangs."""
    own = [token for token, part in enumerate(parsed.parts) if part is slot]
    entered = [to for head, to, _ in parsed.arcs if to in own and head not in own]
    left = [head for head, to, _ in parsed.arcs if head in own and to not in own]
    return min(entered or left or own[-1:])


def _connecting(query: str, parsed: _Parsed, wanted: list[int]) -> set[_Arc]:
    """A tree of arcs that joins the wanted tokens, each in turn by its shortest path."""
    wanted = sorted(
        wanted, key=lambda token: (token != parsed.top, not parsed.tags[token].startswith("V"))
    )
    reached, chosen = {wanted[0]}, set[_Arc]()
    while missing := [token for token in wanted if token not in reached]:
        paths: dict[int, list[_Arc]] = {token: [] for token in sorted(reached)}
        queue = list(paths)
        for token in queue:
            for arc in parsed.arcs:
                if token in arc[:2] and (other := arc[0] + arc[1] - token) not in paths:
                    paths[other] = [*paths[token], arc]
                    queue.append(other)
        nearest = next((token for token in queue if token in missing), None)
        if nearest is None:
            message = (
                "The example parsed into unconnected parts: no arc joins this word to the rest. "
                "Make it a whole, plain sentence, try other sample words, or write a --pattern."
            )
            raise mistake(query, *parsed.spans[missing[0]], message)
        chosen.update(paths[nearest])
        reached.update(token for arc in paths[nearest] for token in arc[:2])
    # The subject of "tried to buy" is that of both verbs.
    return chosen | {arc for arc in parsed.arcs if arc[0] in reached and arc[1] in reached}
