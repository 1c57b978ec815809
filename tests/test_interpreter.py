"""Interpreted kernels give what compiled ones do, so a first command need not compile."""

import ast
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

import raybook
from raybook.interpreter import OutOfTimeError, interpret
from raybook.jit import _INTERPRETABLE
from raybook.learning.strings import _hash_spellings
from raybook.neural.layers.quantisation import new_rows, quantise_into

# The allowance is raised, so that a slow machine does not compile after all.
COMMAND = """
import functools, logging
from raybook import interpreter
from raybook.cli.main import main
interpreter.interpreting = functools.partial(interpreter.interpreting, 600)
logging.getLogger("raybook").addHandler(logging.StreamHandler())
logging.getLogger("raybook").setLevel(logging.DEBUG)
main()
"""
ODD_TEXTS = [
    "“Café Müller” — opened in 1978… @ann_b 😀 :-) says it's #1!! See https://example.org/a?b=1.",
    "<p>Dr. J. R. Lind didn't sell 3.5% of U.S. Steel.</p><p>WHO BOUGHT THE MILL, IF HE DID?</p>",
    "A line that is\nbroken, and 東京 is far.\n\n- If it rains, buy two ﬁne umbrel-\nlas.",
]


def run_without_cache(tmp_path, *arguments):
    cache = tmp_path / "kernels"
    command = [sys.executable, "-c", COMMAND, *map(str, arguments)]
    environment = os.environ | {"RAYBOOK_CACHE": str(cache)}
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert not list(cache.rglob("*.kernel")), result.stderr


def test_the_first_command_gives_the_same_rows_without_compiling(sample, tmp_path):
    deals, first, later = (
        sample.with_name("deals.csv"),
        tmp_path / "a.parquet",
        tmp_path / "b.parquet",
    )
    run_without_cache(tmp_path, "events", deals, first)
    raybook.events(deals, later)
    assert pq.read_table(first).to_pylist() == pq.read_table(later).to_pylist() != []


def test_a_first_search_finds_the_same_matches(sample, tmp_path):
    deals, example = sample.with_name("deals.csv"), "{buyer/ORG:Acme} bought {thing:a mill}"
    first, later = tmp_path / "a.parquet", tmp_path / "b.parquet"
    run_without_cache(tmp_path, "search", deals, first, "--like", example)
    raybook.search(deals, later, like=example)
    assert pq.read_table(first).to_pylist() == pq.read_table(later).to_pylist() != []


@pytest.mark.parametrize("model", ["en", "en-small"])
def test_odd_text_gets_the_same_graphs_and_scores(model, tmp_path):
    source, first, later = (tmp_path / it for it in ("in.jsonl", "a.parquet", "b.parquet"))
    source.write_text("".join(json.dumps({"text": it}) + "\n" for it in ODD_TEXTS))
    run_without_cache(tmp_path, "parse", source, first, "--model", model)
    raybook.parse(source, later, model)
    assert pq.read_table(first).to_pylist() == pq.read_table(later).to_pylist() != []


def test_narrow_integers_do_not_overflow():
    text = np.frombuffer("Zürich 東京 😀".encode(), np.uint8)
    arguments = np.int32([0, 7, len(text)]), text, True
    assert np.array_equal(interpret(_hash_spellings, arguments, 60), _hash_spellings(*arguments))


def test_no_kernel_adds_or_subtracts_two_truth_values():
    """numba counts them, but numpy takes their `or`, or refuses. Cast one with `i64`."""
    root = Path(raybook.__file__).parents[1]
    functions = [
        (path, node)
        for path in root.glob("raybook/**/*.py")
        if _INTERPRETABLE.match(".".join(path.relative_to(root).parts))
        for node in ast.parse(path.read_text("utf-8")).body
        if isinstance(node, ast.FunctionDef)
        and {"kernel", "writer", "routine", "inline"} & set(map(ast.unparse, node.decorator_list))
    ]
    predicates = {it.name for _, it in functions if ast.unparse(it.returns) == "bool"}

    def is_truth_value(node):
        if isinstance(node, ast.Call):
            return ast.unparse(node.func) in predicates
        if isinstance(node, ast.Attribute | ast.Name):
            return ast.unparse(node).rpartition(".")[2].startswith(("is_", "has_"))
        if isinstance(node, ast.Compare):  # `in` gives Python's own, which count.
            return not isinstance(node.ops[0], ast.In | ast.NotIn)
        return isinstance(node, ast.BoolOp)

    assert len(functions) > 100
    assert not [
        f"{path}:{node.lineno}"
        for path, function in functions
        for node in ast.walk(function)
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)
        if is_truth_value(node.left) and is_truth_value(node.right)
    ]


def test_a_kernel_that_runs_out_of_time_leaves_its_arguments_as_they_were():
    inputs, rows = np.ones((1_000_000, 4), "f4"), new_rows(1_000_000, 4)
    for array in rows:
        array[:] = 7
    with pytest.raises(OutOfTimeError):
        interpret(quantise_into, (inputs, False, rows, 0), 0.05)
    assert all((array == 7).all() for array in rows)
