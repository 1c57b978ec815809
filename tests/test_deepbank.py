import gzip
import subprocess
import sys

from tests.conftest import ROOT


def convert(*arguments):
    command = [sys.executable, "-m", "jobs.deepbank.redwoods_to_sdp", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def blocks(text):
    return text.removeprefix("#SDP 2015\n").strip("\n").split("\n\n")


def test_profiles_become_the_graphs_of_deepbank(data, tmp_path):
    convert(data / "redwoods", tmp_path / "out.sdp", "mrs", "cb", "--prefix-ids").check_returncode()
    banks = (data / "deepbank" / name for name in ("more.sdp.gz", "dev-other.sdp.gz"))
    published = (it for bank in banks for it in blocks(gzip.decompress(bank.read_bytes()).decode()))
    wanted = [block for block in published if block.startswith(("#mrs-", "#cb-"))]
    assert len(wanted) > 500
    assert blocks((tmp_path / "out.sdp").read_text("utf-8")) == wanted


def test_a_missing_profile_is_named(tmp_path):
    result = convert(tmp_path, tmp_path / "out.sdp", "none")
    assert (result.returncode, "tsdb/gold/none is no profile" in result.stderr) == (1, True)
