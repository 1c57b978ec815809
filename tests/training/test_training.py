import pytest

import raybook
from raybook.pipeline.model import Model


@pytest.mark.parametrize(
    "options", [{}, {"decoder": "m1", "binding": "union"}, {"binding": "none"}], ids=str
)
def test_a_parser_fits_its_training_data(sample, tmp_path, options):
    summary = raybook.train(sample, tmp_path / "model", dev=sample, epochs=20, **options)
    parsed = raybook.load(tmp_path / "model")(raybook.read(sample))
    assert raybook.evaluate(sample, parsed)["LF"] == summary["dev"]["LF"] > 0.9
    pages = {arc["page"] for arc in parsed["arcs"].combine_chunks().flatten().to_pylist()}
    assert pages == ({0} if options.get("binding") == "none" else {0, 1})


def test_arcs_in_both_directions_between_two_words_are_learned(tmp_path):
    arcs = [raybook.Arc(0, 2, "acl"), raybook.Arc(2, 0, "nsubj")]
    graph = raybook.Graph(["bread", "that", "rises"], arcs, [0], pos=["NN", "WDT", "VBZ"])
    raybook.write([graph] * 20, tmp_path / "bank.parquet")
    raybook.train(tmp_path / "bank.parquet", tmp_path / "model")
    assert raybook.load(tmp_path / "model")(graph).triples() == graph.triples()


def test_the_seed_decides_the_model(sample, tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        raybook.train(sample, tmp_path / name, seed=seed, epochs=2)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert Model.load(tmp_path / "a").fingerprint != Model.load(tmp_path / "c").fingerprint


def test_a_graph_does_not_depend_on_its_batch(sample, model_path):
    parser, table = raybook.load(model_path), raybook.read(sample)
    alone = [parser(table.slice(row, 1)).to_pylist()[0] for row in range(len(table))]
    assert alone == parser(table).to_pylist()


def test_input_without_arcs_is_refused(cases, tmp_path):
    with pytest.raises(raybook.InputError, match=r"unparsed\.sdp has no arcs"):
        raybook.train(cases / "unparsed.sdp", tmp_path / "model")


def test_a_file_that_is_no_model_is_not_replaced(sample, tmp_path):
    (tmp_path / "bank.sdp").write_text("precious")
    with pytest.raises(raybook.UsageError, match="is no model"):
        raybook.train(sample, tmp_path / "bank.sdp")


@pytest.mark.parametrize("options", [{"decoder": "m9"}, {"epochs": 0}, {"workers": 1.5}], ids=str)
def test_wrong_options_are_refused(sample, tmp_path, options):
    with pytest.raises(raybook.UsageError, match=next(iter(options))):
        raybook.train(sample, tmp_path / "model", **options)
