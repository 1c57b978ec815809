"""The innermost loop of an 8-bit matrix product, as vector instructions.

Sums are whole numbers, so the instructions that a processor has decide the speed alone.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from raybook.corpus.arrays import Array

TILE_ROWS, TILE_COLUMNS = 4, 64
QUAD = 4  # inputs that one lane multiplies and adds up at once

_CACHE_LINE = 64
_BYTE, _WORD = ir.IntType(8), ir.IntType(32)


def tiled(weights: Array) -> Array:
    """Weights by output and input, laid out in the order that `multiply_tile` reads them."""
    padded = np.pad(weights, ((0, -len(weights) % TILE_COLUMNS), (0, 0)))
    tiles = padded.reshape(-1, TILE_COLUMNS, weights.shape[1] // QUAD, QUAD).swapaxes(1, 2)
    memory = np.empty(tiles.size + _CACHE_LINE, np.int8)
    aligned = memory[-memory.ctypes.data % _CACHE_LINE :][: tiles.size]
    aligned[:] = tiles.ravel()
    return aligned.reshape(len(tiles), -1)


@intrinsic
def multiply_tile(_typing: Any, values: Any, rows: Any, weights: Any, tile: Any, sums: Any) -> Any:
    """Fill one tile's columns of `sums` with `values[rows]` (uint8) times `weights` (int8)."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def address(place: int, *indices: Any) -> Any:
            kind = signature.args[place]
            view = context.make_array(kind)(context, builder, arguments[place])
            return cgutils.get_item_pointer(context, builder, kind, view, indices)

        size = cgutils.intp_t
        shape = context.make_array(values)(context, builder, arguments[0]).shape
        quads = builder.udiv(builder.extract_value(shape, 1), size(QUAD))
        numbers = [builder.load(address(1, size(row))) for row in range(TILE_ROWS)]
        inputs = [address(0, builder.sext(number, size), size(0)) for number in numbers]
        column = builder.mul(arguments[3], size(TILE_COLUMNS))
        outputs = [address(4, size(row), column) for row in range(TILE_ROWS)]
        has_vnni = "+avx512vnni" in context.codegen().magic_tuple()[2]
        emit = _emit_with_vnni if has_vnni else _emit_portably
        emit(_Tile(builder, inputs, address(2, arguments[3], size(0)), outputs, quads))
        return context.get_dummy_value()

    return types.void(values, rows, weights, types.intp, sums), generate


class _Tile:
    def __init__(
        self, builder: Any, inputs: list[Any], weights: Any, outputs: list[Any], quads: Any
    ) -> None:
        self.builder, self._quads = builder, quads
        self._inputs, self._weights, self._outputs = inputs, weights, outputs

    def accumulate(
        self, columns: range, kind: Any, add_products: Callable[[Any, Any, Any], Any]
    ) -> dict[tuple[int, int], Any]:
        """One pass over the inputs. Each row has a sum in a register for each run of columns."""
        builder, size = self.builder, cgutils.intp_t
        quads_of_run = ir.VectorType(_WORD, columns.step)
        sums = {
            (row, column): cgutils.alloca_once_value(builder, kind(None))
            for row in range(TILE_ROWS)
            for column in columns
        }
        with cgutils.for_range(builder, self._quads) as loop:
            weights = builder.gep(
                self._weights, [builder.mul(loop.index, size(QUAD * TILE_COLUMNS))]
            )
            for (row, column), total in sums.items():
                start = builder.gep(self._inputs[row], [builder.mul(loop.index, size(QUAD))])
                quad = self.lanes(self._load(start, ir.VectorType(_WORD, 1)), [0] * columns.step)
                run = self._load(builder.gep(weights, [size(QUAD * column)]), quads_of_run)
                builder.store(add_products(builder.load(total), quad, run), total)
        return {place: builder.load(total) for place, total in sums.items()}

    def store(self, row: int, column: int, sums: Any) -> None:
        target = self.builder.gep(self._outputs[row], [cgutils.intp_t(column)])
        self.builder.store(sums, self.builder.bitcast(target, sums.type.as_pointer()), align=1)

    def lanes(self, vector: Any, chosen: range | list[int]) -> Any:
        mask = ir.Constant(ir.VectorType(_WORD, len(chosen)), list(chosen))
        return self.builder.shuffle_vector(vector, vector, mask)

    def add_neighbours(self, vector: Any) -> Any:
        even, odd = (self.lanes(vector, range(first, vector.type.count, 2)) for first in (0, 1))
        return self.builder.add(even, odd)

    def _load(self, address: Any, kind: Any) -> Any:
        return self.builder.load(self.builder.bitcast(address, kind.as_pointer()), align=1)


def _emit_with_vnni(tile: _Tile) -> None:
    """AVX-512 VNNI multiplies 64 bytes at once, and has the registers for a whole tile."""
    kind = ir.VectorType(_WORD, 16)
    instruction = cgutils.get_or_insert_function(
        tile.builder.module, ir.FunctionType(kind, [kind] * 3), "llvm.x86.avx512.vpdpbusd.512"
    )
    sums = tile.accumulate(
        range(0, TILE_COLUMNS, 16), kind, lambda *operands: tile.builder.call(instruction, operands)
    )
    for (row, column), total in sums.items():
        tile.store(row, column, total)


def _emit_portably(tile: _Tile) -> None:
    """Widen, multiply and add neighbours: a pattern that LLVM knows, as `pmaddwd` on x86."""
    builder, run = tile.builder, 4
    narrow, wide = ir.VectorType(_BYTE, QUAD * run), ir.VectorType(_WORD, QUAD * run)

    def add_products(total: Any, inputs: Any, weights: Any) -> Any:
        inputs = builder.zext(builder.bitcast(inputs, narrow), wide)
        weights = builder.sext(builder.bitcast(weights, narrow), wide)
        return builder.add(total, tile.add_neighbours(builder.mul(inputs, weights)))

    for first in range(0, TILE_COLUMNS, 2 * run):
        columns = range(first, first + 2 * run, run)
        sums = tile.accumulate(columns, ir.VectorType(_WORD, 2 * run), add_products)
        for (row, column), total in sums.items():
            tile.store(row, column, tile.add_neighbours(total))
