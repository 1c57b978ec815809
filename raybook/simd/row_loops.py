"""Loops over one short row. The compiler's own spend longer on their start and end than on it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from raybook.corpus.arrays import Array, Floats, Ints
from raybook.interpreter import twin_of
from raybook.simd.instruction_set import (
    BYTE,
    HALF,
    WORD,
    add_neighbours,
    call,
    load_lanes,
    splat,
    store_lanes,
)
from raybook.simd.processor import CHOSEN

DOTS = 8  # that `short_dots` computes at once
DOT_INPUTS = 32  # Its rows are padded to a multiple of this.

_LANES = 16
_SIZE, _FLOAT = cgutils.intp_t, ir.FloatType()
_SIGN = -(1 << 31)  # as the bits of a float
_COMPARISONS = {"smax": "icmp_signed", "umax": "icmp_unsigned"}

# From a place in the row and a count, to as many 32-bit numbers.
_Part = Callable[[Any, int], Any]


@intrinsic
def short_dots(_typing: Any, row: Any, others: Any, first: Any, products: Any) -> Any:
    """Fills `DOTS` of `products` from `first` on, with `row` times those rows of `others`.

    The rows have 16-bit numbers, and the products 32.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        one, many, target = (
            context.make_array(signature.args[it])(context, builder, arguments[it])
            for it in (0, 1, 3)
        )
        count, width = 2 * CHOSEN.lanes, one.nitems
        zeros = ir.VectorType(WORD, CHOSEN.lanes)(None)
        slots = [cgutils.alloca_once_value(builder, zeros) for _ in range(DOTS)]

        def widened(data: Any, start: Any) -> Any:
            halves = load_lanes(builder, data, start, HALF, count)
            return builder.sext(halves, ir.VectorType(WORD, count))

        with cgutils.for_range_slice(builder, _SIZE(0), width, _SIZE(count)) as (start, _):
            factor = widened(one.data, start)
            for number, slot in enumerate(slots):
                corner = builder.mul(builder.add(arguments[2], _SIZE(number)), width)
                both = builder.mul(factor, widened(many.data, builder.add(corner, start)))
                builder.store(builder.add(builder.load(slot), add_neighbours(builder, both)), slot)
        sums = list(map(builder.load, slots))
        while len(sums) > 1:
            pairs = zip(sums[::2], sums[1::2], strict=True)
            sums = [_folded(builder, *pair, DOTS) for pair in pairs]
        [total] = sums
        while total.type.count > DOTS:
            total = add_neighbours(builder, total)
        store_lanes(builder, total, target.data, arguments[2])
        return context.get_dummy_value()

    return types.void(row, others, types.intp, products), generate


def _folded(builder: Any, one: Any, other: Any, fewest: int) -> Any:
    """Both vectors in one, with neighbours added unless that would leave too few lanes."""
    count = 2 * one.type.count
    both = builder.shuffle_vector(one, other, ir.VectorType(WORD, count)(list(range(count))))
    return add_neighbours(builder, both) if count > fewest else both


@twin_of(short_dots)
def _(row: Array, others: Array, first: int, products: Ints) -> None:
    products[first : first + DOTS] = others[first : first + DOTS] @ row.astype(np.int32)


@intrinsic
def extents(_typing: Any, row: Any) -> Any:
    """How far a row of floats reaches above zero, and how far below."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        floats = context.make_array(row)(context, builder, arguments[0])

        def bits(start: Any, count: int) -> Any:
            return load_lanes(builder, floats.data, start, WORD, count)

        # Floats of one sign are ordered as their bits are, and whole numbers compare faster.
        above, below = _reduce(builder, floats.nitems, bits, smax=0, umax=_SIGN)
        sizes = above, builder.xor(below, WORD(_SIGN))
        both = [builder.bitcast(size, _FLOAT) for size in sizes]
        return context.make_tuple(builder, signature.return_type, both)

    return types.UniTuple(types.float32, 2)(row), generate


@twin_of(extents)
def _(row: Floats) -> tuple[Any, Any]:
    return row.max(initial=0), -row.min(initial=0)


@intrinsic
def largest(_typing: Any, row: Any) -> Any:
    """The largest in a row of floats that is not empty."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        floats = context.make_array(row)(context, builder, arguments[0])
        [best] = _reduce(builder, floats.nitems, partial(_ordered, builder, floats), smax=_SIGN)
        return builder.bitcast(_negatives_mirrored(builder, splat(builder, best, 1)), _FLOAT)

    return types.float32(row), generate


@twin_of(largest)
def _(row: Floats) -> Any:
    return row.max()


def _ordered(builder: Any, floats: Any, start: Any, count: int) -> Any:
    """Whole numbers that are ordered as these floats are."""
    return _negatives_mirrored(builder, load_lanes(builder, floats.data, start, WORD, count))


def _negatives_mirrored(builder: Any, bits: Any) -> Any:
    """From sign and magnitude to two's complement, or back."""
    mirrored = builder.sub(bits.type([_SIGN] * bits.type.count), bits)
    return builder.select(builder.icmp_signed("<", bits, bits.type(None)), mirrored, bits)


@intrinsic
def first_largest(_typing: Any, row: Any) -> Any:
    """The place of the first of the largest floats in a row that is not empty."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        floats = context.make_array(row)(context, builder, arguments[0])
        ordered = partial(_ordered, builder, floats)

        def negated_places(start: Any, count: int) -> Any:
            is_best = builder.icmp_signed("==", ordered(start, count), splat(builder, best, count))
            lanes = ir.VectorType(WORD, count)
            first = splat(builder, builder.trunc(start, WORD), count)
            places = builder.sub(lanes([-it for it in range(count)]), first)
            return builder.select(is_best, places, lanes([_SIGN] * count))

        [best] = _reduce(builder, floats.nitems, ordered, smax=_SIGN)
        [place] = _reduce(builder, floats.nitems, negated_places, smax=_SIGN)
        return builder.neg(place)

    return types.int32(row), generate


@twin_of(first_largest)
def _(row: Floats) -> Any:
    return row.argmax()


@intrinsic
def to_bytes(_typing: Any, row: Any, factor: Any, zero: Any, target: Any) -> Any:
    """Fills `target` with `row * factor + zero`, rounded, and sums their squares about `zero`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        floats = context.make_array(row)(context, builder, arguments[0])
        values = context.make_array(target)(context, builder, arguments[3])
        shift = builder.fadd(builder.sitofp(arguments[2], _FLOAT), _FLOAT(0.5))

        def squares(start: Any, count: int) -> Any:
            times, plus, middle = (
                splat(builder, it, count) for it in (arguments[1], shift, arguments[2])
            )
            scaled = builder.fmul(load_lanes(builder, floats.data, start, _FLOAT, count), times)
            whole = builder.fptosi(builder.fadd(scaled, plus), middle.type)
            narrow = builder.trunc(whole, ir.VectorType(BYTE, count))
            store_lanes(builder, narrow, values.data, start)
            centred = builder.sub(whole, middle)
            return builder.mul(centred, centred)

        return _reduce(builder, floats.nitems, squares, add=0)[0]

    return types.int32(row, types.float32, types.int32, target), generate


@twin_of(to_bytes)
def _(row: Floats, factor: Any, zero: Any, target: Array) -> Any:
    whole = (row * factor + (np.float32(zero) + np.float32(0.5))).astype(np.int32)
    target[:] = whole
    return np.square(whole - zero).sum(dtype=np.int32)


def _reduce(builder: Any, length: Any, part: _Part, **initial: int) -> list[Any]:
    """The `add`, `smax` or `umax` of all parts, each from the initial value given under its name.

    Whole vectors go first, and the rest one by one.
    """

    def combined(operation: str, old: Any, new: Any) -> Any:
        if operation == "add":
            return builder.add(old, new)
        return builder.select(getattr(builder, _COMPARISONS[operation])(">", old, new), old, new)

    def over(first: Any, stop: Any, count: int, starts: list[Any]) -> list[Any]:
        slots = [cgutils.alloca_once_value(builder, splat(builder, it, count)) for it in starts]
        with cgutils.for_range_slice(builder, first, stop, _SIZE(count)) as (start, _):
            new = part(start, count)
            for operation, slot in zip(initial, slots, strict=True):
                builder.store(combined(operation, builder.load(slot), new), slot)
        return [
            call(builder, f"llvm.vector.reduce.{operation}.v{count}i32", WORD, builder.load(slot))
            for operation, slot in zip(initial, slots, strict=True)
        ]

    whole = builder.and_(length, _SIZE(-_LANES))
    return over(whole, length, 1, over(_SIZE(0), whole, _LANES, list(map(WORD, initial.values()))))
