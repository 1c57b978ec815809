import random

import numpy as np
import pytest

from raybook.text.characters import outline_of
from raybook.text.tokens import tokenise
from tests.text import plain_tokeniser


def outline(text):
    return outline_of(np.frombuffer(text.encode(), np.uint8))[0]


def spans(text):
    _, starts, ends = tokenise(outline(text), np.array([0, len(text)], np.int32))
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


@pytest.mark.parametrize(
    "marked",
    [
        "She ca|n't|, wo|n’t and cannot|; they|'re the cooks|' O'Hara|'s|.",
        "Mr. J. Reed of Acme Corp.|'s U.S. unit left Acme Inc|.|\"",
        "A well|-|known 3|/|4 share|: 1,250.5|% or US$|3|, €|4 at 10:30 p.m. in the '80s|.",
        "1. AT&T said no|, not No. 5 (|C++ or C#|)|?|!",
        "Wait|--|no|—|well|...|yes|…",
        "``|Yes|,|'' he said|, '|twice|'|.",
        "See (|https://example.org/a_(b)?c=1&d=2|)|, www.example.org/x-y|.",
        "Write to first.last+tag@mail-host.example.org|, @some_one or #topic|, not #|1|.",
        "👩‍👩‍👧|👍🏽|🇩🇪|🇫🇷|❤️|ok 1️⃣",
        "cafe\u0301 nai\u0308ve 𝒜𝒷 co\u00adoperate 10\u00a0km\u200bon",
        "我|爱|书|，|コーヒー|と|한국어 हिन्दी|。",
        "It ended|.|Then =====",
    ],
)
def test_tokens_end_at_blanks_and_bars(marked):
    text = marked.replace("|", "")
    expected = marked.replace("|", " ").replace("\u200b", " ").split()
    assert [text[start:end] for start, end in spans(text)] == expected


def test_a_spaced_ellipsis_is_one_token():
    assert spans("so . . . on") == [(0, 2), (3, 8), (9, 11)]


def test_the_kernel_agrees_with_its_plain_twin():
    parts = [
        "a",
        "B",
        "n",
        "t",
        "s",
        "1",
        "80",
        "cat",
        "Inc",
        "No",
        "Mr",
        "www",
        "://",
        "n't",
        "'s",
    ]
    parts += ["re", "wont", "Im", "his", "did", *"..éÉ书。👍🇩—“’"]
    parts += [*".,:'\"&@#$+_-()[]!/%", *"     \n\u0301\u200d", " . ."]
    rng = random.Random(0)
    for _ in range(20_000):
        text = "".join(rng.choices(parts, k=rng.randint(1, 12)))
        assert spans(text) == plain_tokeniser.spans(outline(text).tobytes().decode()), text
