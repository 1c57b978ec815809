from raybook.corpus.batch import Batch
from raybook.text.documents import split_documents


def split(*texts, markup="auto"):
    rows = [{"id": str(number), "text": text} for number, text in enumerate(texts)]
    return split_documents(Batch.from_rows(rows), markup=markup)


def sentences(text, markup="auto"):
    return split(text, markup=markup).batch["text"].to_pylist()


def words(text, markup="auto"):
    """The tokens with spaces between them, and a bar between sentences."""
    batch, rejections, _ = split(text, markup=markup)[:3]
    assert not rejections
    return " | ".join(" ".join(tokens) for tokens in batch["tokens"].to_pylist())
