"""Recognising the markup of a document, and taking it off layer by layer."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Flags
from raybook.corpus.notes import pack
from raybook.errors import UsageError
from raybook.text.markup import character_references as entities
from raybook.text.markup import citations, forums, html, markdown, terminal
from raybook.text.markup.prose import NestingError, Prose

DEFAULT_MARKUP = "auto"
LANGUAGES = ("html", "markdown")
MARKUPS = (DEFAULT_MARKUP, "none", *LANGUAGES)

# What a reader leaves in `source_notes` when a file's name or type tells its language.
_HINTS = {pack(language, {}): language for language in LANGUAGES}
_KINDS = citations, entities, forums, html, markdown, terminal
_SIGNS = re.compile("|".join(["^\ufeff", *(kind.SIGNS for kind in _KINDS)]), re.ASCII)
_WORTH_COMPILING = 1000  # bytes; Arrow matches far faster, but compiles the pattern at each call
_PAGE = re.compile(r"\s*<(?:!doctype|html|\?xml)", re.IGNORECASE)


def check_markup(markup: str) -> None:
    if not isinstance(markup, str) or markup not in MARKUPS:
        raise UsageError(f"--markup must be one of {', '.join(MARKUPS)}, not {markup!r}.")


def strip_markup(
    texts: pa.Array, notes: pa.Array, markup: str
) -> tuple[dict[int, Prose], dict[int, str]]:
    """By number, the prose of the texts that have markup, and why some are refused."""
    proses: dict[int, Prose] = {}
    refusals: dict[int, str] = {}
    if markup == "none":
        return proses, refusals
    suspects = _have_signs(texts) | np.asarray(notes.is_valid())
    for number in range(len(texts)) if markup in LANGUAGES else np.flatnonzero(suspects).tolist():
        hinted = _HINTS.get(notes[number].as_py(), markup) if markup == DEFAULT_MARKUP else markup
        try:
            prose = prose_of(texts[number].as_py(), hinted)
        except NestingError as error:
            proses[number], refusals[number] = Prose(""), str(error)
        else:
            if prose.layers:
                proses[number] = prose
    return proses, refusals


def _have_signs(texts: pa.Array) -> Flags:
    """One quick pass, which spares most clean texts everything else."""
    if texts.nbytes < _WORTH_COMPILING:
        return np.array([bool(_SIGNS.search(text)) for text in texts.to_pylist()], np.bool_)
    return np.asarray(pc.match_substring_regex(texts, _SIGNS.pattern))


def without_hints(notes: pa.Array) -> pa.Array:
    if notes.null_count == len(notes):
        return notes
    return pc.if_else(pc.is_in(notes, pa.array(list(_HINTS))), None, notes)


def prose_of(document: str, markup: str) -> Prose:
    """The document without its markup, which is `auto` or one of `LANGUAGES`."""
    # A byte-order mark, which Python's `open` leaves in, would hide the first line's markup.
    prose = Prose(document).edited([(0, 1, "")] if document.startswith("\ufeff") else [])
    prose = prose.edited(terminal.control_sequences(prose.text))
    is_guess = markup == DEFAULT_MARKUP
    if is_guess:
        # Feeds and Reddit's dumps escape the markup itself. Beside real tags, `&lt;b&gt;` is text.
        if not html.has_tags(prose.text):
            prose = prose.edited(entities.entities(prose.text))
        prose = prose.edited(forums.bbcode(prose.text))
    if markup != "html":
        prose = prose.edited(forums.reddit_marks(prose.text))
    if markup == "markdown" or (is_guess and _is_markdown(prose.text)):
        prose = prose.edited(markdown.front_matter(prose.text))
        prose = prose.edited(markdown.marks(prose.text, is_certain=not is_guess))
    if markup == "html" or html.has_tags(prose.text):
        prose = prose.edited(html.cdata_marks(prose.text))
        prose = prose.edited(citations.tagged_numbers(prose.text))
        is_certain = markup == "html" or bool(_PAGE.match(prose.text))
        prose = prose.edited(html.tags(prose.text, is_certain))
    prose = prose.edited(entities.entities(prose.text))
    prose = prose.edited(citations.bare_numbers(prose.text))
    prose = prose.edited(citations.after_authors(prose.text))
    return prose.edited(citations.citations(prose.text))


def _is_markdown(text: str) -> bool:
    """Markdown may hold HTML, but a page's scripts and styles are no sign of Markdown."""
    is_enclosed = text.lstrip().startswith("<") and text.rstrip().endswith(">")
    is_html = _PAGE.match(text) or (is_enclosed and "\n#" not in text and html.has_tags(text))
    return not is_html and markdown.has_markdown(text)
