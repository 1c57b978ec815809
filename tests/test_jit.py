import os
import subprocess
import sys

import pytest

COUNT_COMPILING = """
import sys
from numba.core import event
import raybook

with event.install_recorder("numba:compile") as recorder:
    raybook.load(sys.argv[1])(raybook.read(sys.argv[2]))
print(len(recorder.buffer))
"""


def test_a_second_run_compiles_nothing(model_path, sample):
    command = [sys.executable, "-c", COUNT_COMPILING, model_path, sample]
    runs = [subprocess.run(command, capture_output=True, text=True, check=True) for _ in range(2)]
    assert (runs[1].stdout, runs[1].stderr) == ("0\n", "")


HASH_A_WORD = """
import tempfile
import pyarrow as pa
from raybook import jit

def refuse(dir):
    raise PermissionError(dir)

{}
from raybook.learning.strings import hash_folded
print(jit.cache_root(), hash_folded(pa.array(["a", "A"])).std())
"""


def run(preparation, cache):
    command = [sys.executable, "-c", HASH_A_WORD.format(preparation)]
    environment = os.environ | {"RAYBOOK_CACHE": str(cache)}
    return subprocess.run(command, capture_output=True, text=True, check=True, env=environment)


def test_compiling_is_announced(tmp_path):
    result = run("", tmp_path)
    assert result.stdout == f"{tmp_path} 0.0\n"
    assert result.stderr.count("Compiling kernels") == 1


def test_kernels_run_where_nothing_is_writable(tmp_path):
    # Permissions do not bind root, who runs many a CI, so the refusal is staged.
    assert run("tempfile.TemporaryFile = refuse", tmp_path).stdout == "None 0.0\n"


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-99], lambda data: data[:999] + bytes(9) + data[1008:]],
)
def test_a_damaged_cache_is_rebuilt(damage, tmp_path):
    expected = run("", tmp_path).stdout
    for path in tmp_path.rglob("*.kernel"):
        path.write_bytes(damage(path.read_bytes()))
    again = run("", tmp_path)
    assert (again.stdout, again.stderr.count("Compiling")) == (expected, 1)
    assert not run("", tmp_path).stderr


TWO_KERNELS = """
import numpy as np, pyarrow as pa
from raybook import jit
from raybook.learning.strings import hash_folded
from raybook.neural.layers.dense import best_columns

def task():
    hash_folded(pa.array(["a"]))
    best_columns(np.ones((1, 1), "f4"))

(first, _), (last, _) = jit.missing_kernels(task)
held = jit.FileLock(last.compile.args[1].with_suffix(".lock"))
held.acquire()  # as another process would
compile_first = first.compile
first.compile = lambda *arguments, **options: (compile_first(*arguments, **options), held.release())
jit.compile_together(task)
print(len(first.signatures), len(last.signatures), jit.missing_kernels(task))
"""


def test_a_process_passes_over_the_kernel_that_another_compiles(tmp_path):
    command = [sys.executable, "-c", TWO_KERNELS]
    environment = os.environ | {"RAYBOOK_CACHE": str(tmp_path)}
    assert subprocess.check_output(command, env=environment, timeout=300) == b"1 1 []\n"
