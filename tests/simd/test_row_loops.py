import numba
import numpy as np
import pytest

from raybook.simd.row_loops import extents, short_dot, to_bytes

WIDTHS = (0, 1, 15, 16, 31, 32, 64, 100, 192)


def test_short_rows_are_multiplied_exactly():
    dot, rng = numba.njit(lambda one, other: short_dot(one, other)), np.random.default_rng(0)
    for width in WIDTHS:
        one, other = rng.choice([-255, -1, 0, 254, 255], (2, width)).astype(np.int16)
        assert dot(one, other) == one.astype(int) @ other
        assert dot(one, one) == one.astype(int) @ one


@pytest.mark.parametrize("signs", [(1,), (-1,), (-1, 0, 1)])
def test_extents_are_the_plain_ones(signs):
    measure, rng = numba.njit(lambda row: extents(row)), np.random.default_rng(0)
    sizes = np.array([1e-45, 1e-3, 1, 7, np.finfo(np.float32).max], np.float32)
    for width in WIDTHS * 5:
        row = rng.choice(sizes[: rng.integers(1, 6)], width) * rng.choice(signs, width).astype("f4")
        assert measure(row) == (row.max(initial=0), -row.min(initial=0))


@pytest.mark.parametrize("zero", [0, 100, 254])
def test_bytes_are_the_plain_ones(zero):
    convert = numba.njit(lambda row, factor, zero, target: to_bytes(row, factor, zero, target))
    rng, factor = np.random.default_rng(0), np.float32(0.37)
    for width in WIDTHS:
        row = ((rng.uniform(-99, 354, width).clip(0, 255) - zero) / factor).astype(np.float32)
        target = np.full(width + 1, 77, np.uint8)
        expected = (row * factor + np.float32(zero + 0.5)).astype(int)
        assert convert(row, factor, zero, target[:width]) == np.square(expected - zero).sum()
        assert target.tolist() == [*expected, 77]
