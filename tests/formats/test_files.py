import gzip
import itertools

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import raybook
from raybook import InputError, UsageError
from raybook.formats.input.reading import read_batches
from raybook.formats.streams import lines

ACCENTED = "#SDP 2015\n#1\n1\tcafé\tcafé\tNN\t+\t-\t_\n\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_byte_order_marks_and_line_ends(tmp_path, encoding, line_end):
    text = ("\ufeff" if encoding == "utf-16-be" else "") + ACCENTED.replace("\n", line_end)
    (tmp_path / "IN.SDP").write_bytes(text.encode(encoding))
    raybook.write(raybook.read(tmp_path / "IN.SDP"), tmp_path / "out.sdp")
    assert (tmp_path / "out.sdp").read_bytes() == ACCENTED.encode()


@pytest.mark.parametrize(("encoding", "line"), [("cp1252", 3), ("utf-16-le", 1)])
def test_an_unmarked_encoding_is_never_guessed(tmp_path, encoding, line):
    (tmp_path / "old.sdp").write_bytes(ACCENTED.encode(encoding))
    with pytest.raises(InputError, match=rf"old\.sdp, line {line}: .*--encoding"):
        raybook.read(tmp_path / "old.sdp")
    assert raybook.read(tmp_path / "old.sdp", encoding=encoding)["tokens"].to_pylist() == [["café"]]


def test_an_unknown_encoding_or_format(sample):
    with pytest.raises(UsageError, match="no such encoding"):
        raybook.read(sample, encoding="hex")
    with pytest.raises(UsageError, match="Use one of: parquet, sdp"):
        raybook.read(sample, format="xml")


@pytest.mark.parametrize("ending", ["sdp.gz", "SDP.GZ", "sdp.bz2", "sdp.xz", "sdp.zst", "pq.gz"])
def test_compression(sample, tmp_path, ending):
    path, table = tmp_path / f"corpus.{ending}", raybook.read(sample)
    raybook.write(table, path)
    assert not path.read_bytes().startswith((b"#SDP", b"PAR1"))
    assert raybook.read(path) == table
    assert raybook.read(path.rename(tmp_path / "nameless")) == table

    path.write_bytes((tmp_path / "nameless").read_bytes()[:-40])
    with pytest.raises(InputError, match=r"corpus\..*cut short"):
        raybook.read(path)


def test_any_fsspec_url(sample):
    raybook.write(raybook.read(sample), "memory://formats/corpus.sdp.gz")
    assert raybook.read("memory://formats/*.gz") == raybook.read(sample)


@pytest.mark.filterwarnings("ignore:Files repeat the ids")
def test_a_folder_is_read_in_order_and_without_its_bystanders(cases, tmp_path):
    for name in ("b/part.sdp", "a/part.sdp.gz", "README.md", "LICENSE.txt", "_SUCCESS"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("Not a corpus.")
    (tmp_path / "a/part.sdp.gz").write_bytes(gzip.compress(ACCENTED.encode()))
    (tmp_path / "b/part.sdp").write_bytes((cases / "clean.sdp").read_bytes())
    firsts = [tokens[0] for tokens in raybook.read(tmp_path)["tokens"].to_pylist()]
    assert firsts == ["café", "The", "Bakers", "*", "Oven"]


def test_reading_streams(tmp_path):
    (tmp_path / "long.sdp").write_text("#1\n1\ta\ta\tX\n\n" * 60_000 + "damage")
    [first] = itertools.islice(read_batches(tmp_path / "long.sdp"), 1)
    assert 0 < len(first) < 60_000


def test_a_line_over_the_limit(tmp_path):
    endless = b"#1\n" + b"a" * (lines.MAX_LINE_CHARACTERS + 1)
    (tmp_path / "endless.sdp").write_bytes(endless)
    with pytest.raises(InputError, match="line 2: the line is longer than the limit"):
        raybook.read(tmp_path / "endless.sdp")


@pytest.mark.parametrize("shards", [1, 8, 70])
def test_shards_are_equal_and_keep_the_order(sample, tmp_path, shards):
    table = raybook.read(sample)
    table = table.append_column("place", pa.array(range(len(table))))
    raybook.write(table, tmp_path / "out", shards=shards)
    sizes = [pq.read_metadata(path).num_rows for path in (tmp_path / "out").iterdir()]
    assert len(sizes) == shards
    assert max(sizes) - min(sizes) <= 1
    assert raybook.read(tmp_path / "out", keep=["place"]) == table


def test_shards_replace_only_shards_and_only_when_asked(sample, tmp_path):
    table = raybook.read(sample)
    raybook.write(table, tmp_path, shards=4)
    with pytest.raises(UsageError, match="--overwrite"):
        raybook.write(table, tmp_path, shards=2)
    raybook.write(table, tmp_path, shards=2, overwrite=True)
    assert raybook.read(tmp_path) == table

    (tmp_path / "mine.parquet").write_text("precious")
    with pytest.raises(UsageError, match=r"already holds mine\.parquet"):
        raybook.write(table, tmp_path, overwrite=True)
