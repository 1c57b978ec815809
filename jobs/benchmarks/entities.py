"""The model card's entity scores: python jobs/benchmarks/entities.py FOLDER [--model MODEL]

FOLDER is what jobs/entity_data.py wrote. A mention is right if its tokens and type are, and only
the types that a file labels count. `teacher.dev` is model-labelled, and training did not see it.
"""

from collections import Counter
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import typer
from measuring import markdown, percent

from raybook.corpus.batch import Batch
from raybook.corpus.schema import MENTIONS
from raybook.neural.heads.entities import EntityHead, judged
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.training.entity_data import read_entities

SETS = ("ewt", "wikigold", "btc", "wnut", "teacher")
CASES = {"lower": pc.utf8_lower, "UPPER": pc.utf8_upper}
BINS = 10


def main(folder: Path, model: list[str] | None = None) -> None:
    model = model or ["en", "en-small"]
    sets = {it: read_entities(folder / f"{it}.dev.jsonl", None, lambda _: None) for it in SETS}
    teacher, rows, by_type = sets["teacher"], [], {}
    for name in model:
        parse = Pipeline(Model.load(name)).parse
        parsed = {key: parse(gold).batch for key, gold in sets.items()}
        scores = [EntityHead().metric(sets[key], parsed[key]) for key in SETS]
        for recase in CASES.values():
            tokens = pa.ListArray.from_arrays(teacher.offsets(), recase(teacher.flat("tokens")))
            scores.append(EntityHead().metric(teacher, parse(teacher.replace(tokens=tokens)).batch))
        verdicts = [it for key in SETS for it in judged(sets[key], parsed[key][MENTIONS])]
        rows.append([f"`{name}`", *map(percent, [*scores, calibration_error(verdicts)])])
        by_type[f"`{name}`"] = f1_by_type(teacher, parsed["teacher"])
    print(markdown(["Model", *SETS, *CASES, "Calibration error"], rows))
    counts = Counter(teacher.flat(MENTIONS).field("type").to_pylist()).most_common()
    rows = [[it, f"{n:,}", *(percent(f1[it]) for f1 in by_type.values())] for it, n in counts]
    print(f"\n{markdown(['Type', 'Mentions', *by_type], rows)}")


def calibration_error(verdicts: list[tuple[float, bool]]) -> float:
    """The mean gap between a mention's score and the share that is right, over ten bins."""
    scores, is_right = np.array(verdicts).T
    gaps = np.bincount(np.minimum(BINS * scores, BINS - 1).astype(int), scores - is_right)
    return np.abs(gaps).sum() / len(scores)


def f1_by_type(gold: Batch, parsed: Batch) -> dict[str, float]:
    wanted, given = (
        {
            (it["type"], sentence, it["start"], it["end"])
            for sentence, mentions in enumerate(batch[MENTIONS].to_pylist())
            for it in mentions
            if it["kind"] in ("name", "value")
        }
        for batch in (gold, parsed)
    )
    right, both = (Counter(it[0] for it in spans) for spans in (wanted & given, [*wanted, *given]))
    return {name: 2 * right[name] / count for name, count in both.items()}


if __name__ == "__main__":
    typer.run(main)
