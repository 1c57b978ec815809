"""A file with a checksum or an end mark gives all its text, or says that it does not."""

import bz2
import gzip
import io
import lzma
import random
from functools import partial

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from jobs.benchmarks.sample_files import IN_BINARY, IN_TEXT, json_lines, tar, text_files, wet
from raybook import InputError
from raybook.formats.streams.compression import compressed
from tests.formats.reading import TEXTS, read, read_cleanly, save

# As long as TEXTS, so that one file's offsets fit the other.
OTHERS = {"d": "Herons eat eel.!", "e": "Voles dig burrows.", "f": "Rooks build nests."}
ALL = [*TEXTS.values(), *OTHERS.values()]


def zstd_as_written(data):
    with compressed(file := io.BytesIO(), "a.zst") as stream:
        stream.write(data)
    return file.getvalue()


def checked_parquet(texts):
    table, file = pa.table({"id": list(texts), "text": list(texts.values())}), io.BytesIO()
    pq.write_table(table, file, compression="none", write_page_checksum=True)
    return file.getvalue()


CODECS = {
    "gz": partial(gzip.compress, mtime=0),
    "bz2": bz2.compress,
    "xz": partial(lzma.compress, preset=0),
    "zst": zstd_as_written,
}
COMPRESSED = {
    f"lines.jsonl.{name}": lambda texts, pack=pack: pack(json_lines(texts))
    for name, pack in CODECS.items()
}
WRITERS = IN_TEXT | IN_BINARY | COMPRESSED
WRITERS |= {
    "texts.tar": lambda texts: tar(text_files(texts), "w"),
    "crawl.wet": wet,
    "table.parquet": checked_parquet,
}
NOT_JOINABLE = ["table.parquet", "table.feather", "texts.zip"]
WITH_CHECKSUM = [*COMPRESSED, "table.parquet", "texts.tar.gz", "texts.zip", "crawl.warc.wet.gz"]
WITH_END_MARK = [*COMPRESSED, *NOT_JOINABLE, "texts.tar", "texts.tar.gz", "stream.arrow"]


def is_whole_or_told(path, content, texts):
    try:
        result = read(save(path, content))
    except InputError as error:
        return path.name in str(error)
    return result.column("text") == list(texts) or bool(result.reasons or result.warnings)


@pytest.mark.parametrize("name", sorted(WRITERS.keys() - NOT_JOINABLE))
def test_joined_files_are_read_whole(name, tmp_path):
    path = save(tmp_path / name, WRITERS[name](TEXTS) + WRITERS[name](OTHERS))
    assert read(path).column("text") == ALL


@pytest.mark.parametrize("name", NOT_JOINABLE)
def test_files_that_cannot_be_joined_are_refused(name, tmp_path):
    with pytest.raises(InputError, match="joined"):
        read(save(tmp_path / name, WRITERS[name](TEXTS) + WRITERS[name](OTHERS)))


@pytest.mark.parametrize("name", [*COMPRESSED, "texts.tar", "texts.tar.gz", "stream.arrow"])
def test_zeros_between_streams_and_after_them_are_padding(name, tmp_path):
    for zeros in (bytes(4), bytes(511), bytes(70_000)):
        content = WRITERS[name](TEXTS) + zeros + WRITERS[name](OTHERS) + zeros
        assert read_cleanly(save(tmp_path / name, content)).column("text") == ALL


@pytest.mark.parametrize("name", WRITERS)
def test_no_padding_hides_a_second_file(name, tmp_path):
    rng, first, second = random.Random(name), WRITERS[name](TEXTS), WRITERS[name](OTHERS)
    for padding in (b"\0", b"\n", b"\r\n", bytes(512), b"\xff" + rng.randbytes(8)):
        assert is_whole_or_told(tmp_path / name, first + padding + second, ALL), padding
        assert is_whole_or_told(tmp_path / name, first + padding, TEXTS.values()), padding


@pytest.mark.parametrize("name", [*WITH_END_MARK, "array.json"])
def test_a_cut_is_told(name, tmp_path):
    rng, content = random.Random(name), WRITERS[name](TEXTS)
    for size in [*rng.sample(range(8, len(content)), 25), *range(len(content) - 9, len(content))]:
        assert is_whole_or_told(tmp_path / name, content[:size], TEXTS.values()), size


@pytest.mark.parametrize("name", WITH_CHECKSUM)
def test_a_flipped_bit_is_told(name, tmp_path):
    rng, content, texts = random.Random(name), WRITERS[name](TEXTS), list(TEXTS.values())
    places = rng.sample(range(len(content)), 40)
    if name not in NOT_JOINABLE:  # The start of a later stream is where readers give up quietly.
        places += range(len(content), len(content) + 12)
        content, texts = content + WRITERS[name](OTHERS) + content, ALL + texts
    for place in places:
        flipped = bytearray(content)
        flipped[place] ^= 1 << rng.randrange(8)
        assert is_whole_or_told(tmp_path / name, bytes(flipped), texts), place


def test_an_arrow_stream_without_its_end_mark_is_read_with_a_warning(tmp_path):
    result = read(save(tmp_path / "a.arrow", WRITERS["stream.arrow"](TEXTS)[:-8]))
    assert (result.texts, "may be cut short" in result.warnings[0]) == (TEXTS, True)


def test_half_a_character_of_utf16_spoils_one_line(tmp_path):
    content = "One.\nTwo \ud83d.\nThree.\n".encode("utf-16", "surrogatepass")
    result = read(save(tmp_path / "in.txt", content), format="lines")
    assert (result.column("text"), len(result.reasons)) == (["One.", "Three."], 1)
