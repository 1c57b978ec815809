"""Every head, by name."""

from raybook.neural.heads import entities, words
from raybook.neural.heads.base import Head, WordHead

_REGISTERED = (
    words.TagHead(),
    words.FrameHead(),
    words.LemmaRuleHead(),
    entities.EntityHead(),
)

HEADS: dict[str, Head] = {head.name: head for head in _REGISTERED}
WORD_HEADS = {name: head for name, head in HEADS.items() if isinstance(head, WordHead)}
