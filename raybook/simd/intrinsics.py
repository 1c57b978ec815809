"""Things that processors do well and numba does not ask of them."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from raybook.interpreter import twin_of

LANES = 32

_FOR_READING, _INTO_ALL_CACHES, _DATA = 0, 3, 1


@intrinsic
def prefetch(_typing: Any, array: Any, index: Any) -> Any:
    """Start fetching `array[index]` from memory, without waiting for it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(array)(context, builder, arguments[0])
        item = cgutils.get_item_pointer(context, builder, array, view, [arguments[1]])
        address = builder.bitcast(item, cgutils.voidptr_t)
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, word(_FOR_READING), word(_INTO_ALL_CACHES), word(_DATA)])
        return context.get_dummy_value()

    return types.void(array, types.intp), generate


@twin_of(prefetch)
def _(array: Any, index: int) -> None:
    pass


@intrinsic
def add_lanes(_typing: Any, sums: Any, at: Any, values: Any, start: Any) -> Any:
    """`sums[at : at + LANES] += values[start : start + LANES]`, as vector instructions.

    The compiler would vectorise the plain loop only for rows far longer than ours.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def lanes(kind: Any, array: Any, index: Any) -> Any:
            item = builder.gep(context.make_array(kind)(context, builder, array).data, [index])
            vector = ir.VectorType(context.get_data_type(kind.dtype), LANES)
            return builder.bitcast(item, vector.as_pointer())

        target = lanes(sums, *arguments[:2])
        old = builder.load(target, align=1)
        new = builder.load(lanes(values, *arguments[2:]), align=1)
        floating = isinstance(sums.dtype, types.Float)
        total = (
            builder.fadd(old, new) if floating else builder.add(old, builder.sext(new, old.type))
        )
        builder.store(total, target, align=1)
        return context.get_dummy_value()

    return types.void(sums, types.intp, values, types.intp), generate
