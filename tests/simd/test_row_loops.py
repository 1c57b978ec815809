import numba
import numpy as np
import pytest

from raybook.simd.row_loops import DOTS, extents, largest, short_dots, to_bytes

WIDTHS = (0, 1, 15, 16, 31, 32, 64, 100, 192)


def test_short_rows_are_multiplied_exactly():
    multiply, rng = numba.njit(lambda *arrays: short_dots(*arrays)), np.random.default_rng(0)
    for width in (0, 32, 64, 192):
        rows = rng.choice([-255, -1, 0, 254, 255], (DOTS + 3, width)).astype(np.int16)
        products = np.full(len(rows), 77, np.int32)
        multiply(rows[2], rows, 2, products)
        assert products.tolist() == [77, 77, *rows[2:-1].astype(int) @ rows[2], 77]


def test_the_largest_is_the_plain_one():
    find, rng = numba.njit(lambda row: largest(row)), np.random.default_rng(0)
    for width in WIDTHS[1:]:
        for shift in (-9, 0, 9):
            row = rng.normal(shift, size=width).astype("f4")
            assert find(row) == row.max()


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
