"""ARM's `sdot`, which is a whole step on 16 bytes. Both its sides are signed."""

from typing import Any

from raybook.simd.instruction_set import InstructionSet, as_bytes, call


def _add_products(builder: Any, sums: Any, inputs: Any, weights: Any) -> Any:
    operands = sums or inputs.type(None), as_bytes(builder, inputs), as_bytes(builder, weights)
    return call(builder, "llvm.aarch64.neon.sdot.v4i32.v16i8", inputs.type, *operands)


SDOT = InstructionSet("NEON sdot", ("dotprod",), 4, 4, 6, _add_products, signed_inputs=True)
