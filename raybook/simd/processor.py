"""The instruction set of this node. `NUMBA_CPU_NAME` and `NUMBA_CPU_FEATURES` can hold it back."""

from numba.core.registry import cpu_target

from raybook.simd.avx2 import AVX2
from raybook.simd.instruction_set import InstructionSet
from raybook.simd.neon import SDOT, compiles_to_sdot
from raybook.simd.portable import PORTABLE
from raybook.simd.vnni import AVX512_VNNI, AVX_VNNI

FASTEST_FIRST = (AVX512_VNNI, AVX_VNNI, AVX2, SDOT, PORTABLE)


def fastest_with(features: str) -> InstructionSet:
    """Given LLVM's list, such as `+avx2,-avx512f`."""
    has = {feature[1:] for feature in features.split(",") if feature.startswith("+")}
    return next(it for it in FASTEST_FIRST if has.issuperset(it.features))


def features_here() -> str:
    codegen = cpu_target.target_context.codegen()
    triple, _, features = codegen.magic_tuple()
    # On ARM, LLVM does not list this feature, but infers it from the processor's name.
    if triple.startswith(("aarch64", "arm64")) and compiles_to_sdot(codegen._tm):
        return f"{features},+dotprod"
    return str(features)


CHOSEN = fastest_with(features_here())
