import random

import pytest

from tests.text.splitting import sentences, split, words


@pytest.mark.parametrize(
    "marked",
    [
        'It fell.[1] |Stone came.[2][3] |"It held."[citation needed] |Nobody left.',
        "It rose.12,13 |Reed et al.[4] Part II agreed. |So items[2] Is set.",
        "It rained.|The hay lay.|I left!|Moles dig tunnels.|Wrens sing?|No, in 1999.|We left.",
        'She said "go."|We went.|"It is late," he said (twice).|They left the U.S.|Then it fell.',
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


def test_a_missing_space_changes_no_token():
    rng = random.Random(0)
    said = ["The hay lay.", "Moles dig tunnels.", "We left early!", "I see water."]
    for _ in range(100):
        chosen = rng.choices(said, k=4)
        assert words("".join(chosen)) == words(" ".join(chosen))


def test_a_document_is_cut_without_regard_to_its_neighbours():
    texts = ["We met Col. T", "he end", "It rained.", "We left :", ") The end"]
    assert split(*texts).batch["text"].to_pylist() == texts
