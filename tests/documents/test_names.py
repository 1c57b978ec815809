import pytest

from raybook.documents.countries import country_named
from raybook.documents.names import Name, join_names
from raybook.documents.spellings import FEMALE, MALE, spelling_of

GIVEN = {"Oskar": MALE, "John": MALE, "Maria": FEMALE}


def joined(kind, written):
    parts = [it.partition("/") for it in written.split("; ")]
    names = [
        Name(
            spelling_of(text, (own or kind) == "PERSON"),
            own or kind,
            0.99,
            GIVEN.get(text.removeprefix("Mrs ").split()[0], 0),
        )
        for text, _, own in parts
    ]
    return "; ".join(entity.name for entity in join_names(names, {}))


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
