"""The instruction set of this node. `NUMBA_CPU_NAME` and `NUMBA_CPU_FEATURES` can hold it back."""

from numba.core.registry import cpu_target

from raybook.simd.avx2 import AVX2
from raybook.simd.instruction_set import InstructionSet
from raybook.simd.neon import SDOT
from raybook.simd.portable import PORTABLE
from raybook.simd.vnni import AVX512_VNNI, AVX_VNNI

FASTEST_FIRST = (AVX512_VNNI, AVX_VNNI, AVX2, SDOT, PORTABLE)


def fastest_with(features: str) -> InstructionSet:
    """Given LLVM's list, such as `+avx2,-avx512f`."""
    has = {feature[1:] for feature in features.split(",") if feature.startswith("+")}
    return next(it for it in FASTEST_FIRST if has.issuperset(it.features))


CHOSEN = fastest_with(cpu_target.target_context.codegen().magic_tuple()[2])
