from pathlib import Path

import pytest

from raybook.corpus.batch import Batch
from raybook.features.attributes import attributes_in
from raybook.pipeline.model import Model
from raybook.steps.analysis import Analysis
from raybook.steps.order import OrderError, check_order

STORED = Path(__file__).parents[1] / "stored" / "1"


def test_templates_name_attributes_and_trees():
    assert attributes_in(("head.lemma+1 dependent.tag<verb distance",)) == {"lemma", "tag"}
    for template in ("word.tag^parent", "path head.tag", "ancestor.tag", "tag_path head.tag"):
        assert attributes_in((template,)) == {"tag", "parents"}


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ("tagger frame pruner pages labels tops", "pruner requires valency"),
        ("frame tagger", "frame is before tagger, but reads tag"),
        ("tagger frame valency pages", "pages requires candidates"),
        ("tagger frame valency pruner pages tops", "tops requires labels"),
        ("tagger frame valency pruner pages labels", "the graph's tops"),
        ("tagger frame valency pruner pages labels tops pages", "the graph's labels"),
    ],
)
def test_a_missing_or_misplaced_step_is_named(names, message):
    steps = {step.name: step for step in Model.load("en-fast").steps}
    with pytest.raises(OrderError, match=message):
        check_order([steps[name] for name in names.split()])


def test_a_member_of_an_ensemble_gets_nothing_from_the_one_before():
    steps = Model.load(STORED / "ensemble.model").steps
    ballot = next(step for step in steps if step.resets)
    member = steps[: steps.index(ballot)]
    with pytest.raises(OrderError, match=f"{member[-1].name} requires"):
        check_order([*member, ballot, member[-1]])


@pytest.mark.parametrize("path", sorted(STORED.glob("*.model")), ids=lambda path: path.stem)
def test_steps_set_what_they_declare(path):
    model = Model.load(path)
    analysis = Analysis(Batch.from_rows([{"tokens": ["The", "cook", "sliced", "bread", "."]}]))

    def state():
        words = analysis.words
        words("lemma")  # They are hashed only on demand.
        attributes = {name: it for name, it in words._columns.items() if name.isidentifier()}
        return vars(analysis) | attributes | {"parents": words.parents}

    for step in model.steps:
        before = state()
        step.apply(analysis, model.arrays)
        changed = {name for name, it in state().items() if it is not before.get(name)}
        assert set(step.assigns) - {"depth"} <= changed, step.name  # Only a tree has depth.
