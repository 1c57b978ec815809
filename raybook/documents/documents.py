"""What the steps of the document stage work on."""

from functools import cached_property

import numpy as np
import pyarrow as pa

from raybook.corpus.arrays import Array, Flags
from raybook.documents.syntax import Syntax
from raybook.documents.words import Words


class Documents:
    """Parsed sentences, and which of them open a document or a paragraph."""

    def __init__(self, words: Words, opens_document: Flags, opens_paragraph: Flags) -> None:
        self.batch, self.words = words.batch, words
        self.document_of_sentence: Array = np.cumsum(opens_document) - 1
        self.paragraph_of_sentence: Array = np.cumsum(opens_paragraph | opens_document) - 1

    def fill(self, column: str, values: pa.Array) -> None:
        self.batch = self.words.batch = self.batch.replace(**{column: values})

    @cached_property
    def syntax(self) -> Syntax:
        return Syntax(self.words)

    @cached_property
    def document_of_token(self) -> Array:
        return self.document_of_sentence[self.words.sentences]

    @cached_property
    def paragraph_of_token(self) -> Array:
        return self.paragraph_of_sentence[self.words.sentences]
