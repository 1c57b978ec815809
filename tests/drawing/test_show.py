"""`raybook show`, run as users run it."""

import re
import subprocess
import sys
from dataclasses import replace

import pyarrow as pa
import pytest

import raybook
from raybook import Graph


def show(*arguments, **options):
    command = [sys.executable, "-m", "raybook", "show", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)


def test_the_limit_is_stated_and_can_be_moved(tmp_path):
    raybook.write([Graph([f"w{n}"], []) for n in range(1, 131)], tmp_path / "in.parquet")
    first = show(tmp_path / "in.parquet", "-")
    assert first.stdout.count("<section>") == 100
    assert "Sentences 1 to 100; more follow" in first.stdout
    assert "--max-sentences or use --skip 100" in first.stderr
    rest = show(tmp_path / "in.parquet", "-", "--skip", 10, "--max-sentences", 120)
    assert (rest.stdout.count("<section>"), rest.stderr) == (120, "")
    assert ">w11<" in rest.stdout
    assert ">w10<" not in rest.stdout


def test_a_huge_sentence_is_named_and_the_rest_drawn(tmp_path):
    graphs = [Graph(["a"] * 2001, [], id="huge"), Graph(["b"], [])]
    raybook.write(graphs, tmp_path / "in.parquet")
    result = show(tmp_path / "in.parquet", "-")
    assert "'huge' is not drawn: over the limit of 2,000" in result.stderr
    assert result.stdout.count('class="word"') == 1


def test_a_pronoun_has_the_name_and_colour_of_its_entity(tmp_path):
    texts = pa.table({"text": ["Maria Lopez opened a bakery. She sold it in 2019."]})
    raybook.write(raybook.load("en-small")(texts), tmp_path / "in.parquet")
    page = show(tmp_path / "in.parquet", "-").stdout
    bands = re.findall(r'class="mention (\w+)"><title>(.*?)</title>', page)
    colours = {caption: colour for colour, caption in bands}
    assert colours["Maria Lopez · PERSON"] == colours["PERSON"] != colours["DATE"]


def test_the_pictures_in_the_docs_are_current(sample, tmp_path):
    [gold] = [g for g in Graph.from_table(raybook.read(sample)) if g.id == "20000053"]
    right = [arc for arc in gold.arcs if arc[:2] not in [(1, 7), (3, 0)]]
    system = replace(gold, arcs=[*right, (3, 0, "ARG2"), (5, 6, "ARG2")])
    raybook.write(gold, tmp_path / "gold.sdp")
    raybook.write(system, tmp_path / "system.sdp")
    show("gold.sdp", "book.svg", cwd=tmp_path).check_returncode()
    show("system.sdp", "errors.svg", "--gold", "gold.sdp", cwd=tmp_path).check_returncode()
    for made in (tmp_path / "book.svg", tmp_path / "errors.svg"):
        is_current = made.read_bytes() == (sample.parents[1] / "docs" / made.name).read_bytes()
        assert is_current, f"Look at {made}, then copy it to docs/"


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["clean.sdp", "out.png"], 2, "must end in .html or .svg"),
        (["-", "out.html", "--gold", "-"], 2, "Only one"),
        (["clean.sdp", "out.html", "--skip", "4"], 1, "no sentences after the first 4"),
        (["clean.sdp", "out.html", "--gold", "odd-tokens.sdp"], 1, "first differ at sentence 1"),
        (["unparsed.sdp", "out.html", "--gold", "unparsed.sdp"], 1, "has no graph"),
    ],
)
def test_mistakes_get_a_message_and_no_file(cases, tmp_path, arguments, status, message):
    result = show(*(cases / a if a.endswith(".sdp") else a for a in arguments), cwd=tmp_path)
    assert result.returncode == status
    assert message in result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["page.html", "page.svg"])
def test_events_stand_under_dm_graphs_only(tmp_path, name):
    dm = Graph(
        ["<Ana>", "may", "go"], [(1, 2, "ARG1"), (2, 0, "ARG1")], [1], pos=["NN", "MD", "VB"]
    )
    other = replace(dm, arcs=[(2, 1, "aux"), (2, 0, "nsubj")])
    raybook.write([dm, other], tmp_path / "in.parquet")
    show(tmp_path / "in.parquet", tmp_path / name).check_returncode()
    first, listed = (tmp_path / name).read_text("utf-8").split(">Subject<")
    assert ">ARG1<" in first
    doubt = listed.index(">no: possible, may<")
    assert listed.index(">&lt;Ana&gt;<") < doubt < listed.index(">nsubj<")
