"""HTML's character references, however many times they were escaped."""

import html
import re
from collections.abc import Iterator
from html.entities import html5

from raybook.text.markup.prose import Edit

SIGNS = r"&(?:#|[A-Za-z0-9]{2,32};|nbsp|amp|quot|[lg]t)"

# Browsers need no semicolon after a hundred names, and so would spoil `?page=2&copy=1`.
_REFERENCE = re.compile(
    r"&(?:amp;)*(#[0-9]{1,7}(?![0-9]);?|#[xX][0-9a-fA-F]{1,6};|[A-Za-z][A-Za-z0-9]{1,31};"
    r"|nbsp|(?:amp|quot|[lg]t)(?![\w=]))"
)
_SURROGATES = re.compile(r"&#(5[56][0-9]{3});&#(5[67][0-9]{3});")


def entities(text: str) -> Iterator[Edit]:
    place = 0
    while found := _REFERENCE.search(text, place):
        name, place = found[1], found.end()
        if pair := _SURROGATES.match(text, found.start()):  # an emoji, as JavaScript escapes it
            units = "".join(chr(int(number)) for number in pair.groups())
            place = pair.end()
            yield *pair.span(), units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        elif name.startswith("#") or name in html5:
            yield *found.span(), html.unescape(f"&{name}")
        elif found.start(1) > found.start() + 1:  # `R&amp;B;`
            yield found.start(), found.start(1), "&"
