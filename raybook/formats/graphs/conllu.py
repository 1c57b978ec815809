"""CoNLL-U, with the graph in DEPS: enhanced dependencies, or semantic graphs as SuPar has them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count

from raybook.corpus.notes import Notes, notes_of, pack, unpack
from raybook.corpus.schema import MENTIONS
from raybook.formats.base.format import Format
from raybook.formats.base.losses import Losses
from raybook.formats.base.rows import EMPTY, Row, is_number, known, with_empty_graphs
from raybook.formats.base.source import Source, batched
from raybook.formats.graphs import conllu_entities, conllu_plus
from raybook.formats.graphs.blocks import Block, block_text, read_blocks
from raybook.formats.graphs.head_lists import EMPTY_NODE, Heads, head_lists, is_head, read_graph
from raybook.formats.graphs.sniffing import looks_like
from raybook.formats.graphs.word_columns import WordColumns

NAME = "conllu"

_UPOS, _XPOS, _DEPS, _MISC = 3, 4, 8, 9
_COLUMNS = WordColumns(
    width=10,
    places={
        "tokens": (1,),
        "lemmas": (2,),
        "pos": (_XPOS,),
        "tree_heads": (6,),
        "tree_labels": (7,),
    },
    graph=(_DEPS,),
)
_TOP_LABEL = "root"
_RANGE = re.compile(r"[0-9]+-[0-9]+")
_FIELDS = {"newdoc id": "doc_id", "sent_id": "id", "text": "text"}
_FIELD = re.compile(r"#\s*(newdoc id|sent_id|text)\s*= ?(.*)")
_BARE_ID = re.compile(r"#(\w\S*)")
_UNIVERSAL_TAG = re.compile(
    "ADJ|ADP|ADV|AUX|CCONJ|DET|INTJ|NOUN|NUM|PART|PRON|PROPN|PUNCT|SCONJ|SYM|VERB|X"
)


def read(source: Source) -> Iterator[Row]:
    document = None
    rows = _read_sentences(source)
    for row in with_empty_graphs(rows):
        document = row.setdefault("doc_id", document)
        yield row


def _read_sentences(source: Source) -> Iterator[Row]:
    has_mentions = False
    for block, plus in conllu_plus.with_ten_columns(read_blocks(source.lines)):
        for comment in block.comments:
            if comment.startswith("# global.Entity"):  # Other tools' fields stay in the notes.
                has_mentions = comment == conllu_entities.HEADER
        yield _read_sentence(block, plus, has_mentions, source.losses)


def _read_sentence(block: Block, plus: Notes, has_mentions: bool, losses: Losses) -> Row:
    block.require_width(_COLUMNS.width, f"CoNLL-U has ten. Write {EMPTY} in an empty one.")
    words, others, empty_nodes = [], [], {}
    for place, cells in enumerate(block.rows):
        if EMPTY_NODE.fullmatch(cells[0]):
            empty_nodes[cells[0]] = cells[_DEPS]
            others.append((place, "\t".join([*cells[:_DEPS], EMPTY, cells[_MISC]])))
        elif _RANGE.fullmatch(cells[0]):
            others.append((place, "\t".join(cells)))
        else:
            words.append(place)
            block.require_number(place, len(words))
    if not words:
        raise block.error(0, "the sentence has no words, only ranges or empty nodes.")

    columns = list(zip(*(block.rows[place] for place in words), strict=True))
    if universal := bool(known(columns[_UPOS]) and not known(columns[_XPOS])):
        columns[_UPOS], columns[_XPOS] = columns[_XPOS], columns[_UPOS]
    row, notes = _COLUMNS.read(columns)
    more = {"comments": block.comments, "lines": others, "upos": universal, "plus": plus}
    notes |= {name: note for name, note in more.items() if note}
    if has_mentions:
        notes["mentions"] = True
        try:
            row[MENTIONS] = conllu_entities.read_mentions(columns[_MISC])
        except ValueError as error:
            raise block.error(0, f"in MISC, {error}. Mend its `Entity=` values.") from None
    row |= _read_comments(block.comments) | {"source_notes": pack(NAME, notes)}

    lists = [_read_heads(block, place, len(words)) for place in words]
    if any(lists):
        row |= read_graph(NAME, lists, _TOP_LABEL, empty_nodes=empty_nodes)
        leaving = sum(not is_number(head) for heads in lists for head, _ in heads)
        entering = sum(deps.count("|") + 1 for deps in empty_nodes.values() if deps != EMPTY)
        losses.add("arcs that touch an empty node", leaving + entering)
    return row


def _read_comments(comments: list[str]) -> Row:
    bare = _BARE_ID.fullmatch(comments[-1]) if comments else None
    fields = {_FIELDS[found[1]]: found[2].strip() for found in map(_FIELD.match, comments) if found}
    return {"id": bare and bare[1], **fields}


def _read_heads(block: Block, place: int, words: int) -> Heads:
    deps, heads = block.rows[place][_DEPS], []
    for entry in deps.split("|") if deps != EMPTY else ():
        head, _, label = entry.partition(":")
        if not label or not (is_head(head, words) or EMPTY_NODE.fullmatch(head)):
            raise block.error(
                place,
                f"DEPS holds {entry[:40]!r}, but must be {EMPTY} or pairs like 2:nsubj|0:root, "
                f"with heads from 0 to {words}.",
            )
        heads.append((head, label))
    return heads


def write(rows: Iterable[Row], losses: Losses) -> Iterator[str]:
    for comments, lines, plus in _sentences(rows, losses):
        losses.add("sentences' further columns, which .conllup holds", bool(plus.get("cells")))
        yield block_text(comments, lines)


def write_plus(rows: Iterable[Row], losses: Losses) -> Iterator[str]:
    return conllu_plus.write(_sentences(rows, losses), losses)


def _sentences(rows: Iterable[Row], losses: Losses) -> Iterator[conllu_plus.Sentence]:
    document, has_header, unresolved = None, False, count(1)
    for row in rows:
        notes = notes_of(NAME, row["source_notes"])
        columns = _COLUMNS.write(row, notes, losses)
        columns[_DEPS] = [_deps(heads, losses) for heads in head_lists(NAME, row, _TOP_LABEL)]
        if unpack(row["source_notes"])[0] == NAME:
            comments = [_refreshed(line, row, losses) for line in notes.get("comments", ())]
            universal, writes_mentions = notes.get("upos"), notes.get("mentions")
        else:
            writes_mentions, starts_document = row[MENTIONS] is not None, row["doc_id"] != document
            if writes_mentions:
                # Entities are numbered within an input row, and several rows may share a `doc_id`.
                is_first = not row["doc_id"] or row["sentence_number"] == 0
                starts_document |= is_first or not has_header
            comments = _new_comments(row, starts_document, losses)
            if writes_mentions and starts_document:
                comments, has_header = _with_entity_header(comments, row), True
            columns[_MISC] = _spacing(row)
            universal = row["pos"] and all(map(_UNIVERSAL_TAG.fullmatch, row["pos"]))
        if universal:
            columns[_UPOS], columns[_XPOS] = columns[_XPOS], columns[_UPOS]
        if writes_mentions:
            mentions = row[MENTIONS] or []
            columns[_MISC] = conllu_entities.with_mentions(columns[_MISC], mentions, unresolved)
        document = row["doc_id"]

        lines = [list(cells) for cells in zip(*columns, strict=True)]
        empty_nodes = notes_of(NAME, row["source_graph_notes"]).get("empty_nodes", {})
        for place, line in notes.get("lines", ()):
            cells = line.split("\t")
            cells[_DEPS] = empty_nodes.get(cells[0], cells[_DEPS])
            lines.insert(place, cells)
        yield conllu_plus.Sentence(comments, lines, notes.get("plus", {}))


def _deps(heads: Heads, losses: Losses) -> str:
    losses.add("bars inside labels, written as slashes", sum("|" in label for _, label in heads))
    entries = (f"{head}:{losses.cell(label).replace('|', '/')}" for head, label in heads)
    return "|".join(entries) or EMPTY


def _new_comments(row: Row, starts_document: bool, losses: Losses) -> list[str]:
    fields = [field for field in _FIELDS if starts_document or field != "newdoc id"]
    return [_comment(field, row, losses) for field in fields if row[_FIELDS[field]]]


def _with_entity_header(comments: list[str], row: Row) -> list[str]:
    newdoc, *others = comments if row["doc_id"] else ["# newdoc", *comments]
    return [newdoc, conllu_entities.HEADER, *others]


def _refreshed(comment: str, row: Row, losses: Losses) -> str:
    found = _FIELD.match(comment)
    is_stale = found and row[_FIELDS[found[1]]] not in (None, found[2].strip())
    return _comment(found[1], row, losses) if found and is_stale else comment


def _comment(field: str, row: Row, losses: Losses) -> str:
    return f"# {field} = {losses.cell(row[_FIELDS[field]])}"


def _spacing(row: Row) -> Sequence[str]:
    misc = [EMPTY] * len(row["tokens"])
    if row["starts"] and row["ends"]:
        for word, start in enumerate(row["starts"][1:]):
            end = row["ends"][word]
            between = (row["text"] or "")[end:start]  # which may be markup
            if start == end or (between and not any(map(str.isspace, between))):
                misc[word] = "SpaceAfter=No"
    return misc


CONLLU = Format(
    NAME,
    "CoNLL-U",
    (".conllu",),
    read=batched(read),
    recognises=looks_like(NAME),
    write=write,
    holds=("id", "doc_id", "text", "lemmas", "pos", "arcs", "tree_heads"),
)
CONLLU_PLUS = replace(
    CONLLU, name="conllup", title="CoNLL-U Plus", extensions=(".conllup", ".cupt"), write=write_plus
)
