"""The innermost loop of a dense layer: a tile of rows times columns, from bytes to floats."""

from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from raybook.simd.instruction_set import QUAD, WORD, InstructionSet, splat
from raybook.simd.weight_layout import PLANE_BITS, RUN, RUN_INPUTS

_SIZE = cgutils.intp_t
_SIGN_BITS = -0x7F7F7F80  # of four bytes


class _Array(NamedTuple):
    data: Any
    shape: list[Any]


def tile_product(instructions: InstructionSet, height: int) -> Any:
    """Makes `multiply(layer, tile, rows, chosen, outputs, corner, lowest)` for kernels.

    It takes `height` of the `QuantisedRows`, named in `chosen`, through one tile of a `Dense`.
    The results, raised to `lowest` unless that is None, go to `outputs` from the flat index
    `corner`.
    """

    @intrinsic
    def multiply(
        _typing: Any,
        layer: Any,
        tile: Any,
        rows: Any,
        chosen: Any,
        outputs: Any,
        corner: Any,
        lowest: Any,
    ) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            def unpacked(kind: Any, value: Any) -> Any:
                if isinstance(kind, types.BaseTuple):
                    return list(map(unpacked, kind, cgutils.unpack_tuple(builder, value)))
                if not isinstance(kind, types.Array):
                    return None if kind == types.none else value
                view = context.make_array(kind)(context, builder, value)
                return _Array(view.data, cgutils.unpack_tuple(builder, view.shape))

            _Tile(builder, instructions, height).emit(*map(unpacked, signature.args, arguments))
            return context.get_dummy_value()

        size = types.intp
        return types.void(layer, size, rows, chosen, outputs, size, lowest), generate

    return multiply


class _Tile:
    """Sums are listed by row, then by vector."""

    def __init__(self, builder: Any, instructions: InstructionSet, height: int) -> None:
        self._builder, self._instructions, self._height = builder, instructions, height
        self._words = ir.VectorType(WORD, instructions.lanes)
        self._floats = ir.VectorType(ir.FloatType(), instructions.lanes)

    def emit(
        self,
        layer: list[_Array],
        tile: Any,
        rows: list[_Array],
        chosen: _Array,
        outputs: _Array,
        corner: Any,
        lowest: Any,
    ) -> None:
        builder, instructions = self._builder, self._instructions
        (tiles, totals, scales, biases), (values, zeros, row_scales) = layer, rows
        numbers = [
            builder.sext(builder.load(self._at(chosen.data, row)), _SIZE)
            for row in range(self._height)
        ]
        inputs = [self._at(values.data, builder.mul(it, values.shape[1])) for it in numbers]
        _, planes, plane_size = tiles.shape
        weights = self._at(tiles.data, builder.mul(tile, builder.mul(planes, plane_size)))
        sums = self._sum(inputs, weights, planes, plane_size)

        first = builder.mul(tile, _SIZE(instructions.columns))
        row_zeros = [
            builder.sub(
                builder.load(self._at(zeros.data, it)), WORD(128 * instructions.signed_inputs)
            )
            for it in numbers
        ]
        factors = [builder.load(self._at(row_scales.data, it)) for it in numbers]
        # The last vectors may spill into the rows below, which the first ones then overwrite.
        for vector in reversed(range(instructions.vectors)):
            column = vector * instructions.lanes
            total = self._load(self._at(totals.data, first), column, self._words)
            scale = self._load(self._at(scales.data, first), column, self._floats)
            bias = self._load(self._at(biases.data, first), column, self._floats)
            for row in range(self._height):
                offset = builder.mul(self._splat(row_zeros[row]), total)
                whole = builder.sub(sums[row * instructions.vectors + vector], offset)
                value = builder.fmul(builder.sitofp(whole, self._floats), self._splat(factors[row]))
                value = builder.fadd(builder.fmul(value, scale), bias)
                if lowest is not None:
                    floor = self._splat(lowest)
                    value = builder.select(builder.fcmp_ordered(">", value, floor), value, floor)
                start = builder.add(corner, builder.mul(_SIZE(row), outputs.shape[1]))
                self._store(value, self._at(outputs.data, start), column)

    def _sum(self, inputs: list[Any], weights: Any, planes: Any, size: Any) -> list[Any]:
        builder, instructions = self._builder, self._instructions
        count = self._height * instructions.vectors
        slots = [cgutils.alloca_once_value(builder, self._words(None)) for _ in range(count)]
        with cgutils.for_range(builder, planes if instructions.short_sums else _SIZE(1)) as plane:
            for slot in slots:
                builder.store(builder.shl(builder.load(slot), self._splat(WORD(PLANE_BITS))), slot)
            of_plane = self._at(weights, builder.mul(plane.index, size))
            runs = builder.udiv(size, _SIZE(RUN_INPUTS * instructions.columns))
            with cgutils.for_range(builder, runs) as run:
                wide, first = list(map(builder.load, slots)), builder.mul(run.index, _SIZE(RUN))
                sums = [None] * count if instructions.widen else wide
                for step in range(RUN):
                    sums = self._step(sums, inputs, of_plane, builder.add(first, _SIZE(step)))
                for slot, before, total in zip(slots, wide, sums, strict=True):
                    if instructions.widen:
                        total = builder.add(before, instructions.widen(builder, total))
                    builder.store(total, slot)
        return list(map(builder.load, slots))

    def _step(self, sums: list[Any], inputs: list[Any], weights: Any, step: Any) -> list[Any]:
        """Add the products of one quad of each row's inputs."""
        builder, instructions = self._builder, self._instructions
        size = QUAD * instructions.columns
        start = self._at(weights, builder.mul(step, _SIZE(size)))
        vectors = [
            self._load(start, it, self._words) for it in range(0, size, QUAD * instructions.lanes)
        ]
        before, after = iter(sums), []
        for row in inputs:
            quad = self._load(row, builder.mul(step, _SIZE(QUAD)), WORD)
            quads = self._splat(builder.xor(quad, WORD(_SIGN_BITS * instructions.signed_inputs)))
            after += [instructions.add_products(builder, next(before), quads, it) for it in vectors]
        return after

    def _splat(self, value: Any) -> Any:
        return splat(self._builder, value, self._instructions.lanes)

    def _at(self, start: Any, index: Any) -> Any:
        return self._builder.gep(start, [_SIZE(index) if isinstance(index, int) else index])

    def _load(self, start: Any, index: Any, kind: Any) -> Any:
        address = self._builder.bitcast(self._at(start, index), kind.as_pointer())
        return self._builder.load(address, align=1)

    def _store(self, value: Any, start: Any, index: int) -> None:
        address = self._builder.bitcast(self._at(start, index), value.type.as_pointer())
        self._builder.store(value, address, align=1)
