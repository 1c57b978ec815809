"""Which sentences open a paragraph, by what stands between them in their document."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from raybook.corpus.arrays import Array, Flags
from raybook.corpus.batch import Batch

_BLOCK_TAG = r"</?(p|div|li|h\d|tr|blockquote|br)\b"
_LINE_BREAK = re.compile(rf"[\n\r\u2028\u2029]|{_BLOCK_TAG}", re.IGNORECASE)
_BLANK_LINE = re.compile(rf"\n[ \t\r]*\n|\u2029|{_BLOCK_TAG}", re.IGNORECASE)


def paragraph_openers(sentences: Batch, texts: pa.Array, owners: Array) -> Flags:
    """`owners` leads from each sentence to its document among `texts`."""
    opens = np.diff(owners, prepend=-1) != 0
    later = np.flatnonzero(~opens)
    if not len(later):
        return opens
    starts = sentences["doc_offset"].fill_null(0).to_numpy()
    ends = starts + pc.utf8_length(sentences["text"]).fill_null(0).to_numpy()
    found, current, text, pattern = [], -1, "", _LINE_BREAK
    gaps = (owners[later].tolist(), ends[later - 1].tolist(), starts[later].tolist())
    for owner, end, start in zip(*gaps, strict=True):
        if owner != current:
            current, text = owner, texts[owner].as_py()
            # Where blank lines part the paragraphs, a single break may only wrap a line.
            pattern = _BLANK_LINE if "\n\n" in text or "\n\r\n" in text else _LINE_BREAK
        found.append(pattern.search(text, end, start) is not None)
    opens[later] = found
    return opens
