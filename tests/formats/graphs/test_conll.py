"""CoNLL-U, SemEval-2016, and CoNLL-2008 and 2009."""

import conllu
import pytest

import raybook
from raybook import Graph, InputError, LossWarning

pytestmark = pytest.mark.filterwarnings("ignore::raybook.LossWarning")


def tabbed(*lines):
    return "".join(line.replace(" ", "\t") + "\n" for line in (*lines, ""))


SUPAR = "#20001\n" + tabbed(
    "1 Owls owl _ NNS _ 2 nsubj 3:ARG1|2:ARG1 _",
    "2 hoot hoot _ VBP _ 0 root 0:TOP _",
    "3 often often _ RB _ 2 advmod _ _",
)
CONLL_2008 = tabbed(
    "1 Barn-owls barn-owl NNS NN Barn barn NN 2 HMOD _ _",
    "2 _ _ _ _ owls owl NNS 3 SBJ _ A0",
    "3 hoot hoot VBP VB hoot hoot VB 0 ROOT hoot.01 _",
)
CONLL_2009 = tabbed(
    "1 Barn barn barn NN NN _ _ 2 2 NMOD NMOD _ _ _",
    "2 owls owl owl NNS NNS n=pl n=pl 3 3 SBJ SBJ _ _ A0",
    "3 hoot hoot hoot VBP VB _ _ 0 0 ROOT ROOT Y hoot.01 _",
)
TEST_INPUT_2009 = tabbed(
    "1 Owls _ owl _ NNS _ _ _ 2 _ SBJ _", "2 hoot _ hoot _ VB _ _ _ 0 _ ROOT Y"
)


def graphs(path):
    return Graph.from_table(raybook.read(path))


def rewritten(path, tmp_path, suffix=None):
    raybook.write(raybook.read(path), tmp_path / "between.parquet")
    back = tmp_path / f"back{suffix or path.suffix}"
    raybook.write(raybook.read(tmp_path / "between.parquet"), back)
    return back.read_bytes()


def test_enhanced_dependencies(cases):
    with pytest.warns(LossWarning, match=r"arcs that touch an empty node \(3\)"):
        ranged, two_way, elided, bare = graphs(cases / "enhanced.conllu")
    assert (ranged.tokens, ranged.text) == (["She", "ca", "n't", "bake", "."], "She can't bake.")
    assert (ranged.pos[0], ranged.tree_heads, ranged.tops) == ("PRP", [3, 3, 3, -1, 3], [3])
    assert {("rises", "nsubj", "bread"), ("bread", "acl:relcl", "rises")} < {*two_way.triples()}
    assert (len(elided.tokens), len(elided.arcs)) == (5, 2)
    assert (bare.id, bare.pos[0], bare.arcs[0].label) == ("4", "NOUN", "nmod:из:gen")


def test_a_row_for_each_head(cases):
    [graph] = graphs(cases / "two-heads.conll")
    assert (len(graph.tokens), len(graph.arcs), graph.tops) == (4, 5, [1])


@pytest.mark.parametrize("name", ["enhanced.conllu", "two-heads.conll"])
def test_cases_come_back_byte_for_byte(cases, tmp_path, name):
    assert rewritten(cases / name, tmp_path) == (cases / name).read_bytes()


@pytest.mark.parametrize("name", ["ewt/dev.conllu", "chinese/text.conll", "chinese/news.conll"])
def test_graph_banks_come_back_byte_for_byte(data, tmp_path, name):
    assert rewritten(data / name, tmp_path) == (data / name).read_bytes()


@pytest.mark.parametrize("name", ["in.conll", "in.txt", "in"])
@pytest.mark.parametrize(
    ("text", "suffix", "triples"),
    [
        (SUPAR, ".conllu", [("hoot", "ARG1", "Owls"), ("often", "ARG1", "Owls")]),
        (CONLL_2008, ".conll", [("hoot", "A0", "owls")]),
        (CONLL_2009, ".conll", [("hoot", "A0", "owls")]),
        (TEST_INPUT_2009, ".conll09", []),
    ],
)
def test_layouts_are_told_by_their_content(tmp_path, name, text, suffix, triples):
    (tmp_path / name).write_text(text)
    [graph] = graphs(tmp_path / name)
    assert graph.triples() == triples
    assert rewritten(tmp_path / name, tmp_path, suffix) == text.encode()


@pytest.mark.parametrize("text", [CONLL_2008, CONLL_2009])
def test_predicted_columns_are_the_parsers_input(tmp_path, text):
    (tmp_path / "in.conll").write_text(text)
    [graph] = graphs(tmp_path / "in.conll")
    assert (graph.pos, graph.tree_heads) == (["NN", "NNS", "VB"], [1, 2, -1])
    assert graph.frames == ["_", "_", "hoot.01"]


def test_a_basic_tree_is_no_graph(tmp_path):
    (tmp_path / "in.conllu").write_text(tabbed("1 Hoot hoot VERB _ _ 0 root _ _"))
    [graph] = graphs(tmp_path / "in.conllu")
    assert (graph.arcs, graph.tree_labels) == (None, ["root"])


def test_edits_win_over_what_the_file_held(tmp_path):
    (tmp_path / "in.conllu").write_text("# sent_id = old\n" + SUPAR)
    [graph] = graphs(tmp_path / "in.conllu")
    graph.id, graph.arcs = "new", [(1, 0, "ARG2")]
    raybook.write(graph, tmp_path / "out.conllu")
    expected = "# sent_id = new\n" + SUPAR.replace("3:ARG1|2:ARG1", "2:ARG2")
    assert (tmp_path / "out.conllu").read_text() == expected


def test_parsing_changes_only_the_graph(cases, model_path, tmp_path):
    def without_deps(path):
        rows = (line.split("\t") for line in path.read_text().splitlines())
        return [cells[:8] + cells[9:] for cells in rows]

    raybook.parse(cases / "enhanced.conllu", tmp_path / "out.conllu", model_path)
    assert without_deps(tmp_path / "out.conllu") == without_deps(cases / "enhanced.conllu")
    assert "4.1:" not in (tmp_path / "out.conllu").read_text()


def test_output_loads_in_the_conllu_package(sample, tmp_path):
    spaced = Graph(["Go", "!"], [], [0], text="Go!", starts=[0, 2], ends=[2, 3], doc_id="d", id="s")
    raybook.write([*graphs(sample), spaced], tmp_path / "out.conllu")
    first, *_, last = conllu.parse((tmp_path / "out.conllu").read_text())
    assert first[1]["deps"] == [("BV", 1), ("ARG1", 3), ("ARG1", 5)]
    assert last.metadata == {"newdoc id": "d", "sent_id": "s", "text": "Go!"}
    assert last[0]["misc"] == {"SpaceAfter": "No"}


@pytest.mark.parametrize(
    ("source", "target", "loss"),
    [
        ("enhanced.conllu", "out.sdp", r"syntactic trees \(4\).*other CoNLL-U annotation \(3\)"),
        ("clean.sdp", "out.conll09", r"ids \(4\).*tops \(3\)"),
        ("clean.sdp", "out.txt", r"graphs \(4\)"),
    ],
)
def test_what_the_target_cannot_hold_is_reported(cases, tmp_path, source, target, loss):
    table = raybook.read(cases / source)
    with pytest.warns(LossWarning, match=loss):
        raybook.write(table, tmp_path / target)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.conllu", SUPAR.replace("3:ARG1", "9:ARG1"), "line 2: DEPS holds '9:ARG1'"),
        ("a.conllu", SUPAR.replace("\tRB", ""), "line 4: expected 10 columns but found 9"),
        ("a.conll", tabbed("1 a a X X _ 2 Agt _ _"), "line 1: HEAD is '2'"),
        ("a.conll09", CONLL_2009.replace("\tA0", ""), "line 2: expected 15 columns but found 14"),
    ],
)
def test_errors_name_the_line(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        raybook.read(tmp_path / name)
