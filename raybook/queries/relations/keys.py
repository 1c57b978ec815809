"""Spellings that differ only in case, stops or the form of a company's suffix have one key."""

import pyarrow as pa
import pyarrow.compute as pc

from raybook.documents.spellings import COMPANY_SUFFIXES

_SUFFIXES = rf",?( (and|&))?( ({'|'.join(COMPANY_SUFFIXES.split())}),?)+$"


def entity_keys(names: pa.Array) -> pa.Array:
    encoded = names.dictionary_encode()
    written = encoded.dictionary
    # A stop between digits is a decimal point.
    keys = pc.replace_substring_regex(pc.utf8_lower(written), r"(\d)\.(\d)", "\\1·\\2")
    keys = pc.replace_substring(pc.replace_substring(keys, ".", ""), "’", "'")
    keys = pc.binary_join(pc.utf8_split_whitespace(pc.utf8_trim_whitespace(keys)), " ")
    return pc.replace_substring_regex(keys, _SUFFIXES, " co").take(encoded.indices)
