"""Every instruction set that runs here gives the same graphs. See `make test-processors`."""

import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

import raybook
from raybook.simd.processor import features_here

ROOT = Path(__file__).parents[2]
MODELS = sorted(path.stem for path in (ROOT / "raybook" / "models").glob("*.safetensors"))
X86 = {
    "AVX-512 VNNI": "+avx512vnni",
    "AVX-VNNI": "+avx2,+avxvnni",
    "AVX2": "+avx2,+fma",
    "portable": "+sse2",
}
PARSE = """
import sys, pyarrow.parquet as pq, raybook
from raybook.simd.processor import CHOSEN
model, text, target = sys.argv[1:]
pq.write_table(raybook.load(model)({"text": open(text, encoding="utf-8").readlines()}), target)
print(CHOSEN.name)
"""


@cache
def native(model, text):
    return raybook.load(model)({"text": text.read_text("utf-8").splitlines(keepends=True)})


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", [*X86, "NEON sdot"])
def test_graphs_and_scores_are_the_same(name, model, data, tmp_path):
    python, settings = [ROOT / "tests/simd/arm.sh", ROOT / "build/arm"], {}
    if name in X86:
        if not set(X86[name].split(",")) <= set(features_here().split(",")):
            pytest.skip(f"This processor has no {name}")
        python = [sys.executable]
        settings = {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": X86[name]}
    text, target = data / "deepbank" / "dev.txt", tmp_path / "graphs.parquet"
    command = [*python, "-c", PARSE, model, text, target]
    used = subprocess.check_output(command, cwd=ROOT, env=os.environ | settings, text=True)
    assert used.strip() == name
    assert raybook.read(target).to_pylist() == native(model, text).to_pylist()
