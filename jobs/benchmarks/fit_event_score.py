"""Fit the score of events, and measure on CaRB: python jobs/benchmarks/fit_event_score.py DATA

DATA holds `carb/dev.txt`, `carb/dev.tsv` and `deepbank/`. A row's target is the precision that
CaRB gives it. In the figures, each sentence is scored by weights fitted on the other nine tenths.
With --save, weights fitted on all sentences replace `raybook/extraction/events/weights.json`.
"""

import json
from pathlib import Path
from typing import NamedTuple

import carb
import numpy as np
import pyarrow as pa
import typer
from measuring import markdown, percent

import raybook
from raybook.extraction.events.score import WEIGHTS, features
from raybook.extraction.events.table import extractions
from raybook.formats.tables.parquet import batch_of_table

FOLDS = 10
PENALTY = 2.0  # on the squares of the weights


def fit(table: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Logistic regression by Newton's method."""
    weights = np.zeros(table.shape[1])
    for _ in range(15):
        guesses = predict(table, weights)
        gradient = table.T @ (guesses - targets) + PENALTY * weights
        hessian = (table.T * (guesses * (1 - guesses))) @ table + PENALTY * np.eye(len(weights))
        weights -= np.linalg.solve(hessian, gradient)
    return weights


def predict(table: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-table @ weights))


def bank_sentences(data: Path) -> set[str]:
    banks = (raybook.read(path)["tokens"] for path in (data / "deepbank").glob("*.sdp.gz"))
    return {carb.key("".join(tokens)) for bank in banks for tokens in bank.to_pylist()}


class Sample(NamedTuple):
    """The rows of CaRB's dev sentences, with what is needed to fit and to measure their scores."""

    keys: list[str]  # of the sentences
    rows: list[dict]
    owners: np.ndarray  # each row's sentence
    names: list[str]  # of the features
    table: np.ndarray  # each row's features
    matches: list[np.ndarray]  # for each sentence

    def targets(self) -> np.ndarray:
        return np.concatenate(list(map(carb.precisions, self.matches)))

    def figures(self, scores: np.ndarray, sentences: list[int] | None = None) -> carb.Figures:
        chosen = range(len(self.keys)) if sentences is None else sentences
        own_scores = [scores[self.owners == number] for number in chosen]
        return carb.measure([self.matches[number] for number in chosen], own_scores)


def read_sample(data: Path, model: str = "en") -> Sample:
    gold = carb.read_gold(data / "carb" / "dev.tsv")
    lines = (data / "carb" / "dev.txt").read_text("utf-8").splitlines()
    by_key = {carb.key(line): line for line in lines if carb.key(line) in gold}
    parsed = raybook.load(model)({"tokens": [line.split() for line in by_key.values()]})
    [extraction] = extractions(batch_of_table(parsed))
    rows = pa.Table.from_batches(extraction.tables()).to_pylist()
    named, owners = features(extraction.trees, extraction.found), extraction.found.rows["sentence"]
    matches = [
        carb.matches(gold[key], [rows[row]["tuple"] for row in np.flatnonzero(owners == number)])
        for number, key in enumerate(by_key)
    ]
    table = np.column_stack(list(named.values())).astype(float)
    return Sample(list(by_key), rows, owners, list(named), table, matches)


def main(data: Path, model: str = "en", save: bool = False, tuples: Path | None = None) -> None:
    """--tuples writes the rows, with their held-out scores, for another scorer to check."""
    sample = read_sample(data, model)
    keys, rows, owners, names, table, _ = sample
    targets = sample.targets()
    held_out = np.zeros(len(rows))
    for fold in range(FOLDS):
        is_held = owners % FOLDS == fold
        held_out[is_held] = predict(table[is_held], fit(table[~is_held], targets[~is_held]))

    def line(name: str, sentences: list[int], scores: np.ndarray) -> list[object]:
        f1, auc, threshold, f1_of_all = sample.figures(scores, sentences)
        return [name, len(sentences), *map(percent, (f1, auc, f1_of_all)), f"{threshold:.2f}"]

    known, everything = bank_sentences(data), list(range(len(keys)))
    unseen = [number for number, key in enumerate(keys) if key not in known]
    figures = [
        line("All, cross-validated", everything, held_out),
        line("Not in deepbank, cross-validated", unseen, held_out),
        line("All, by the stored weights", everything, np.array([row["score"] for row in rows])),
    ]
    print(markdown(["CaRB dev", "Sentences", "F1", "AUC", "F1 of all rows", "Threshold"], figures))
    if tuples:
        scored = zip(rows, held_out, strict=True)
        cells = ([row["text"], f"{score:.6f}", *row["tuple"]] for row, score in scored)
        tuples.write_text("".join("\t".join(line) + "\n" for line in cells), "utf-8")
    if save:
        weights = dict(zip(names, fit(table, targets).round(3).tolist(), strict=True))
        Path(str(WEIGHTS)).write_text(json.dumps(weights, indent=2) + "\n")


if __name__ == "__main__":
    typer.run(main)
