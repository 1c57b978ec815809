import random

import pytest

from raybook.corpus.batch import Batch
from raybook.text.splitting import SplitSentences


@pytest.mark.parametrize(
    "marked",
    ["a b c d ; | e , f g h", "a ; b c , | d e f g", "a , | b c d e f g", "a b c d | e f g"],
)
def test_pieces_end_at_the_bars(marked):
    sentence = Batch.from_rows([{"tokens": marked.replace("|", "").split()}])
    expected = [piece.split() for piece in marked.split("|")]
    assert SplitSentences(sentence, 6).batch["tokens"].to_pylist() == expected


def random_tree(rng, size):
    order, heads = rng.sample(range(size), size), [-1] * size
    for done, word in enumerate(order[1:], 1):
        heads[word] = rng.choice(order[:done])
    return heads


def is_tree(heads):
    reached = {-1}
    for _ in heads:
        reached |= {word for word, head in enumerate(heads) if head in reached}
    return heads.count(-1) == 1 and len(reached) == len(heads) + 1


@pytest.mark.parametrize("max_tokens", [1, 2, 7])
def test_each_piece_has_a_tree_and_joining_restores_the_sentence(max_tokens):
    rng, rows = random.Random(max_tokens), []
    for number in range(60):
        tokens = rng.choices("abcdef,;", k=rng.randint(8, 30))
        tree = random_tree(rng, len(tokens)) if number % 3 else None
        pos = [token.upper() for token in tokens] if number % 2 else None
        rows.append({"id": str(number), "tokens": tokens, "tree_heads": tree, "pos": pos})
    pieces = SplitSentences(Batch.from_rows(rows), max_tokens)

    parsed, arcs, tops, done = pieces.batch.rows.to_pylist(), [], [], 0
    for piece in parsed:
        size = len(piece["tokens"])
        assert 1 <= size <= max_tokens
        assert piece["tree_heads"] is None or is_tree(piece["tree_heads"])
        piece.update(lemmas=piece["tokens"], tops=[0], arcs=[{"head": 0, "dependent": size - 1}])
        arcs.append((done, done + size - 1))
        tops.append(done)
        done += size

    done, found_arcs, found_tops = 0, [], []
    for row, joined in zip(
        rows, pieces.join(Batch.from_rows(parsed)).rows.to_pylist(), strict=True
    ):
        assert joined == joined | row | {"status": "split", "lemmas": row["tokens"]}
        found_arcs += [(done + arc["head"], done + arc["dependent"]) for arc in joined["arcs"]]
        found_tops += [done + top for top in joined["tops"]]
        done += len(row["tokens"])
    assert (found_arcs, found_tops) == (arcs, tops)
