import random

import conllu
import pytest

import raybook
from raybook import Graph, InputError
from raybook.api.graph import Mention

FIRM = Mention(0, 3, "name", "ORG", 0, "Rolls-Royce (UK)", "Rolls-Royce")
TOKENS = ["Rolls", "-", "Royce", "sold", "it"]


def saved(graphs, path):
    raybook.write(graphs, path)
    return Graph.from_table(raybook.read(path))


def test_the_notation(tmp_path):
    mentions = [FIRM, Mention(4, 5, "pronoun")]
    [graph] = saved(
        [Graph(TOKENS, [], [], id="a", doc_id="d", mentions=mentions)], tmp_path / "a.conllu"
    )
    assert graph.mentions == mentions
    [sentence] = conllu.parse((tmp_path / "a.conllu").read_text())
    assert sentence.metadata["global.Entity"] == "GRP-etype-kind-name-term"
    assert [(word["misc"] or {}).get("Entity") for word in sentence] == [
        "(0-ORG-name-Rolls%2DRoyce%20%28UK%29-Rolls%2DRoyce",
        None,
        "0)",
        None,
        "(u1--pronoun)",
    ]


def test_nested_mentions_come_back_and_the_file_is_stable(tmp_path):
    rng, graphs = random.Random(0), []
    for number in range(200):
        spans = {tuple(sorted(rng.sample(range(6), 2))) for _ in range(rng.randrange(5))}
        mentions = [
            Mention(
                *span, "noun", None, rng.choice([None, entity]), rng.choice([None, "a|b=%2D\t"])
            )
            for entity, span in enumerate(sorted(spans, key=lambda span: (span[0], -span[1])))
        ]
        graphs.append(Graph(TOKENS, [], [], id=str(number), mentions=mentions))
    again = saved(graphs, tmp_path / "a.conllu")
    assert [graph.mentions for graph in again] == [graph.mentions for graph in graphs]
    saved(again, tmp_path / "b.conllu")
    assert (tmp_path / "a.conllu").read_text() == (tmp_path / "b.conllu").read_text()


def test_another_tools_entities_stay_as_they_are(tmp_path):
    content = "# global.Entity = eid-etype\n1\tAnn\t_\t_\t_\t_\t_\t_\t_\tEntity=(e1-person)\n\n"
    (tmp_path / "in.conllu").write_text(content)
    [graph] = Graph.from_table(raybook.read(tmp_path / "in.conllu"))
    assert graph.mentions is None
    graph.mentions = [Mention(0, 1)]
    raybook.write([graph], tmp_path / "out.conllu")
    assert (tmp_path / "out.conllu").read_text() == content


def test_brackets_that_do_not_pair_are_an_error(tmp_path):
    path = tmp_path / "a.conllu"
    saved([Graph(TOKENS, [], [], mentions=[FIRM])], path)
    path.write_text(path.read_text().replace("Entity=0)", "_"))
    with pytest.raises(InputError, match=r"a.conllu, line \d+: in MISC, a mention is not closed"):
        raybook.read(path)
