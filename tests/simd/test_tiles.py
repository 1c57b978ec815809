"""Each instruction set's tile against plain numpy, with the largest and smallest values."""

import os
import platform
import re
import subprocess
import sys

import numba
import numpy as np
import pytest

from raybook.neural.layers.dense import Dense, quantise_weights
from raybook.neural.layers.quantisation import new_rows
from raybook.simd import processor
from raybook.simd.avx2 import AVX2
from raybook.simd.instruction_set import add_neighbours
from raybook.simd.portable import PORTABLE
from raybook.simd.tiles import tile_product
from raybook.simd.vnni import AVX512_VNNI, AVX_VNNI
from raybook.simd.weight_layout import HEADROOM, reach, tiled

FEATURES = processor.features_here().split(",")


def spelt_out(builder, sums, inputs, weights):
    """What the manual says that `vpdpbusd` does."""
    products = add_neighbours(builder, PORTABLE.add_products(builder, None, inputs, weights))
    return builder.add(sums, products)


def runnable(instructions):
    if all(f"+{feature}" in FEATURES for feature in instructions.features):
        return instructions
    if instructions in (AVX512_VNNI, AVX_VNNI):  # The tile can be checked, if not the instruction.
        return instructions._replace(add_products=spelt_out)
    pytest.skip(f"This processor has no {instructions.name}")


@pytest.mark.parametrize("instructions", processor.FASTEST_FIRST, ids=lambda it: it.name)
def test_products_are_exact(instructions):
    multiply_tile, rng = (
        tile_product(runnable(instructions), instructions.rows),
        np.random.default_rng(0),
    )

    @numba.njit
    def multiply(layer, rows, chosen, outputs):
        multiply_tile(layer, 0, rows, chosen, outputs, 0, np.float32(-np.inf))

    for width in (4, 16, 36, 320):
        shape = (instructions.columns, width)
        extremes = [np.full(shape, it) for it in (127, -127, -128, 16, -16, 17, -17)]
        mixed = rng.choice([-127, -126, -1, 0, 1, 127], shape)
        tight = quantise_weights(rng.normal(size=shape).astype("f4"), with_headroom=True)[0]
        for weights in (it.astype(np.int8) for it in (*extremes, mixed, tight)):
            ones = np.ones(len(weights), "f4")
            layer = Dense(
                tiled(weights, instructions), weights.sum(axis=1, dtype="i4"), ones, 0 * ones
            )
            rows = new_rows(6, width)
            rows.values[:] = rng.choice([0, 1, 127, 128, 255], rows.values.shape)
            rows.values[:2], rows.zeros[:], rows.scales[:] = (
                [[255], [0]],
                [0, 255, 1, 128, 0, 254],
                1,
            )
            for chosen in np.split(np.arange(6, dtype="i4"), 6 // instructions.rows):
                outputs = np.empty((len(chosen), len(weights)), "f4")
                multiply(layer, rows, chosen, outputs)
                centred = (rows.values.astype(int) - rows.zeros[:, None])[chosen]
                assert np.array_equal(outputs, (centred @ weights.T.astype(int)).astype("f4"))


def test_weights_with_headroom_need_one_plane_and_stay_close():
    weights = np.random.default_rng(0).standard_t(4, (200, 72)).astype("f4")
    whole, scales = quantise_weights(weights, with_headroom=True)
    assert reach(whole).max() <= HEADROOM
    assert (abs(whole * scales[:, None] - weights) <= 0.501 * scales[:, None]).all()
    assert [tiled(it, AVX2).shape[1] for it in (whole, quantise_weights(weights)[0])] == [1, 2]


@pytest.mark.parametrize(
    ("features", "name"),
    [
        ("+avx2,+avxvnni,+avx512vnni", "AVX-512 VNNI"),
        ("+avx2,+avxvnni,-avx512vnni", "AVX-VNNI"),
        ("+avx2,+avx512f,-avx512vnni", "AVX2"),
        ("+neon,+dotprod", "NEON sdot"),
        ("+neon", "portable"),
        ("", "portable"),
    ],
)
def test_the_fastest_instruction_set_is_chosen(features, name):
    assert processor.fastest_with(features).name == name


COMPILE_ONLY = """
import numba, numpy as np
from raybook.neural.layers.dense import multiply, new_layer, new_outputs
from raybook.neural.layers.quantisation import new_rows
layer, floats = new_layer(np.ones((1, 4), "i1"), *np.ones((2, 1), "f4")), new_outputs(1, 1)
operands = layer.dense, new_rows(1, 4), np.zeros(1, "i4"), floats, np.float32(0)
uncached = numba.njit(tuple(map(numba.typeof, operands)), _nrt=False)(multiply.py_func)
print(*uncached.inspect_asm().values())
"""


@pytest.mark.skipif(
    platform.machine() != "x86_64", reason="numba compiles for its own architecture"
)
@pytest.mark.parametrize(("features", "register"), [("+avx512vnni", "zmm"), ("+avxvnni", "ymm")])
def test_vnni_is_compiled_in_even_where_it_cannot_run(features, register):
    target = os.environ | {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": features}
    assembly = subprocess.check_output([sys.executable, "-c", COMPILE_ONLY], env=target, text=True)
    assert re.search(rf"vpdpbusd.*%{register}", assembly)
