import itertools
import random
import re

import numpy as np
import pytest

from raybook.text.characters import PICTURE
from raybook.text.lexicon import KINDS, STARTER
from raybook.text.sentences import _with_emoticons_as_emoji
from tests.text.splitting import sentences, split


@pytest.mark.parametrize(
    "marked",
    [
        'It fell.[1] |Stone came.[2][3] |"It held."[citation needed] |Nobody left.',
        "It rose.12,13 |Reed et al.[4] Part II agreed. |So items[2] Is set.",
        "It rained.|The hay lay.|I left!|Moles dig tunnels.|Wrens sing?|No, in 1999.|We left.",
        'She said "go."|We went.|"It is late," he said (twice).|They left the U.S.|Then it fell.',
        "I loved it.|Trains ran in Leith.|Buses came in.|Boats left. |I was ill. |Doctors came.",
        "Use System.Text here, or nn.Module now.",
        "See java.util.List, string.Format to print, Amazon.Com, shop.Com now or Ph.D work.",
        "The U.S.A is at https://a.org/b?The=1 or ann.Reed@a.org with St.Louis and Mr.Reed.",
        "Ann left Yahoo. |Bees came to Yahoo! |They met Col. |He met my Prof. |She left.",
        "It sold Acme Corp. |Mr. Reed takes vitamin C. |I got plan B. |It was Ann's. |We left.",
        "Dr. He met Gen. He Wei, Mr. So, Rev. Mr. Reed and J. A. Reed of the U.S. Army.",
        "It was Reed v. The Crown, e.g. The Times. |We [...] I left.",
        "It broke... |We left!! |I like it :) |The end is near. ;-) |Fine 😀 |It is.",
        "... And so it goes. |Do this: 1. Wash the rice. |2. Boil it. |See Fig. 2. |Done.",
        "A. The answer is here. |P.S. We won.",
    ],
)
def test_sentences_end_at_the_bars(marked):
    expected = [part.strip() for part in marked.split("|")]
    assert sentences(marked.replace("|", ""), "none") == expected


def test_every_hidden_end_is_found_before_every_starter_and_none_before_a_small_letter():
    ends = ["rained.", "met Col.", "left Yahoo.", "left!!", "rained...", "fell.[1]", "won (twice)."]
    starters = [word for word, kind in KINDS.items() if kind & STARTER]
    for end, gap in itertools.product(ends, ["", " ", "  "]):
        firsts = [f"Then it {end}{gap}{starter} ran" for starter in starters]
        found = split(*firsts, markup="none").batch["text"].to_pylist()
        assert found == [part for word in starters for part in (f"Then it {end}", f"{word} ran")]
        assert len(sentences(f"Then it {end}so ran", "none")) == 1


def test_emoticons_agree_with_a_plain_twin():
    rng = random.Random(0)
    for _ in range(2000):
        text = "".join(rng.choices(":;=-)(DPa  ", k=8)).encode()
        expected = re.sub(
            rb"(?<!\S)[:;=]-?[)(DP](?!\S)", lambda m: bytes([PICTURE]) * len(m[0]), text
        )
        outline, bounds = np.frombuffer(text, np.uint8).copy(), np.array([0, 8], np.int32)
        assert _with_emoticons_as_emoji(outline, bounds).tobytes() == expected


def test_a_document_is_cut_without_regard_to_its_neighbours():
    texts = ["We met Col. T", "he end", "It rained.", "We left :", ") The end"]
    assert split(*texts).batch["text"].to_pylist() == texts
