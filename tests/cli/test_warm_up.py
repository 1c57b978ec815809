"""After `raybook warm-up`, a job needs no further kernel."""

import subprocess
import sys

import pytest

# Loading a kernel from the cache takes its lock, just as compiling it does.
SCRIPT = """
import sys
import raybook
from raybook import jit
from raybook.cli.main import app

model, *inputs = sys.argv[1:]
app(["warm-up", "--model", model, "--events"], standalone_mode=False)
jit.FileLock = lambda lock: sys.exit(f"{lock.stem} was not ready")
for number, source in enumerate(inputs):
    raybook.parse(source, f"graphs{number}.parquet", model, max_tokens=12)
    raybook.events(source, f"events{number}.parquet", model)
"""


@pytest.mark.parametrize("model", ["en", "en-fast"])
def test_nothing_is_left_to_compile(model, sample, cases, tmp_path):
    texts = sample.with_name("documents.jsonl"), cases.parent / "text/inputs/html.jsonl"
    command = [sys.executable, "-c", SCRIPT, model, sample, *texts]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert result.stdout.startswith("The kernels are in ")
