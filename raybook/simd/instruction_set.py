"""What a processor contributes to an 8-bit matrix product: one step, and the tile that suits it.

Sums are whole numbers, so the instruction set decides the speed alone.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from llvmlite import ir
from numba.core import cgutils

QUAD = 4  # inputs that one lane multiplies and adds up at once
BYTE, HALF, WORD = ir.IntType(8), ir.IntType(16), ir.IntType(32)


class InstructionSet(NamedTuple):
    """A tile's sums stay in registers: `rows` times `vectors` of them, of `lanes` columns each."""

    name: str
    features: tuple[str, ...]  # as LLVM names them
    lanes: int
    vectors: int
    rows: int
    # From a builder, the sums so far or None, a quad of inputs in every lane, and a quad of
    # weights for each lane, to the new sums.
    add_products: Callable[[Any, Any, Any, Any], Any]
    # From a builder and such sums to a 32-bit number for each lane, unless they are that already.
    widen: Callable[[Any, Any], Any] | None = None
    short_sums: bool = False  # whether they have 16 bits until then
    signed_inputs: bool = False

    @property
    def columns(self) -> int:
        return self.lanes * self.vectors


def call(builder: Any, instruction: str, result: Any, *operands: Any) -> Any:
    kind = ir.FunctionType(result, [operand.type for operand in operands])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, instruction), operands)


def as_bytes(builder: Any, words: Any) -> Any:
    return builder.bitcast(words, ir.VectorType(BYTE, QUAD * words.type.count))


def shuffled(builder: Any, vector: Any, lanes: Sequence[int]) -> Any:
    mask = ir.Constant(ir.VectorType(WORD, len(lanes)), list(lanes))
    return builder.shuffle_vector(vector, vector, mask)


def splat(builder: Any, value: Any, lanes: int) -> Any:
    single = builder.insert_element(ir.VectorType(value.type, 1)(None), value, WORD(0))
    return shuffled(builder, single, [0] * lanes)


def add_neighbours(builder: Any, vector: Any) -> Any:
    even, odd = (shuffled(builder, vector, range(it, vector.type.count, 2)) for it in (0, 1))
    return builder.add(even, odd)


def load_lanes(builder: Any, data: Any, start: Any, kind: Any, count: int) -> Any:
    vector = ir.VectorType(kind, count)
    return builder.load(builder.bitcast(builder.gep(data, [start]), vector.as_pointer()), align=1)


def store_lanes(builder: Any, lanes: Any, data: Any, start: Any) -> None:
    address = builder.bitcast(builder.gep(data, [start]), lanes.type.as_pointer())
    builder.store(lanes, address, align=1)
