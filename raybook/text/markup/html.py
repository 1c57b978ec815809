"""HTML and XML tags, found by turbohtml's tokenizer, which follows the WHATWG standard.

Entities are left for `entities`. No tree is built, since a tree has no places in the source.
"""

import re
from collections import Counter
from collections.abc import Iterator

from raybook.text.markup.prose import BREAK, MAX_DEPTH, Edit, NestingError, removals

SIGNS = r"<[A-Za-z/!?]"


def _names(names: str) -> frozenset[str]:
    return frozenset(names.split())


_BLOCKS = _names("""
    address article aside blockquote body button caption center dd details dialog dir div dl dt
    fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 head header hgroup hr html legend li
    main menu nav ol optgroup option p pre section select summary table tbody td textarea tfoot th
    thead title tr ul""")
# JATS, the XML of scientific articles.
_BLOCKS |= _names("abstract ack article-title disp-quote fn list-item ref sec subtitle")
_INLINE = _names("""
    a abbr acronym b bdi bdo big cite code del dfn em font i ins kbd label mark nobr q ruby s samp
    small span strike strong sub sup time tt u var wbr
    bold ext-link italic monospace named-content sc styled-content underline xref""")
_HIDDEN = _names("iframe math noembed noframes noscript rp rt script style svg template xml")
_VOID = _names("area base br col embed hr img input link meta param source track wbr")
# Elements whose end tag may be left out. So many in a row are no nesting.
_SELF_ENDING = _names("colgroup dd dt li optgroup option p rp rt tbody td tfoot th thead tr")
# SVG and MathML end at these start tags, except within the elements that may hold HTML.
_FOREIGN = _names("math svg")
_LEAVES_FOREIGN = (_BLOCKS - {"title"}) | _names("""
    b big br code em embed i img listing meta nobr ruby s small span strike strong sub sup tt u var
    """)
_HOLDS_HTML = _names("annotation-xml desc foreignobject mi mn mo ms mtext title")
_KNOWN = _BLOCKS | _INLINE | _HIDDEN | _VOID
# The tokenizer takes all that follows these for their content, even after `<script/>`.
_RAW_TEXT = _names("iframe noembed noframes plaintext script style textarea title xmp")

_NAME = r"[A-Za-z][\w:.-]*+"
_VALUED = r"""\s++[\w:-]++\s*+=\s*+(?:["']|[^<>\s]*+(?:>|\s[\w:-]+=|\s*/>))"""
# An attribute without a value that is no word of prose: `data-v-7ba5bd90`, `@click`, `download`.
_FLAG = (
    r"\s++(?:(?:data|aria|ng|v|x)-[\w:.-]++|[@:_][a-z][\w:.-]*+"
    r"|contenteditable|download|hidden|itemscope)(?=\s*+/?>|\s++[\w:@.-]++\s*+[=>\s])"
)
_ATTRIBUTE = rf"(?:{_VALUED}|{_FLAG})"
_END_TAG = re.compile(rf"</({_NAME})\s*+>")
_EVIDENCE = re.compile(
    rf"<(?:/{_NAME}\s*+>|{_NAME}(?:{_ATTRIBUTE}|\s*+/>)|!--|!doctype|!\[CDATA\[|\?xml"
    r"|(?<!the <)(?<! a <)(?:br|hr|li|p)>|(?<=\s<)(?:b|em|i|strong)>[a-z]{2}"
    rf"|(?:(?<=\A<)|(?<=><))(?:{'|'.join(sorted(_KNOWN))})>)",
    re.IGNORECASE,
)
_OPENING = re.compile(
    rf"<(?:/(?!{_NAME}\s*+>)|(?P<name>{_NAME})(?P<rest>{_ATTRIBUTE}|\s*+/?>|\s)?"
    r"|[!?](?![-\[A-Za-z]))"
)
_SELF_CLOSING = re.compile(r"[^<>]*+(?<=/)>")
_MENTION = re.compile(r"[a-z] <\w+>[ .,]")
_CDATA = re.compile(r"<!\[CDATA\[|\]\]>")
_LINE_BREAK = re.compile(r"[\r\n]\s*")
_LISTING = re.compile(
    r"class=[^>]{0,100}(?:highlight|lang|code|prettyprint)[^>]{0,100}>(?:<pre>)?$"
)
_NOTE = re.compile(r"class=[^>]{0,100}(?:reference|footnote|citation|noprint)")
_AFTER_BREAK = re.compile(r"[ \t]*\r?\n|")
# Without line breaks, a token's column is its place. Entities stay in the text around them.
_FLAT = str.maketrans("\r\n&", "  _")


def has_tags(text: str) -> bool:
    """Whether there is a tag that prose would not have: `List<T>` and `<ann@x.org>` are none."""
    return _EVIDENCE.search(text) is not None


def cdata_marks(text: str) -> Iterator[Edit]:
    """Feeds wrap HTML in these, which the tokenizer would take for comments."""
    return removals(_CDATA, text if "<![CDATA[" in text else "")


def tags(text: str, is_certain: bool) -> Iterator[Edit]:
    """Tags go, with what a browser would not show and with code listings. Blocks end sentences.

    Unless the text `is_certain` to be HTML, a `<` that may be only a character stays.
    """
    elements, place, last_closed = _OpenElements(), 0, None
    for start, end, name, kind in _tokens(text, is_certain):
        if start > place:
            last_closed = None
            yield from elements.content(text, place, start)
        place = end
        if elements.hiding and name in _LEAVES_FOREIGN and (kind != "end" or name in ("br", "p")):
            elements.end_unclosed(name)
        if name == "br" and not elements.hiding:
            place = _AFTER_BREAK.match(text, end).end()  # type: ignore[union-attr]
            yield start, place, "\n"
            continue
        yield start, end, "" if elements.hiding else _separator(text, start, end, name, last_closed)
        if kind == "start":
            is_listing = name == "code" and elements.is_preformatted
            elements.open(name, is_listing or _is_hidden(text, start, end, name))
        elif kind == "end":
            elements.close(name)
        last_closed = name if kind == "end" else None


class _OpenElements:
    def __init__(self) -> None:
        self._stack: list[str] = []
        self._counts: Counter[str] = Counter()
        self._blocks = 0
        self.hiding = 0  # the depth of the outermost element that is not shown

    @property
    def is_preformatted(self) -> bool:
        return self._counts["pre"] > 0

    def open(self, name: str, is_hidden: bool) -> None:
        if name in _VOID:
            return
        if name in _SELF_ENDING or name == "a":
            self._end_sibling(name)
        self._stack.append(name)
        self._counts[name] += 1
        self._blocks += name in _BLOCKS
        if len(self._stack) > MAX_DEPTH:
            raise NestingError("HTML")
        self.hiding = self.hiding or is_hidden * len(self._stack)

    def close(self, name: str) -> None:
        while self._counts[name] and self._pop() != name:
            pass

    def end_unclosed(self, name: str) -> None:
        """Close the hidden elements that cannot hold the element `name`, as they were left open."""
        hidden = self._stack[self.hiding - 1 :]
        if hidden[0] in _FOREIGN:
            is_over = _HOLDS_HTML.isdisjoint(hidden)
        else:
            is_over = hidden[0] in ("rp", "rt", "sup") and name in _BLOCKS
        while is_over and self.hiding:
            self._pop()

    def _end_sibling(self, name: str) -> None:
        """A new `<li>` ends the last, with all that it left open, unless a list began between."""
        for outer in reversed(self._stack):
            if outer == name:
                return self.close(name)
            if outer in _BLOCKS and outer not in _SELF_ENDING:
                break
        return None

    def _pop(self) -> str:
        name = self._stack.pop()
        self._counts[name] -= 1
        self._blocks -= name in _BLOCKS
        if len(self._stack) < self.hiding:
            self.hiding = 0
        return name

    def content(self, text: str, start: int, end: int) -> Iterator[Edit]:
        """In a block, a line break is a space. Outside, this is plain text with a few tags."""
        if self.hiding:
            yield start, end, ""
        elif self._blocks and not self.is_preformatted:
            yield from ((*found.span(), " ") for found in _LINE_BREAK.finditer(text, start, end))


def _tokens(text: str, is_certain: bool) -> Iterator[tuple[int, int, str, str]]:
    """The place, name and kind of each tag or comment."""
    from turbohtml import TokenType, tokenize

    kinds = {TokenType.START_TAG: "start", TokenType.END_TAG: "end"}
    shown, end = _shown(text, is_certain), 0
    for token in tokenize(shown, capture_source=True, capture_attributes=False):
        if token.type == TokenType.TEXT:
            end = token.col + len(token.data or "")
        else:
            end = token.col + len(token.source or "")
            kind = "" if token.self_closing else kinds.get(token.type, "")
            yield token.col, end, token.tag or "", kind
    # What is left is a tag that was cut short, or one whose quotation mark is never closed.
    rest = text.find(">", end) + 1 or len(text)
    yield end, rest, "", ""


def _shown(text: str, is_certain: bool) -> str:
    """The text for the tokenizer, as long as before, with no `<` that is only a character."""
    closed = {name.lower() for name in _END_TAG.findall(text)}

    def masked(found: re.Match[str]) -> str:
        name = (found["name"] or "").lower()
        is_tag = found["rest"] and (is_certain or _is_tag(found, name, name in closed))
        if not is_tag:
            return "_" + found[0][1:]
        is_empty = name in _RAW_TEXT and _SELF_CLOSING.match(text, found.start() + 1)
        if is_empty or (name == "xml" and name not in closed):
            return "<z" + found[0][2:]
        return found[0]

    # A comment that never ends would take the rest of the document with it.
    comments, end, rest = _OPENING.sub(masked, text).rpartition("-->")
    return (comments + end + rest.replace("<!--", "_!--")).translate(_FLAT)


def _is_tag(found: re.Match[str], name: str, is_closed: bool) -> bool:
    rest = found["rest"].strip()
    if not rest:  # `<td nowrap>` is a tag, but `a<b and c>d` holds none.
        return len(name) > 1 and (is_closed or name in _VOID | _SELF_ENDING)
    if rest != ">" or is_closed or name in ("br", "hr", "li", "p"):
        return True
    return name in _KNOWN and not _MENTION.match(found.string, max(found.start() - 2, 0))


def _is_hidden(text: str, start: int, end: int, name: str) -> bool:
    if name == "pre":  # Unless it says that it is code, it may well be a letter or a poem.
        return _LISTING.search(text, max(end - 200, 0), end) is not None
    if name == "sup":
        return text.endswith((*".,;:?!",), 0, start) or bool(_NOTE.search(text, start, end))
    return name in _HIDDEN


def _separator(text: str, start: int, end: int, name: str, last_closed: str | None) -> str:
    if name in _BLOCKS:
        return BREAK
    if name == "sup":  # 10<sup>3</sup> is not 103.
        return " " * (text[start - 1 : start] + text[end : end + 1]).isdigit()
    if last_closed and text[start + 1 : start + 2] != "/":
        if name and name not in _KNOWN and last_closed not in _KNOWN:  # the fields of XML
            return BREAK
        return " " * (name == last_closed == "a")
    return " " * (name in _VOID and name != "wbr")
