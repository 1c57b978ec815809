"""Formulas applied to whole rows of numbers, several vectors at a time.

The compiler vectorises a plain loop too, but first checks that its arrays do not overlap, and
leaves much of a short row to scalar code. These operations round alike on every processor.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from raybook.interpreter import twin_of
from raybook.simd.instruction_set import load_lanes, splat, store_lanes
from raybook.simd.processor import CHOSEN

_FLOAT = ir.FloatType()
_VECTORS_AT_A_TIME = 4  # Their instructions interleave, which hides a long formula's latency.


class _Vector:
    """Floats in registers. Arithmetic on it emits the instructions."""

    def __init__(self, builder: Any, value: Any) -> None:
        self._builder, self.value = builder, value

    def _operand(self, other: Any) -> Any:
        if isinstance(other, _Vector):
            return other.value
        return self.value.type([float(np.float32(other))] * self.value.type.count)

    def _emit(self, instruction: Callable[[Any, Any], Any], other: Any) -> "_Vector":
        return _Vector(self._builder, instruction(self.value, self._operand(other)))

    def __add__(self, other: Any) -> "_Vector":
        return self._emit(self._builder.fadd, other)

    def __sub__(self, other: Any) -> "_Vector":
        return self._emit(self._builder.fsub, other)

    def __mul__(self, other: Any) -> "_Vector":
        return self._emit(self._builder.fmul, other)

    def __truediv__(self, other: Any) -> "_Vector":
        return self._emit(self._builder.fdiv, other)

    __radd__, __rmul__ = __add__, __mul__

    def clip(self, min: float | None = None, max: float | None = None) -> "_Vector":
        builder, value = self._builder, self.value
        for comparison, limit in ((">", min), ("<", max)):
            if limit is not None:
                bound = self._operand(limit)
                value = builder.select(builder.fcmp_ordered(comparison, value, bound), value, bound)
        return _Vector(builder, value)


def elementwise(formula: Callable[..., Any]) -> Any:
    """Makes `function(target, operands)` for kernels: `target[:] = formula(*operands)`.

    The formula works in 32-bit floats, whatever is stored. An operand is a number or a contiguous
    array, which is read flat and as far as `target` reaches. It may be `target` itself.
    """

    @intrinsic
    def compiled(_typing: Any, target: Any, operands: Any) -> Any:
        arrays = [it for it in (target, *operands) if isinstance(it, types.Array)]
        if any(array.layout != "C" for array in arrays):
            return None

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            results = context.make_array(target)(context, builder, arguments[0])
            values = cgutils.unpack_tuple(builder, arguments[1])

            def read(kind: Any, value: Any, start: Any, count: int) -> _Vector:
                if not isinstance(kind, types.Array):
                    number = context.cast(builder, value, kind, types.float32)
                    return _Vector(builder, splat(builder, number, count))
                data = context.make_array(kind)(context, builder, value).data
                lanes = load_lanes(builder, data, start, context.get_data_type(kind.dtype), count)
                if kind.dtype != types.float32:
                    convert = builder.sitofp if kind.dtype.signed else builder.uitofp
                    lanes = convert(lanes, ir.VectorType(_FLOAT, count))
                return _Vector(builder, lanes)

            first = cgutils.intp_t(0)
            for count in (_VECTORS_AT_A_TIME * CHOSEN.lanes, CHOSEN.lanes, 1):
                stop = builder.and_(results.nitems, cgutils.intp_t(-count))
                with cgutils.for_range_slice(builder, first, stop, stop.type(count)) as (start, _):
                    pairs = zip(operands, values, strict=True)
                    lanes = formula(*(read(*pair, start, count) for pair in pairs)).value
                    if target.dtype != types.float32:
                        convert = builder.fpext if target.dtype == types.float64 else builder.fptosi
                        stored = ir.VectorType(context.get_data_type(target.dtype), count)
                        lanes = convert(lanes, stored)
                    store_lanes(builder, lanes, results.data, start)
                first = stop
            return context.get_dummy_value()

        return types.void(target, operands), generate

    @twin_of(compiled)
    def _(target: Any, operands: tuple[Any, ...]) -> None:
        flat = (np.asarray(it).reshape(-1)[: target.size].astype(np.float32) for it in operands)
        target.reshape(-1)[:] = formula(*flat)

    return compiled


@elementwise
def add_scaled(total: Any, values: Any, scale: Any) -> Any:
    return total + values * scale
