"""Loops over one short row. The compiler's own spend longer on their start and end than on it."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from raybook.simd.instruction_set import BYTE, HALF, WORD, add_neighbours, call, splat

_LANES = 16
_WORDS = ir.VectorType(WORD, _LANES)
_SIGN = -(1 << 31)  # as the bits of a float

# From a place in the row and a count, to as many 32-bit numbers as that makes, or fewer.
_Part = Callable[[Any, int], Any]


@intrinsic
def short_dot(_typing: Any, one: Any, other: Any) -> Any:
    """The sum of the products of two rows of 16-bit numbers, as a 32-bit number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = [context.make_array(one)(context, builder, it) for it in arguments]

        def products(start: Any, count: int) -> Any:
            halves = (_load(builder, row, start, HALF, count) for row in rows)
            both = builder.mul(*(builder.sext(it, ir.VectorType(WORD, count)) for it in halves))
            return add_neighbours(builder, both) if count > 1 else both

        return _reduce(builder, "add", rows[0].nitems, products, step=2 * _LANES)

    return types.int32(one, other), generate


@intrinsic
def extents(_typing: Any, row: Any) -> Any:
    """How far a row of floats reaches above zero, and how far below."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        floats = context.make_array(row)(context, builder, arguments[0])

        def extent(sign: int) -> Any:
            def bits(start: Any, count: int) -> Any:
                words = _load(builder, floats, start, WORD, count)
                return builder.xor(words, words.type([sign] * count))

            # Positive floats are ordered as their bits are, and whole numbers compare faster.
            return builder.bitcast(_reduce(builder, "smax", floats.nitems, bits), ir.FloatType())

        return context.make_tuple(builder, signature.return_type, [extent(0), extent(_SIGN)])

    return types.UniTuple(types.float32, 2)(row), generate


@intrinsic
def to_bytes(_typing: Any, row: Any, factor: Any, zero: Any, target: Any) -> Any:
    """Fills `target` with `row * factor + zero`, rounded, and sums their squares about `zero`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        floats = context.make_array(row)(context, builder, arguments[0])
        values = context.make_array(target)(context, builder, arguments[3])
        number = ir.FloatType()
        shift = builder.fadd(builder.sitofp(arguments[2], number), number(0.5))

        def squares(start: Any, count: int) -> Any:
            times, plus, middle = (
                splat(builder, it, count) for it in (arguments[1], shift, arguments[2])
            )
            scaled = builder.fmul(_load(builder, floats, start, number, count), times)
            whole = builder.fptosi(builder.fadd(scaled, plus), middle.type)
            narrow = builder.trunc(whole, ir.VectorType(BYTE, count))
            builder.store(narrow, _address(builder, values, start, narrow.type), align=1)
            centred = builder.sub(whole, middle)
            return builder.mul(centred, centred)

        return _reduce(builder, "add", floats.nitems, squares)

    return types.int32(row, types.float32, types.int32, target), generate


def _reduce(builder: Any, operation: str, length: Any, part: _Part, step: int = _LANES) -> Any:
    """The `add` or `smax` of zero and all parts: whole vectors first, and the rest one by one."""
    size, whole = cgutils.intp_t, builder.and_(length, cgutils.intp_t(-step))

    def over(first: Any, stop: Any, count: int, result: Any) -> Any:
        slot = cgutils.alloca_once_value(builder, result)
        with cgutils.for_range_slice(builder, first, stop, size(count)) as (start, _):
            old, new = builder.load(slot), part(start, count)
            if operation == "add":
                builder.store(builder.add(old, new), slot)
            else:
                builder.store(builder.select(builder.icmp_signed(">", old, new), old, new), slot)
        return builder.load(slot)

    lanes = over(size(0), whole, step, _WORDS(None))
    total = call(builder, f"llvm.vector.reduce.{operation}.v{_LANES}i32", WORD, lanes)
    return builder.extract_element(over(whole, length, 1, splat(builder, total, 1)), WORD(0))


def _address(builder: Any, row: Any, start: Any, vector: Any) -> Any:
    return builder.bitcast(builder.gep(row.data, [start]), vector.as_pointer())


def _load(builder: Any, row: Any, start: Any, kind: Any, count: int) -> Any:
    return builder.load(_address(builder, row, start, ir.VectorType(kind, count)), align=1)
