import numba
import numpy as np
import pytest

from raybook.simd.elementwise import elementwise


def formula(value, whole, scale):
    return (0.1 + value * scale).clip(-1.3, 2) / 3 * 100 - whole


@pytest.mark.parametrize("stored", ["f4", "f8", "i2"])
def test_a_formula_gives_what_numpy_does_to_the_last_bit(stored):
    compiled, rng = elementwise(formula), np.random.default_rng(0)
    apply = numba.njit(lambda target, *operands: compiled(target, operands))
    for width in (0, 1, 7, 16, 63, 64, 147):
        values, whole = rng.normal(size=150).astype("f4"), rng.integers(-128, 128, 150, "i1")
        target, scale = np.full(width + 1, 77, stored), np.float32(1.7)
        apply(target[:width], values, whole, scale)
        assert target.tolist() == [*formula(values, whole, scale)[:width].astype(stored), 77]
