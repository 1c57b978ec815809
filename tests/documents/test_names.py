import numpy as np
import pyarrow as pa
import pytest

from raybook.documents.countries import country_named
from raybook.documents.names import join_names
from raybook.documents.variants import Names

# The log odds of a woman.
GIVEN = {"Oskar": -4, "John": -4, "Walter": -4, "Maria": 4, "Noel": -1.4, "Kim": 1.4}


def joined(kind, written):
    texts, _, kinds = zip(*(it.partition("/") for it in written.split("; ")), strict=True)
    names = Names(
        documents=np.zeros(len(texts), np.intp),
        written=pa.array(texts),
        types=pa.array([own or kind for own in kinds], pa.string()),
        scores=np.full(len(texts), 0.99),
        as_given=np.array([GIVEN.get(it.removeprefix("Mrs ").split()[0], 0) for it in texts]),
        by_pronouns=np.zeros(len(texts)),
    )
    return "; ".join(join_names(names, np.full(len(texts), -1)).names.to_pylist())


@pytest.mark.parametrize(
    ("written", "names"),
    [
        ("Lind; Maria Lind; Maria; M. Lind", "; ".join(["Maria Lind"] * 4)),
        ("Mr Lind; Mrs Lind; Lind", "Mr Lind; Mrs Lind; Mr Lind"),
        ("Oskar Lind; Mrs Lind; Mr. Lind", "Oskar Lind; Mrs Lind; Oskar Lind"),
        ("Mrs Lind; Miss Lind", "Mrs Lind; Miss Lind"),
        ("John Lind; Mrs John Lind", "John Lind; Mrs John Lind"),
        ("President Ruiz; Dr Maria  Ruiz's", "Maria Ruiz; Maria Ruiz"),
        ("Oskar Lind; Maria Lind; Maria; Lind", "Oskar Lind; Maria Lind; Maria Lind; Maria Lind"),
        ("Oskar Lind; Mr Oskar", "Oskar Lind; Mr Oskar"),
        ("Kim Lind; Mr Lind; Mrs Lind", "Kim Lind; Mr Lind; Kim Lind"),
        ("Robin Lind; Mr Lind; Mrs Lind", "Robin Lind; Mr Lind; Mrs Lind"),
        ("Robin Lind; Ms Lind", "Robin Lind; Robin Lind"),
        ("Noel Lind; Mrs Noel Lind; Noel Lind", "Noel Lind; Mrs Noel Lind; Noel Lind"),
        ("Maria Lind; Lady Lind; Miss Lind", "Maria Lind; Maria Lind; Miss Lind"),
        ("Walter Lind; William Walter Lind", "Walter Lind; William Walter Lind"),
        ("John Lind Jr.; John Lind Sr.", "John Lind Jr.; John Lind Sr."),
    ],
)
def test_people(written, names):
    assert joined("PERSON", written) == names


@pytest.mark.parametrize(
    ("written", "names"),
    [
        ("Korin; Korin Corp.; KORIN", "; ".join(["Korin Corp."] * 3)),
        ("Northgate Ferries Inc.; Northgate", "; ".join(["Northgate Ferries Inc."] * 2)),
        ("the World Grain Council; WGC; the Council", "; ".join(["World Grain Council"] * 3)),
        ("Japan Airlines; Japan/GPE", "Japan Airlines; Japan"),
        ("Bristol Rovers; Bristol/GPE", "Bristol Rovers; Bristol"),
        ("Maria Lind Trust; Maria Lind/PERSON", "Maria Lind Trust; Maria Lind"),
        ("Korin Foods; Korin Steel", "Korin Foods; Korin Steel"),
        ("U.S./GPE; the United States of America/GPE", "United States; United States"),
    ],
)
def test_other_things(written, names):
    assert joined("ORG", written) == names


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("the US", "United States"),
        ("Britain", "United Kingdom"),
        ("Russian Federation", "Russia"),
        ("St. Lucia", "Saint Lucia"),
        ("Trinidad & Tobago", "Trinidad and Tobago"),
        ("Kingdom of Spain", "Spain"),
        ("Bristol", None),
        ("東京", None),
    ],
)
def test_countries(written, name):
    assert country_named(written) == name
