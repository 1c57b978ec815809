"""A token's lemma and frame."""

import re
from functools import cache

from delphin import mrs, predicate, variable
from lemminflect import getLemma

UNIVERSAL_POS = {"NN": "NOUN", "VB": "VERB", "JJ": "ADJ", "RB": "ADV"}


@cache
def lemma(form: str, pos: str) -> str:
    """Return a lower-cased lemma, from form and tag alone."""
    form = form.lower()
    inflected = pos in {"NNS", "JJR", "JJS", "RBR", "RBS"} or pos.startswith("VB")
    if inflected and form.isalpha():
        return next(iter(getLemma(form, upos=UNIVERSAL_POS[pos[:2]])), "") or form
    return form


def frame(ep: mrs.EP) -> str:
    """Return a frame such as `v:e-i-p`, generalising variable types like the 2015 data."""
    name = pos = ep.predicate
    if unknown := re.search(r"/(\w+)\W?_u_unknown$", name):
        name = pos = {"nn": "n", "vb": "v", "jj": "a", "rb": "a"}.get(unknown[1][:2], "n")
    elif name.startswith("_"):
        _, pos, sense = predicate.split(name)
        plain = sense is None or sense.isdigit() or pos in {"p", "x"}
        name = pos if plain else f"{pos}_{sense}"
    if ep.is_quantifier():
        return f"{name}:i-h-h"
    if name in {"card", "ord"}:
        return f"{name}:i-i-c"
    if name in {"dofm", "mofy"}:
        return f"{name}:x-c"
    types = ["e" if pos in {"a", "p", "v", "x", "neg"} else variable.type(ep.iv or "u0")]
    for role in sorted(ep.args.keys() - {"ARG0", "CARG"}):
        kind = variable.type(ep.args[role])
        if role == "ARG1" and (pos == "p" or (pos == "x" and kind != "h")):
            kind = "u"
        elif kind not in {"e", "h"}:
            slot = ("v_id" if name == "v_id" else pos, role)
            kind = "p" if slot in {("v", "ARG2"), ("v_id", "ARG1"), ("a", "ARG1")} else "i"
        types.append(kind)
    return f"{name}:{'-'.join(types)}{'-c' if ep.carg is not None else ''}"
