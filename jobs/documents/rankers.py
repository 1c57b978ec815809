"""Train the rankers of pronouns, descriptions and speakers: python -m jobs.documents.rankers DATA

Each learns from the cross-validated probabilities of those before it, which are as faulty as they
will be on new text. Run it again after a change to the features, the lexicon or the default model.
"""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import typer
from safetensors.numpy import save_file

from jobs.documents.fitting import Examples, Settings, TrainedRanker, joined
from jobs.documents.labelled import Labelled, corpora, parsed
from raybook.corpus.arrays import Array, Flags
from raybook.documents.ranker import PATH, Choices, Ranker
from raybook.documents.resolution import resolve
from raybook.pipeline.model import Model

FOLDS = 4
SETTINGS = {
    "antecedent": Settings(epochs=5),
    "entity": Settings(epochs=6, dropout=0.3, weight_decay=3),
    "attribution": Settings(epochs=20),
    "speaker": Settings(epochs=12, weight_decay=3),
}


class CrossValidation:
    def __init__(self, parts: Sequence[Labelled]) -> None:
        self.parts = parts
        self.choices: dict[tuple[str, Labelled], Choices] = {}
        self.probabilities: dict[tuple[str, Labelled], Array] = {}

    def rank(self, part: Labelled, name: str, choices: Choices) -> Array:
        self.choices[name, part] = choices
        return self.probabilities.get((name, part), np.zeros(choices.candidates.shape))

    def train(self, name: str, settings: Settings) -> dict[str, Array]:
        for part in self.parts:
            resolve(part.mentions, partial(self.rank, part))
        choices = {part: it for (own, part), it in self.choices.items() if own == name}
        answers = {part: part.answers(name, it) for part, it in choices.items()}
        examples, known = Examples(list(choices.values())), joined(list(answers.values()))

        def fitted(chosen: Flags) -> dict[str, Array]:
            ranker = TrainedRanker(examples.sizes)
            ranker.fit(examples, known, chosen, settings)
            return ranker.stored()

        rankers = [Ranker(fitted(known.folds % FOLDS != fold)) for fold in range(FOLDS)]
        for part, it in choices.items():
            by_fold = np.array([ranker.probabilities(it) for ranker in rankers])
            own = answers[part].folds % FOLDS
            self.probabilities[name, part] = by_fold[own, np.arange(len(own))]
        return fitted(np.ones(len(known.folds), np.bool_))


def main(data: Path, model: str = "en") -> None:
    loaded = Model.load(model)
    parts = [
        Labelled(corpus, gold, documents)
        for corpus, gold in corpora(data).items()
        for documents in parsed(gold, loaded)
    ]
    validation, arrays = CrossValidation(parts), dict[str, Array]()
    for name, settings in SETTINGS.items():
        arrays |= {f"{name}.{key}": it for key, it in validation.train(name, settings).items()}
    save_file(arrays, PATH)


if __name__ == "__main__":
    typer.run(main)
