"""raybook's kernels against onnxruntime: python jobs/benchmarks/runtimes.py DEV

Both run the model's LSTM layers, which are most of its work, with 8-bit weights on one thread.
"""

import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import numpy as np
import onnx
import onnxruntime
import typer
from measuring import bank_of, markdown
from onnx import helper, numpy_helper
from onnxruntime.quantization import quantize_dynamic

from raybook.corpus.arrays import Array
from raybook.neural.architecture import DIRECTIONS
from raybook.neural.forward import Network
from raybook.neural.parameters import dequantised
from raybook.neural.step import NetworkScorer
from raybook.pipeline.model import Model

ONNX_GATES = [0, 3, 1, 2]  # ONNX orders them input, output, forget, candidate.
BATCH = 64


def main(dev: str, model: str = "en") -> None:
    loaded, bank = Model.load(model), bank_of(dev)
    step, offsets = cast(NetworkScorer, loaded.steps[0]), bank.offsets()
    arrays = step.own(loaded.arrays)
    network = Network(step.architecture._replace(drafts=0), arrays)
    inputs, lengths = network.encode(bank.flat("tokens"), offsets), np.diff(offsets)
    embedded = np.split(inputs, offsets[1:-1])
    session = onnx_session(dict(arrays), step.depth, step.width)

    def ours(size: int) -> list[np.ndarray]:
        states = []
        for start in range(0, len(bank), size):
            bounds = offsets[start : start + size + 1]
            encoded = network.contextualise(inputs[bounds[0] : bounds[-1]], bounds - bounds[0])
            states += np.split(encoded, bounds[1:-1] - bounds[0])
        return states

    def theirs(size: int) -> list[np.ndarray]:
        states: dict[int, Array] = {}
        for group in np.split(np.argsort(lengths), range(size, len(bank), size)):
            padded = np.zeros((lengths[group].max(), len(group), step.width), np.float32)
            for lane, sentence in enumerate(group):
                padded[: lengths[sentence], lane] = embedded[sentence]
            [encoded] = session.run(None, {"states0": padded, "lengths": lengths[group]})
            states |= {it: encoded[: lengths[it], lane] for lane, it in enumerate(group)}
        return [states[sentence] for sentence in range(len(bank))]

    rows = []
    for name, run in (("raybook", ours), (f"onnxruntime {onnxruntime.__version__}", theirs)):
        changed = sum(not np.array_equal(*pair) for pair in zip(run(1), run(BATCH), strict=True))
        rates = [f"{len(bank) / seconds_of(run, size):,.0f}" for size in (BATCH, 1)]
        rows.append([name, *rates, f"{changed:,}"])
    print(
        markdown(
            ["Runtime", "In batches", "One at a time", "Sentences that batching changes"], rows
        )
    )
    apart = np.abs(np.concatenate(ours(BATCH)) - np.concatenate(theirs(1))).mean()
    print(f"\nRates are sentences a second. The runtimes' states differ by {apart:.4f} on average.")


def seconds_of(run: Callable[[int], object], size: int) -> float:
    seconds = []
    for _ in range(3):
        started = time.process_time()
        run(size)
        seconds.append(time.process_time() - started)
    return statistics.median(seconds)


def onnx_session(arrays: dict, depth: int, width: int) -> onnxruntime.InferenceSession:
    def by_gate(values: np.ndarray) -> np.ndarray:
        return np.concatenate([np.split(values, 4)[gate] for gate in ONNX_GATES])

    nodes, constants = (
        list[Any](),
        {"flat": np.array([0, 0, -1]), "floor": np.array(1e-4, np.float32)},
    )

    def node(kind: str, *inputs: str, name: str = "", **attributes: object) -> str:
        name = name or f"value{len(nodes)}"
        nodes.append(helper.make_node(kind, inputs, [name], **attributes))
        return name

    for level in range(depth):
        sides, states = [f"{direction}{level}" for direction in DIRECTIONS], f"states{level}"
        for part in ("input", "state"):
            weights = [by_gate(dequantised(arrays, f"{side}.{part}.weights")) for side in sides]
            constants[f"{part}{level}"] = np.stack(weights)
        biases = [
            by_gate(arrays[f"{side}.{it}.biases"]) for side in sides for it in ("input", "state")
        ]
        constants[f"biases{level}"] = np.concatenate(biases).reshape(2, -1)
        squares = node("ReduceMean", node("Mul", states, states), axes=[2])
        inputs = node("Div", states, node("Sqrt", node("Add", squares, "floor")))
        names = (f"{part}{level}" for part in ("input", "state", "biases"))
        units = len(biases[0]) // 4
        outputs = node(
            "LSTM", inputs, *names, "lengths", direction="bidirectional", hidden_size=units
        )
        joined = node("Reshape", node("Transpose", outputs, perm=[0, 2, 1, 3]), "flat")
        node(*(("Add", states) if level else ("Identity",)), joined, name=f"states{level + 1}")
    value, floats = helper.make_tensor_value_info, onnx.TensorProto.FLOAT
    graph = helper.make_graph(
        nodes,
        "encoder",
        [
            value("states0", floats, [None, None, width]),
            value("lengths", onnx.TensorProto.INT32, [None]),
        ],
        [value(f"states{depth}", floats, None)],
        [numpy_helper.from_array(array, name) for name, array in constants.items()],
    )
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "encoder.onnx")
        plain = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=9)
        quantize_dynamic(plain, path, per_channel=True)
        return onnxruntime.InferenceSession(path, options, providers=["CPUExecutionProvider"])


if __name__ == "__main__":
    typer.run(main)
