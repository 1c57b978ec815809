"""Iterables of strings: many texts for `Parser.pipe`, or one sentence's tokens."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

import pyarrow as pa

from raybook.api.arguments import wrong_type
from raybook.errors import InputError, RaybookError, UsageError

_FOR_FILES = "To parse a file, use `raybook.parse`, or pass the text that it holds."

_BATCH_CHARACTERS = 1 << 20
_SAMPLE = 64  # strings that are looked at before an iterable, perhaps an endless one, is emptied
_LONGEST_NAME = 5  # words in a token such as `the United States of America`
_FINAL_STOP = re.compile(r"\w\w[\"'”’)]*[.?!…]+[\"'”’)]*$|。")


def items_of(strings: Any, what: str, accepted: str) -> Iterator[Any]:
    """The items of anything that can hold several strings. They are not yet checked."""
    if isinstance(strings, pa.Array | pa.ChunkedArray):
        return (value.as_py() for value in strings)
    if isinstance(strings, Iterable) and not isinstance(strings, str | bytes | bytearray | Mapping):
        return iter(strings)
    raise wrong_type(
        what, accepted, strings, _FOR_FILES if isinstance(strings, os.PathLike) else ""
    )


def batches_of_texts(texts: Iterator[Any], size: int) -> Iterator[list[str]]:
    """The texts before a wrong item come out before the error does."""
    batch: list[str] = []
    characters = 0
    for number, text in enumerate(texts):
        if error := _flaw(text, f"Item {number} of `texts`"):
            yield batch
            raise error
        batch.append(text)
        characters += len(text)
        if len(batch) == size or characters >= _BATCH_CHARACTERS:
            yield batch
            batch, characters = [], 0
    yield batch


def _flaw(text: Any, name: str) -> RaybookError | None:
    if not isinstance(text, str):
        remedy = _FOR_FILES if isinstance(text, os.PathLike) else 'Use "" for a missing text.'
        return wrong_type(name, "a string", text, remedy)
    try:
        text.encode()
    except UnicodeError as error:
        return InputError(f"{name} is not valid Unicode ({error}). Mend or remove it.")
    return None


def words_of(items: Iterable[Any], name: str) -> list[str]:
    """A string for each token of a sentence."""
    words = list(items)
    for number, word in enumerate(words):
        if not isinstance(word, str):
            remedy = (
                f"The {name} are a list of strings, for one sentence. For many sentences, pass a "
                "table with a `tokens` column; for many texts, use `parser.pipe`."
            )
            raise wrong_type(f"Item {number} of the {name}", "a string", word, remedy)
    return words


def tokens_of(items: Iterator[Any]) -> list[str]:
    """Like `words_of`, unless the strings are plainly texts."""
    sample = words_of(islice(items, _SAMPLE), "tokens")
    if _are_texts([string for string in sample if string.strip()]):
        raise UsageError(
            "These strings look like texts, not like the tokens of one sentence. For texts, use "
            "`parser.pipe(texts)`. If they are tokens, pass `raybook.Graph(tokens)`."
        )
    return words_of([*sample, *items], "tokens")


def _are_texts(strings: list[str]) -> bool:
    """A token may have spaces, as `New York` does, but a sentence has single words as well."""
    sizes = [len(string.split(maxsplit=_LONGEST_NAME)) for string in strings]
    ended = [text.endswith("\n") or bool(_FINAL_STOP.search(text[-16:])) for text in strings]
    facts = list(zip(sizes, ended, strict=True))
    sentences = sum(size > _LONGEST_NAME or (size > 2 and ends) for size, ends in facts)
    if sentences and 3 * sentences > len(strings):
        return True
    has_single_word = any(size == 1 and not ends for size, ends in facts)
    has_phrase = any(size > 1 for size in sizes) or any(text.endswith("\n") for text in strings)
    return has_phrase and not has_single_word and (len(strings) > 1 or any(ended))
