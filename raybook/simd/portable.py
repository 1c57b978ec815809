"""For any processor: widen, multiply and add neighbours, a pattern that LLVM knows."""

from typing import Any

from llvmlite import ir

from raybook.simd.instruction_set import QUAD, WORD, InstructionSet, add_neighbours, as_bytes


def _add_products(builder: Any, sums: Any, inputs: Any, weights: Any) -> Any:
    wide = ir.VectorType(WORD, QUAD * inputs.type.count)
    inputs = builder.zext(as_bytes(builder, inputs), wide)
    weights = builder.sext(as_bytes(builder, weights), wide)
    products = add_neighbours(builder, builder.mul(inputs, weights))
    return products if sums is None else builder.add(sums, products)


PORTABLE = InstructionSet("portable", (), 4, 2, 2, _add_products, add_neighbours)
