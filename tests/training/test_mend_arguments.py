from jobs.mend_arguments import mended


def sentence(last_label):
    arcs = [(1, 0, "ARG2"), (2, 1, "compound"), (1, 3, "ARG3")]
    return {
        "pos": ["NNS", "VBP", "PRP", "VB"],
        "tree_heads": [1, -1, 1, 1],
        "tree_labels": ["nsubj", "root", "obj", last_label],
        "frames": ["n", "v", "n", "v"],
        "arcs": [dict(zip(("head", "dependent", "label"), arc, strict=True)) for arc in arcs],
    }


def arcs_of(row):
    return {tuple(arc.values()) for arc in row["arcs"]}


def test_a_trees_subject_and_object_replace_the_models():
    row = mended(sentence("advcl"))
    assert arcs_of(row) == {(1, 0, "ARG1"), (1, 2, "ARG2"), (1, 3, "ARG3")}
    assert row["frames"] is None


def test_a_verb_with_a_clause_is_left_alone():
    row = mended(given := sentence("xcomp"))
    assert (arcs_of(row), row["frames"]) == (arcs_of(given), given["frames"])
