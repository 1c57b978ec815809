"""Where a network's time goes: python jobs/benchmarks/kernels.py TEXT [--model MODEL]

It prints each stage's share, and the 8-bit products beside this machine's peak and two libraries.
All run on one thread, and take turns. To hold all but onnxruntime to AVX2, set
NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES=+avx2,+fma FBGEMM_ENABLE_INSTRUCTIONS=AVX2.
"""

import gc
import time
import warnings
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, cast
from unittest.mock import patch

import numba
import numpy as np
import onnxruntime
import torch
import typer
from llvmlite import ir
from measuring import markdown
from numba.core import cgutils
from numba.extending import intrinsic
from onnx import TensorProto, helper, numpy_helper

from raybook.corpus.batch import Batch
from raybook.neural import forward
from raybook.neural.layers.dense import apply_dense, new_layer
from raybook.neural.layers.quantisation import quantise_rows
from raybook.neural.step import NetworkScorer
from raybook.pipeline.model import Model
from raybook.pipeline.runner import Pipeline
from raybook.simd.instruction_set import QUAD, WORD
from raybook.simd.processor import CHOSEN

STAGES = {
    "LSTM layers": ["add_states", "schedules"],
    "Other products": ["apply_dense", "apply_quantised", "apply_with_residual"],
    "Quantisation": ["quantise_rows", "quantise_with_residual"],
    "Pair scores": ["likely_arcs"],
    "Messages, label features": ["pass_messages", "pair_features"],
}
ROWS, TURNS, PEAK_SUMS, PEAK_STEPS = 240, 60, 12, 100_000


def main(text: Path, model: str = "en") -> None:
    loaded = Model.load(model)
    print(f"Instruction set: {CHOSEN.name}\n")
    print(stages(loaded, Batch.from_rows([{"text": it} for it in text.read_text().splitlines()])))
    print(f"\n{products(loaded)}\n\nBillions of multiply-adds a second, floats in and out.")


def stages(model: Model, documents: Batch) -> str:
    pipeline, seconds = Pipeline(model), defaultdict[str, float](float)
    pipeline.parse(documents)
    gc.freeze()  # Or one collection among PyTorch's objects would be charged to some stage.

    def timed(stage: str, function: Callable) -> Callable:
        def run(*arguments: object, **options: object) -> object:
            started, result = time.perf_counter(), function(*arguments, **options)
            seconds[stage] += time.perf_counter() - started
            return result

        return run

    with ExitStack() as patches:
        for stage, names in STAGES.items():
            timers: dict[str, Any] = {name: timed(stage, getattr(forward, name)) for name in names}
            patches.enter_context(patch.multiple(forward, **timers))
        parsed = pipeline.parse(documents)
    rest = dict(parsed.seconds)
    seconds["Embeddings, choices, set-up"] = rest.pop("network") - sum(seconds.values())
    seconds["Text to tokens"] = sum(rest.pop(it, 0) for it in ("markup", "splitting", "tokenising"))
    seconds["Entities"] = rest.pop("entities", 0)
    seconds["Document stage"] = rest.pop("documents")
    seconds["Lemmas, decoding, Arrow"] = sum(rest.values())
    rows = [
        [stage, f"{1e6 * it / parsed.counts['tokens']:.2f}", f"{it / sum(seconds.values()):.0%}"]
        for stage, it in sorted(seconds.items(), key=lambda it: -it[1])
    ]
    return markdown(["Stage", "µs a token", "Share"], rows)


def products(model: Model) -> str:
    network, rows = cast(NetworkScorer, model.steps[0]), []
    arrays, shapes = network.own(model.arrays), network.architecture.layers()
    names = {shape: name for name, shape in shapes.items() if shape[0] * shape[1] > 20_000}
    torch.set_num_threads(1)
    for (outputs, inputs), name in names.items():
        stored = [arrays[f"{name}.{part}"] for part in ("weights", "scales", "biases")]
        values = np.random.default_rng(0).normal(size=(ROWS, inputs)).astype(np.float32)
        runs = [make(values, *stored) for make in (with_raybook, with_onnxruntime, with_torch)]
        *seconds, of_peak = best_seconds([*runs, peak_loop])
        rates = [ROWS * outputs * inputs / it / 1e9 for it in seconds]
        peak = PEAK_STEPS * PEAK_SUMS * QUAD * CHOSEN.lanes / of_peak / 1e9
        rows.append(
            [f"{inputs} by {outputs}", *(f"{it:.0f}" for it in rates), f"{rates[0] / peak:.0%}"]
        )
    return markdown(["Layer", "raybook", "onnxruntime", "PyTorch", "raybook, of the peak"], rows)


def best_seconds(runs: list[Callable[[], object]]) -> list[float]:
    seconds = np.empty((TURNS, len(runs)))
    for turn, place in np.ndindex(seconds.shape):
        started = time.perf_counter()
        runs[place]()
        seconds[turn, place] = time.perf_counter() - started
    return list(seconds.min(axis=0))


def with_raybook(values: np.ndarray, *stored: np.ndarray) -> Callable[[], object]:
    layer = new_layer(*stored)
    return lambda: apply_dense(layer, quantise_rows(values))


def with_onnxruntime(values: np.ndarray, *stored: np.ndarray) -> Callable[[], object]:
    weights, scales, biases = stored
    constants = {
        "w": weights.T.copy(),
        "s": scales,
        "z": np.zeros(len(scales), np.int8),
        "b": biases,
    }
    graph = helper.make_graph(
        [
            helper.make_node(
                "DynamicQuantizeMatMul", ["x", *constants], ["y"], domain="com.microsoft"
            )
        ],
        "layer",
        *([helper.make_tensor_value_info(name, TensorProto.FLOAT, None)] for name in "xy"),
        [numpy_helper.from_array(array, name) for name, array in constants.items()],
    )
    sets = [helper.make_opsetid("", 17), helper.make_opsetid("com.microsoft", 1)]
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    model = helper.make_model(graph, opset_imports=sets, ir_version=9).SerializeToString()
    session = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    return lambda: session.run(None, {"x": values})


def with_torch(values: np.ndarray, *stored: np.ndarray) -> Callable[[], object]:
    weights, scales, biases = map(torch.tensor, stored)
    with warnings.catch_warnings(action="ignore"):  # They are deprecated.
        zeros = torch.zeros(len(scales), dtype=torch.long)
        whole = torch.quantize_per_channel(weights * scales[:, None], scales, zeros, 0, torch.qint8)
        packed, inputs = torch.ops.quantized.linear_prepack(whole, biases), torch.tensor(values)
    return lambda: torch.ops.quantized.linear_dynamic(inputs, packed, True)


@intrinsic
def _steps_in_registers(_typing: Any, seed: Any) -> Any:
    """Nothing but the instruction set's own step, on sums that wait for no other."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = ir.VectorType(WORD, CHOSEN.lanes)
        vector = builder.insert_element(words(None), builder.trunc(arguments[0], WORD), WORD(0))
        kind = CHOSEN.add_products(builder, None, vector, vector).type

        def opaque(value: Any) -> Any:
            return builder.asm(ir.FunctionType(value.type, [value.type]), "", "=v,0", [value], True)

        slots = [cgutils.alloca_once_value(builder, kind(None)) for _ in range(PEAK_SUMS)]
        inputs = cgutils.alloca_once_value(builder, vector)
        with cgutils.for_range(builder, cgutils.intp_t(PEAK_STEPS)):
            for slot in slots:
                builder.store(quads := opaque(builder.load(inputs)), inputs)
                builder.store(CHOSEN.add_products(builder, builder.load(slot), quads, vector), slot)
        for slot in slots:
            opaque(builder.load(slot))
        return context.get_dummy_value()

    return numba.void(seed), generate


@numba.njit
def peak_loop() -> None:
    _steps_in_registers(1)


if __name__ == "__main__":
    typer.run(main)
