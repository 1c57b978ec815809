"""The bytes of a web page as text, by the labels and decoders of the WHATWG Encoding standard."""

import re
from contextlib import suppress
from typing import NamedTuple

from raybook.formats.streams.lines import marked_encoding

_DECLARED = re.compile(
    rb"""(?:<meta[^>]+?charset|<\?xml[^>]+?encoding)\s*=\s*["']?([-\w]+)""", re.IGNORECASE
)
_DECLARED_WITHIN = 4096
_UTF16_LABELS = re.compile(r"utf-?16|ucs-?2|(cs)?unicode(f[ef]{3})?$|iso-10646", re.IGNORECASE)
_REPLACEMENT = "\ufffd"
# Beyond both, the bytes are no text in this encoding.
_MOST_DAMAGED_SHARE, _FEW_CHARACTERS = 0.1, 3


class Page(NamedTuple):
    text: str
    damaged: int = 0  # characters that could not be decoded, and now are U+FFFD
    is_guessed: bool = False  # Nothing declared its encoding, and it is not UTF-8.

    @property
    def is_text(self) -> bool:
        return self.damaged <= max(_FEW_CHARACTERS, _MOST_DAMAGED_SHARE * len(self.text))


def decode_page(data: bytes, served_as: str | None = None) -> Page:
    """Decode by the byte-order mark, the server's label, the page's own, or else its content."""
    if marked := marked_encoding(data):
        return _decoded(data, marked)
    # Editors and scripts save a page as UTF-8 and leave its old label.
    if b"\x1b" not in data and b"\0" not in data:
        with suppress(UnicodeError):
            return Page(data.decode())
    from turbohtml.detect import detect

    if served_as and _UTF16_LABELS.match(served_as):
        if b"\0" in data[:_DECLARED_WITHIN]:
            return _decoded(data, "utf-16-be" if data.startswith(b"\0") else "utf-16-le")
        served_as = None
    declared = _DECLARED.search(data, 0, _DECLARED_WITHIN)
    for label in filter(None, (served_as, declared and declared[1].decode())):
        # The byte at the end keeps an unknown label from passing as certain ASCII.
        found = detect(b"<meta charset=%s>\xe9" % label.encode(errors="replace"))
        if found.codec and found.confidence == 1 and found.encoding != "replacement":
            return _decoded(data, found.codec)
    if b"\x1b$" not in data and _is_damaged_utf8(data):
        return _decoded(data, "utf-8")
    return _decoded(data, detect(data).codec or "utf-8")._replace(is_guessed=True)


def _decoded(data: bytes, codec: str) -> Page:
    text = data.decode(codec, "replace").removeprefix("\ufeff").replace("\0", _REPLACEMENT)
    return Page(text, max(text.count(_REPLACEMENT) - data.count(_REPLACEMENT.encode()), 0))


def _is_damaged_utf8(data: bytes) -> bool:
    """Whether at least as many characters beyond ASCII are valid as are not."""
    text = data.decode(errors="replace").removesuffix(_REPLACEMENT)
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return 2 * text.count(_REPLACEMENT) <= beyond_ascii
