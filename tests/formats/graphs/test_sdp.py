import gzip

import pytest

import raybook
from raybook import Graph, InputError, LossWarning


def graphs(path):
    return Graph.from_table(raybook.read(path))


def test_the_clean_file(cases):
    found = graphs(cases / "clean.sdp")
    totals = [sum(len(getattr(g, name)) for g in found) for name in ("tokens", "arcs", "tops")]
    assert (len(found), *totals) == (4, 19, 12, 3)
    assert found[0].triples()[:2] == [("The", "BV", "cook"), ("tried", "ARG1", "cook")]
    assert found[2].arcs == []
    assert found[3].tokens == ["Oven", "#", "2", "broke"]


@pytest.mark.parametrize(
    "name", ["no-final-newline", "windows", "extra-blank-lines", "layout-2014"]
)
def test_other_layouts_read_like_the_clean_file(cases, name):
    assert graphs(cases / f"{name}.sdp") == graphs(cases / "clean.sdp")


def test_a_2015_file_without_its_header(cases, tmp_path):
    (tmp_path / "cut.sdp").write_bytes((cases / "clean.sdp").read_bytes().partition(b"\n")[2])
    assert graphs(tmp_path / "cut.sdp") == graphs(cases / "clean.sdp")


def test_joined_files(cases, tmp_path):
    parts = [(cases / name).read_bytes() for name in ("clean.sdp", "windows.sdp")]
    (tmp_path / "both.sdp").write_bytes(b"".join(parts))
    assert graphs(tmp_path / "both.sdp") == 2 * graphs(cases / "clean.sdp")


def test_unparsed_sentences_have_no_graph(cases):
    found = graphs(cases / "unparsed.sdp")
    assert [g.pos for g in found] == [g.pos for g in graphs(cases / "clean.sdp")]
    assert {(g.arcs, g.tops) for g in found} == {(None, None)}


def test_odd_tokens_are_kept_exactly(cases):
    [graph] = graphs(cases / "odd-tokens.sdp")
    assert graph.tokens == ["10 000", "rye\u2028loaves", "_", "sold"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("bad-missing-column.sdp", "line 6: expected 10 columns but found 9"),
        ("bad-spaces.sdp", "line 3: columns must be separated by tabs"),
    ],
)
def test_errors_name_the_file_and_line(cases, name, message):
    with pytest.raises(InputError, match=f"{name}, {message}"):
        raybook.read(cases / name)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1\ta\ta\tX\t-\t-\t_\n3\tb\tb\tX\t-\t-\t_", "line 4: expected token number 2"),
        ("1\ta\ta\tX\tyes\t-\t_", r"line 3: column 5 \(TOP\) must be \+ or -"),
        ("1\ta\ta", "line 3: expected 4 columns but found 3"),
    ],
)
def test_other_mistakes(tmp_path, rows, message):
    (tmp_path / "bad.sdp").write_text(f"#SDP 2015\n#1\n{rows}\n")
    with pytest.raises(InputError, match=message):
        raybook.read(tmp_path / "bad.sdp")


@pytest.mark.parametrize("name", ["clean", "layout-2014", "odd-tokens", "unparsed"])
def test_cases_come_back_byte_for_byte_through_parquet(cases, tmp_path, name):
    raybook.write(raybook.read(cases / f"{name}.sdp"), tmp_path / "between.parquet")
    raybook.write(raybook.read(tmp_path / "between.parquet"), tmp_path / "back.sdp")
    assert (tmp_path / "back.sdp").read_bytes() == (cases / f"{name}.sdp").read_bytes()


def test_graph_banks_come_back_byte_for_byte(data, tmp_path):
    for path in [*data.glob("sdp-*/*.sdp"), data / "deepbank/dev.sdp.gz"]:
        raybook.write(raybook.read(path), tmp_path / "back.sdp")
        original = path.read_bytes()
        original = gzip.decompress(original) if path.suffix == ".gz" else original
        assert (tmp_path / "back.sdp").read_bytes() == original, path.name


def test_what_sdp_cannot_hold_is_reported_and_shifts_no_column(tmp_path):
    graph = Graph(["a\tb", "c\nd", ""], [(0, 1, "x"), (0, 1, "y"), (1, 2, "_")], [0], text="a")
    with pytest.warns(LossWarning) as caught:
        raybook.write(graph, tmp_path / "out.sdp")
    [warning] = caught
    for loss in ("texts (1)", "as spaces (2)", "and dependent (1)", "without a label (1)"):
        assert loss in str(warning.message)
    [back] = graphs(tmp_path / "out.sdp")
    assert (back.tokens, back.triples()) == (["a b", "c d", "_"], [("a b", "x", "c d")])
