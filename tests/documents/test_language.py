import pytest


@pytest.mark.parametrize(
    "text",
    [
        "La empresa compró dos fábricas.",
        "Le conseil a rejeté le projet de loi.",
        "Die Firma verkaufte das Werk im Mai.",
        "Il sindaco ha chiuso la scuola.",
        "O governo aumentou os impostos.",
        "De minister heeft de wet ondertekend.",
        "Hallitus hylkäsi ehdotuksen maanantaina.",
        "Pemerintah menaikkan harga bensin kemarin.",
        "Компания купила два завода.",
        "公司收购了两家工厂。",
    ],
)
def test_other_languages(parser, text):
    assert [graph.is_english for graph in parser(text)] == [False]


@pytest.mark.parametrize(
    "text",
    [
        "Zorafen inhibits TRK2.",
        "Lipase hydrolyses triglycerides.",
        "KORIN BUYS BRILL",
        "Oscar de la Hoya won.",
        "Jürgen Müller sued Société Générale.",
        "She ordered café au lait and a croissant.",
        "lol idk tbh it broke",
        "42",
    ],
)
def test_english(parser, text):
    assert [graph.is_english for graph in parser(text)] == [True]


def test_a_short_sentence_goes_with_its_document(parser):
    graphs = parser(
        "El alcalde cerró la escuela por la lluvia. Los padres protestaron. No me sale."
    )
    assert not any(graph.is_english for graph in graphs)
