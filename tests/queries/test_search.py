"""The sentences are made up."""

import subprocess
import sys

import pyarrow as pa
import pytest

import raybook

# The past tense, the participle, the plain form, an actor, a second one, and what is acted on.
RELATIONS = [
    ("bought", "bought", "buy", "investor", "bank", "mill"),
    ("sued", "sued", "sue", "tenant", "neighbour", "landlord"),
    ("accused", "accused", "accuse", "senator", "mayor", "governor"),
    ("inhibited", "inhibited", "inhibit", "drug", "toxin", "enzyme"),
    ("caused", "caused", "cause", "storm", "tide", "flood"),
    ("attacked", "attacked", "attack", "army", "navy", "village"),
    ("hired", "hired", "hire", "school", "library", "teacher"),
    ("wrote", "written", "write", "poet", "editor", "letter"),
    ("approved", "approved", "approve", "council", "ministry", "budget"),
    ("stole", "stolen", "steal", "clerk", "guard", "painting"),
]
SAME = [
    "The {a} {past} the {b}.",
    "The {b} was {participle} by the {a}.",
    "The {a} that {past} the {b} surprised everyone.",
    "The {b} that the {a} {past} surprised everyone.",
    "The {a} managed to {verb} the {b}.",
    "The {c} and the {a} {past} the {b}.",
    "The {a} waited and then {past} the {b}.",
]
ONLY_THE_WORDS = [
    "The {b} {past} the {a}.",
    "The {a} was {participle} by the {b}.",
    "The {a} saw the {b} after the {c} {past} something.",
    "The {c} {past} the {b} near the {a}.",
]


def test_one_example_finds_every_way_to_say_it(parser):
    found = wrong = 0
    for past, participle, verb, a, c, b in RELATIONS:
        words = {"past": past, "participle": participle, "verb": verb, "a": a, "b": b, "c": c}
        texts = [template.format(**words) for template in SAME + ONLY_THE_WORDS]
        like = f"{{who:Anna}} {past} {{what:a house}}"
        rows = raybook.search(texts, model=parser, like=like).to_pylist()
        hits = {int(it["doc_id"]) for it in rows if (it["who_entity"], it["what_entity"]) == (a, b)}
        found += sum(it < len(SAME) for it in hits)
        wrong += sum(it >= len(SAME) for it in hits)
    assert found >= 0.9 * len(RELATIONS) * len(SAME)
    assert wrong == 0


def test_a_match_has_whole_phrases_entities_and_the_users_columns(parser):
    text = "Korin Corp said it did not acquire the old paper mill."
    table = pa.table({"id": ["d"], "text": [text], "year": [1990]})
    like = "{buyer/ORG:Acme} bought|acquired {thing:a mill}"
    assert raybook.search(table, model=parser, like=like).to_pylist() == [
        {
            "sentence_id": "d-0",
            "doc_id": "d",
            "text": text,
            "year": 1990,
            "negated": True,
            "factuality": "negated",
            "buyer": "it",
            "buyer_entity": "Korin Corp",
            "buyer_start": 16,
            "buyer_end": 18,
            "thing": "the old paper mill",
            "thing_entity": "paper mill",
            "thing_start": 35,
            "thing_end": 53,
        }
    ]


@pytest.mark.parametrize(
    ("like", "texts", "found"),
    [
        ("{x/PERSON:Ann} left", ["Maria Lind left.", "The train left."], ["Maria Lind"]),
        (
            "Ann sold {x:a car}",
            ["Ann sold apples and pears.", "Tom sold plums."],
            ["apples", "pears"],
        ),
        ("{a:Ann} gave up {x:her seat}", ["He gave his job up.", "He gave a talk."], ["his job"]),
        ("{a:Ann} looked for {x:a key}", ["He looked for work.", "He looked at me."], ["work"]),
        ("{a:Ann} lives in {x:Rome}", ["Tom has lived in Oslo.", "Tom lives with Eve."], ["Oslo"]),
    ],
)
def test_what_an_example_asks_for(parser, like, texts, found):
    assert raybook.search(texts, model=parser, like=like)["x"].to_pylist() == found


@pytest.mark.parametrize(
    ("query", "marked", "message"),
    [
        ({"like": "{a:Ann bought {b:it}"}, "{", "not closed"),
        ({"like": "{a} bought {b:it}"}, "{a}", "needs one sample phrase"),
        ({"like": "{a:Ann} met {a:Tom}"}, "{a:Tom}", "has this name already"),
        ({"like": "{a:Ann} bought| sold it"}, "bought|", "single words"),
        ({"like": "{a:Ann} left. Tom stayed."}, "Tom", "one sentence"),
        ({"like": "{a:It} rained on Tom"}, "It", "unconnected parts"),
        ({"pattern": "buy -ARG-1-> {a}"}, "ARG-1", "Is ARG1 meant"),
        ({"pattern": "buy ARG1 {a}"}, "A", "Expected an arc"),
        ({"pattern": "buy -ARG1-> {a}; bye -ARG2-> {b}"}, "bye", "No arc connects"),
    ],
)
def test_a_mistake_is_pointed_at(parser, query, marked, message):
    with pytest.raises(raybook.UsageError, match=message) as caught:
        raybook.search(["Ann left."], model=parser, **query)
    *_, shown, marks = str(caught.value).split("\n")
    assert shown[marks.index("^") : len(marks)] == marked


def test_a_slot_cannot_take_a_column_s_name(parser):
    with pytest.raises(raybook.UsageError, match="two columns called 'text'"):
        raybook.search(["Ann left."], model=parser, pattern="leave -ARG1-> {text}")


def test_the_explained_pattern_finds_the_same_in_stored_graphs(tmp_path):
    (tmp_path / "in.txt").write_text("=Eve sold a van.\nA farm was sold by Tom.\nTom slept.\n")
    raybook.parse(tmp_path / "in.txt", tmp_path / "graphs.parquet")
    like = "{who:Ann} sold {what:a car}"
    command = [
        sys.executable,
        "-m",
        "raybook",
        "search",
        "in.txt",
        "out.csv",
        "--explain",
        "--like",
        like,
    ]
    told = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    pattern = "sell -ARG1-> {who}; sell -ARG2-> {what}"
    assert pattern in told.splitlines()
    assert ",'=Eve sold a van.," in (tmp_path / "out.csv").read_text("utf-8-sig")
    stored = raybook.search(tmp_path / "graphs.parquet", pattern=pattern)
    assert stored.equals(raybook.search(tmp_path / "in.txt", like=like))
    assert stored["what"].to_pylist() == ["a van", "A farm"]
