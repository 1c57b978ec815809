import pytest

import raybook
from raybook.formats.input.alias_table import read_aliases

ROWS = [("Brill", "Brill, Sons & Co", "ORG"), ("zorafén", "Zorafen", None)]
PLAIN = 'alias,name,type\nBrill,"Brill, Sons & Co",ORG\nzorafén,Zorafen,\n'


@pytest.mark.parametrize(
    "saved",
    [
        PLAIN.encode(),
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.partition("\n")[2].rstrip().encode(),
        "Brill\tBrill, Sons & Co\tORG\n\nzorafén\tZorafen\n".encode(),
        b"sep=;\nOur names\n;;\nType;Name; Alias;Note\n"
        + "ORG;Brill, Sons & Co; Brill ;x\n;Zorafen;zorafén\n".encode(),
    ],
)
def test_the_table_reads_alike_however_it_was_saved(saved, tmp_path):
    (tmp_path / "names.csv").write_bytes(saved)
    assert read_aliases(tmp_path / "names.csv") == ROWS


def test_a_list_of_names_needs_no_alias_column(tmp_path):
    (tmp_path / "names.csv").write_text("name,type\nZorafen,DRUG\n")
    assert read_aliases(tmp_path / "names.csv") == [("Zorafen", "Zorafen", "DRUG")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,A\nb,B\na,C\n", "line 3: 'a' is given as 'C', but on line 1 as 'A'"),
        ("a,A,ORG\nb,A,GPE\n", "line 2: 'A' is given as 'GPE'"),
        ("a,A\nA,B\n", "line 1: 'a' stands for 'A', which line 2 makes an alias"),
        ("a,A\nb\n", "line 2: 'b' has no name"),
        ("a,Brill, Sons, and Co\n", "line 1: there are 4 cells"),
        ('a,"A\nb,B\n', "quotation marks"),
        ("alias,type\na,ORG\n", "line 2: 'a' has no name"),
        ("alias,name\n", "holds no aliases"),
    ],
)
def test_a_mistake_is_named(text, message, tmp_path):
    (tmp_path / "names.csv").write_text(text)
    with pytest.raises(raybook.InputError, match=f"names.csv.*{message}"):
        read_aliases(tmp_path / "names.csv")


@pytest.mark.parametrize(
    ("text", "subject", "kind"),
    [
        ("Korin Corp. closed a plant.", "Korin Group", "ORG"),
        ("Korin Corp said it closed a plant.", "Korin Group", "ORG"),
        ("The big blue closed a plant.", "IBM", "FIRM"),
        ("WHO closed a clinic.", "World Health Organization", "ORG"),
        ("A nurse who closed a clinic retired.", "nurse", None),
        ("New York closed a school.", "New York", "GPE"),
    ],
)
def test_the_table_wins(parser, text, subject, kind, tmp_path):
    table = (
        "Korin,Korin Group,ORG\nbig blue,IBM,FIRM\nWHO,World Health Organization,ORG\nYork,Jorvik\n"
    )
    (tmp_path / "names.csv").write_text(table)
    rows = raybook.events([text], model=parser, names=tmp_path / "names.csv").to_pylist()
    [row] = [row for row in rows if row["predicate"] == "close"]
    assert (row["subject_entity"], row["subject_type"]) == (subject, kind)
