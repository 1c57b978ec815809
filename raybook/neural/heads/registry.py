"""Every head, by name."""

from pkgutil import resolve_name

from raybook.neural.heads.base import Head, WordHead

# Each is a module of this folder, and a class in it.
_REGISTERED = (
    "words:TagHead",
    "words:FrameHead",
    "words:LemmaRuleHead",
    "entities:EntityHead",
)

_HEADS: list[Head] = [resolve_name(f"{__package__}.{it}")() for it in _REGISTERED]
HEADS = {head.name: head for head in _HEADS}
WORD_HEADS = {head.name: head for head in _HEADS if isinstance(head, WordHead)}
