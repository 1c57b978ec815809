"""Which attributes of words a set of templates reads."""

import re
from functools import cache

# Always there: where a model predicts no tags or lemmas, spellings stand in for them.
STAND_INS = ("lemma", "tag", "coarse", "kind")
# What `Words.set_tags` and `Words.set_tree` assign.
TAGS = ("tag", "coarse", "kind")
TREE = ("parents", "relation")

_ATTRIBUTE = re.compile(r"\.(\w+)")
_OF_A_TREE = re.compile(r"\^parent|\b(?:ancestor|steps|path|path_tags)\b|\w_path\b")


@cache
def attributes_in(templates: tuple[str, ...]) -> frozenset[str]:
    """Such as `lemma` for `head.lemma+1`, and `parents` for whatever walks through a tree."""
    text = " ".join(templates)
    return frozenset(_ATTRIBUTE.findall(text) + ["parents"] * bool(_OF_A_TREE.search(text)))
