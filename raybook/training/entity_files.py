"""Reading the files of `--entities-from`: JSON Lines with character spans, or BIO columns."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, groupby
from typing import Any, NamedTuple

from raybook.errors import InputError

_SPAN_LISTS = ("entities", "spans", "ents", "labels", "label")
_TAG_LISTS = ("ner_tags", "tags", "labels")
_STARTS, _ENDS = ("start", "start_offset", "start_char"), ("end", "end_offset", "end_char")
_TYPES = ("label", "type")
_TAG = re.compile(r"O|[BIESLU][-_]\S+")
_EXAMPLE = '{"text": "Ada sang.", "entities": [[0, 3, "PERSON"]]}'

_Line = tuple[int, str]


class Span(NamedTuple):
    """In characters. The end is exclusive."""

    start: int
    end: int
    type: str


class LabelledText(NamedTuple):
    text: str
    spans: list[Span]


class _MalformedError(ValueError):
    """Says what is wrong with a row, and the remedy."""


def read_labelled(
    lines: Iterable[_Line], name: str, remarks: Counter[str]
) -> Iterator[LabelledText]:
    """The texts in one file's numbered lines. `remarks` counts what the user should be told of."""
    lines = list(lines)
    first = next((line.strip() for _, line in lines if line.strip()), "")
    if re.match(r'\{\s*("|$)|\[\s*([{["]|$)', first) and not _TAG.fullmatch(first.split()[-1]):
        return _read_json(lines, name, remarks)
    return _read_columns(lines, name)


def _read_json(lines: list[_Line], name: str, remarks: Counter[str]) -> Iterator[LabelledText]:
    for place, row in _json_rows(lines, name):
        if _is_pair(row):
            row = {"text": row[0], **row[1]}
        try:
            if not isinstance(row, dict):
                raise _MalformedError(f"this is no object. Write each line as {_EXAMPLE}")
            if row.get("answer") in ("reject", "ignore"):
                remarks["rows left out, whose `answer` is reject or ignore"] += 1
            else:
                yield _labelled_row(row, remarks)
        except _MalformedError as error:
            raise InputError(f"{name}, {place}: {error}.") from None


def _json_rows(lines: list[_Line], name: str) -> Iterator[tuple[str, Any]]:
    """Where each row is, and the row. The file may also be one array."""
    try:
        whole = json.loads("\n".join(line for _, line in lines))
    except (ValueError, RecursionError):
        pass
    else:
        rows = whole if isinstance(whole, list) and not _is_pair(whole) else [whole]
        yield from ((f"row {number}", row) for number, row in enumerate(rows, 1))
        return
    for number, line in lines:
        try:
            if line.strip():
                yield f"line {number}", json.loads(line)
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"{name}, line {number}: this is not JSON ({error}). Write each line as {_EXAMPLE}."
            ) from None


def _is_pair(row: Any) -> bool:
    """spaCy's old layout: a text, then an object with its entities."""
    return isinstance(row, list) and list(map(type, row)) == [str, dict]


def _labelled_row(row: dict[str, Any], remarks: Counter[str]) -> LabelledText:
    text, spans = row.get("text"), _first_list(row, _SPAN_LISTS)
    tokens, tags = row.get("tokens"), _first_list(row, _TAG_LISTS)
    if tags and isinstance(tokens, list) and not isinstance(tags[0], list | dict):
        if not all(isinstance(tag, str) and _TAG.fullmatch(tag) for tag in tags):
            raise _MalformedError("a tag is not like O, B-ORG or I-ORG. Give names, not numbers")
        if len(tags) != len(tokens) or not all(isinstance(token, str) for token in tokens):
            raise _MalformedError("`tokens` is not a string for each tag. Mend the row")
        return _from_tags(tokens, tags)
    if not isinstance(text, str):
        raise _MalformedError(f"there is no `text`. Write each line as {_EXAMPLE}")
    if re.search("[\ud800-\udfff]", text):
        raise _MalformedError("`text` has half of a surrogate pair. Mend or remove the row")
    if spans is None:
        if row.get("entities") is not None:
            raise _MalformedError(f"`entities` is no list. Write each line as {_EXAMPLE}")
        remarks["rows without `entities`, taken to have none"] += 1
    return LabelledText(text, [_span(span, text) for span in spans or ()])


def _first_list(row: dict[str, Any], keys: Sequence[str]) -> list[Any] | None:
    return next((row[key] for key in keys if isinstance(row.get(key), list)), None)


def _span(given: Any, text: str) -> Span:
    fields = given
    if isinstance(given, dict):
        fields = [
            next((given[key] for key in keys if key in given), None)
            for keys in (_STARTS, _ENDS, _TYPES)
        ]
    if not isinstance(fields, list) or list(map(type, fields[:3])) != [int, int, str]:
        raise _MalformedError(f'{given!r:.80} is no entity. Write it as [start, end, "TYPE"]')
    span = Span(fields[0], fields[1], fields[2].strip())
    if not 0 <= span.start < span.end <= len(text) or text[span.start : span.end].isspace():
        raise _MalformedError(
            f"the entity {given!r:.80} covers no word of a text of {len(text):,} characters. "
            "Count characters from 0, with the end exclusive"
        )
    if not all(name.strip() and name.isprintable() for name in span.type.split("|")):
        raise _MalformedError(f"the entity {given!r:.80} has no printable type. Give it one")
    return span


def _read_columns(lines: list[_Line], name: str) -> Iterator[LabelledText]:
    """The tags are the rightmost column that has any. The tokens are the first, after numbers."""
    rows = ((number, _cells(line)) for number, line in lines if not _is_comment(line))
    sentences = [list(run) for is_word, run in groupby(rows, lambda it: bool(it[1])) if is_word]
    words = [cells for _, cells in chain.from_iterable(sentences)]
    tag_column = _tag_column(words)
    is_numbered = tag_column > 1 and all(cells[0].isdigit() for cells in words)
    for sentence in sentences:
        for number, cells in sentence:
            if len(cells) <= tag_column or not _TAG.fullmatch(cells[tag_column]):
                raise InputError(
                    f"{name}, line {number}: expected a token and a tag such as O, B-ORG or I-ORG. "
                    f"Give a token a line, or JSON Lines such as {_EXAMPLE}."
                )
        columns = list(zip(*(cells for _, cells in sentence), strict=False))
        yield _from_tags(columns[is_numbered], columns[tag_column])


def _cells(line: str) -> list[str]:
    if line.startswith("-DOCSTART-") or not line.strip():
        return []
    return [cell.strip() for cell in line.rstrip().split("\t" if "\t" in line.strip() else None)]


def _is_comment(line: str) -> bool:
    """`#` may also be a token, with a tag after it."""
    if not line.startswith("#"):
        return False
    return ("=" in line[2:] and "\t" not in line) or not any(map(_TAG.fullmatch, line.split()[1:]))


def _tag_column(words: list[list[str]]) -> int:
    """The last one with tags in most rows and some entity: chunks, in CoNLL-2003, come before."""
    tags = [
        (column, cell)
        for cells in words
        for column, cell in enumerate(cells)
        if column and _TAG.fullmatch(cell)
    ]
    counts = Counter(column for column, _ in tags)
    columns = [column for column, count in counts.items() if 2 * count > len(words)]
    with_entities = {column for column, tag in tags if tag != "O"}.intersection(columns)
    return max(with_entities or columns, default=1)


def _from_tags(tokens: Sequence[str], tags: Sequence[str]) -> LabelledText:
    """BIO, IOB1, BIOES or BILOU. The tokens become a text again, to be split as any text is."""
    spans, open_type = list[Span](), None
    starts = accumulate((len(token) + 1 for token in tokens), initial=0)
    for start, token, tag in zip(starts, tokens, tags, strict=False):
        position, name = tag[0], tag[2:]
        if position in "IEL" and name == open_type:
            spans[-1] = spans[-1]._replace(end=start + len(token))
        elif position != "O":
            spans.append(Span(start, start + len(token), name))
        open_type = name if position in "BI" else None
    return LabelledText(" ".join(tokens), spans)
