import re

import pytest


@pytest.mark.parametrize(
    "marked",
    [
        '<"The mill burned. Nobody was hurt,"> she said. <"We will rebuild.">',
        "He said: <“It rained.\n\n“The river rose.”> Then he left.",
        '<"It rained.\n\nThe river rose."> He left.',
        '<"It rained all day.>\n\nThe river rose. <"We left,"> he said.',
        "<‘The boys’ boat sank,’> she said. The girls’ boat did not.",
        "<'Come in,'> said Tom. It was Ann's house.",
        "<“She shouted ‘Stop!’ and ran,”> he said.",
        '<"He called it "a disgrace" and left,"> she said.',
        '<The talks are dead,"> he said.',
        'The pipe is 5" wide. It leaks.',
        "They grew up in the '60s and loved 'em all.",
    ],
)
def test_what_is_quoted(parser, marked):
    text, quoted = "", set()
    for number, part in enumerate(re.split("[<>]", marked)):
        quoted |= set(range(len(text), len(text + part))) if number % 2 else set()
        text += part
    for graph in parser(text):
        inside = {token for it in graph.quotations for token in range(it.start, it.end)}
        wanted = {n for n, start in enumerate(graph.starts) if graph.doc_offset + start in quoted}
        assert inside == wanted, graph.text


def test_an_open_quotation_ends_with_its_document(parser):
    _, [second] = parser.pipe(['"It rained', "The river rose."])
    assert second.quotations == []
