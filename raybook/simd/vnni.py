"""VNNI. `vpdpbusd` is a whole step: on 64 bytes with AVX-512, and on 32 with AVX-VNNI."""

from typing import Any

from raybook.simd.instruction_set import InstructionSet, call


def _add_products(builder: Any, sums: Any, inputs: Any, weights: Any) -> Any:
    instruction = f"llvm.x86.avx512.vpdpbusd.{32 * inputs.type.count}"
    return call(builder, instruction, inputs.type, sums or inputs.type(None), inputs, weights)


AVX512_VNNI = InstructionSet("AVX-512 VNNI", ("avx512vnni",), 16, 4, 6, _add_products)
AVX_VNNI = InstructionSet("AVX-VNNI", ("avxvnni",), 8, 2, 6, _add_products)
