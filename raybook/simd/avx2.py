"""AVX2. `vpmaddubsw` multiplies 32 bytes at once, but its sums have only 16 bits.

Widening them takes a second multiplication, so that is put off for a run of several steps.
`weight_layout` sees to it that no run can overflow.
"""

from typing import Any

from llvmlite import ir

from raybook.simd.instruction_set import HALF, WORD, InstructionSet, as_bytes, call

_HALVES, _WORDS = ir.VectorType(HALF, 16), ir.VectorType(WORD, 8)


def _add_products(builder: Any, sums: Any, inputs: Any, weights: Any) -> Any:
    operands = as_bytes(builder, inputs), as_bytes(builder, weights)
    products = call(builder, "llvm.x86.avx2.pmadd.ub.sw", _HALVES, *operands)
    return products if sums is None else builder.add(sums, products)


def _widen(builder: Any, sums: Any) -> Any:
    return call(builder, "llvm.x86.avx2.pmadd.wd", _WORDS, sums, _HALVES([1] * 16))


# A larger tile needs more than the 16 registers, and spilling them costs a quarter of the speed.
AVX2 = InstructionSet("AVX2", ("avx2",), 8, 2, 2, _add_products, _widen, short_sums=True)
