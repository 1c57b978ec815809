"""ARM's `sdot`, which is a whole step on 16 bytes. Both its sides are signed."""

from typing import Any

import llvmlite.binding as llvm

from raybook.simd.instruction_set import InstructionSet, as_bytes, call

_SUM_OF_SQUARES = """
define i32 @probe(<16 x i8> %bytes) {
  %words = sext <16 x i8> %bytes to <16 x i32>
  %squares = mul <16 x i32> %words, %words
  %sum = call i32 @llvm.vector.reduce.add.v16i32(<16 x i32> %squares)
  ret i32 %sum
}
declare i32 @llvm.vector.reduce.add.v16i32(<16 x i32>)
"""


def compiles_to_sdot(target_machine: Any) -> bool:
    return "sdot" in target_machine.emit_assembly(llvm.parse_assembly(_SUM_OF_SQUARES))


def _add_products(builder: Any, sums: Any, inputs: Any, weights: Any) -> Any:
    operands = sums or inputs.type(None), as_bytes(builder, inputs), as_bytes(builder, weights)
    return call(builder, "llvm.aarch64.neon.sdot.v4i32.v16i8", inputs.type, *operands)


SDOT = InstructionSet("NEON sdot", ("dotprod",), 4, 4, 6, _add_products, signed_inputs=True)
