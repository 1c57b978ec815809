"""Tables of events, made without a parser."""

import random

import pyarrow as pa

from raybook.extraction.events.schema import event_schema


def event(subject, predicate, object, **columns):
    text = f"{subject} {predicate} {object}."
    row = {"sentence_id": "s", "doc_id": "d", "text": text, "predicate": predicate, "score": 0.5}
    row |= {
        "subject": subject,
        "subject_entity": subject,
        "object": object,
        "object_entity": object,
    }
    return row | {"others": [], "construction": "verb", "factuality": "fact"} | columns


def table(rows, kept=()):
    return pa.Table.from_pylist(rows, event_schema([pa.field(*it) for it in kept]))


def random_events(count, seed=0):
    rng = random.Random(seed)
    rows = [
        event(
            f"e{rng.randrange(8)}",
            rng.choice(["buy", "sue"]),
            f"e{rng.randrange(8)}",
            text=f"sentence {rng.randrange(count // 4)}",
            doc_id=f"d{rng.randrange(20)}",
            factuality=rng.choice(["fact", "reported", "negated"]),
            construction=rng.choice(["verb", "noun", "possessive"]),
            year=rng.choice([1990, 1991, None]),
        )
        for _ in range(count)
    ]
    return table(rows, [("year", pa.int64())])
