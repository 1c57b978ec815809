import pytest

import raybook
from raybook import UsageError
from raybook.formats.output.targets import is_single_file


@pytest.mark.parametrize(
    "name", ["o.csv", "o.TSV.gz", "o.xlsx", "o.arrow", "o.md", "o.zip", "o.gz"]
)
def test_a_well_known_file_that_cannot_be_written_is_refused(sample, tmp_path, name):
    with pytest.raises(UsageError, match=r"output formats are: \.parquet \.sdp"):
        raybook.write(raybook.read(sample), tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["g.html", "g.svg"])
def test_drawings_are_for_show(tmp_path, name):
    with pytest.raises(UsageError, match="raybook show"):
        is_single_file(tmp_path / name)


def test_folders_stay_folders(tmp_path):
    (tmp_path / "old.csv").mkdir()
    for name in ("graphs", "graphs.v1", "graphs.final", "old.csv", "new.csv/"):
        assert not is_single_file(f"{tmp_path}/{name}")


def test_a_format_that_is_only_read(sample):
    with pytest.raises(UsageError, match="csv format is only read"):
        raybook.write(raybook.read(sample), "-", format="csv")


def test_wrong_arguments_are_named(sample):
    table = raybook.read(sample)
    for call, message in [
        (
            lambda: raybook.write("out.sdp", table),
            "`target` .* not Table. The sentences come first",
        ),
        (lambda: raybook.write(table, "out", shards="2"), "`shards` .* not str"),
        (lambda: raybook.read(42), "`source` .* not int"),
        (lambda: raybook.read(sample, keep=3), "`keep` .* not int"),
        (lambda: raybook.read(sample, format=1), "`format` .* not int"),
    ]:
        with pytest.raises(UsageError, match=message):
            call()
