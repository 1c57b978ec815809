"""Telling when Parquet or Arrow files were joined with `cat`.

The last file's footer counts its offsets from the start, and so describes the first file's rows.
Where the two have one layout, a reader would return those rows and no others.
"""

import os
import re
from typing import BinaryIO

from raybook.errors import InputError

_LONGEST_INDEX = 1 << 20  # between a file's data and its footer
_LONGEST_PADDING = 4096
_BLOCK = 4 << 20


def refuse_concatenated(file: BinaryIO, name: str, magic: bytes, data_end: int | None) -> None:
    """`magic` begins and ends a file. `data_end` is where the footer says that the rows end."""
    tail = file.seek(-4 - len(magic), os.SEEK_END)
    start, stop = 0, tail
    if data_end is not None:
        # What the footer leaves unexplained is as long as the earlier files and the last's index.
        stop = tail - int.from_bytes(file.read(4), "little") - data_end
        start = max(0, stop - _LONGEST_INDEX)
    junction = re.compile(rb"%s(?s:.){0,%d}?%s[\0\x15]" % (b"\0" + magic, _LONGEST_PADDING, magic))
    for place in range(start, stop, _BLOCK):
        file.seek(place)
        if junction.search(file.read(min(_BLOCK, stop - place) + 2 * _LONGEST_PADDING)):
            raise InputError(
                f"{name} is several files joined into one, which this format does not allow. "
                "Keep them as separate files in a folder."
            )
