"""The docs' examples that need PyTorch."""

import re
import subprocess
import sys

import raybook
from raybook.pipeline.tensor_file import read_envelope
from tests.test_docs import PAGES, ROOT, blocks

# The new head is laid over the package. A copy of that would compile every kernel again.
LAUNCHER = """
import pathlib, raybook.neural.heads
raybook.neural.heads.__path__.insert(0, str(pathlib.Path("heads").absolute()))
from raybook.cli.main import main
main()
"""


def run(folder, commands):
    (folder / "launcher.py").write_text(LAUNCHER)
    (folder / "examples").symlink_to(ROOT / "examples")
    script = f'raybook() {{ "{sys.executable}" launcher.py "$@"; }}\n{commands}'
    result = subprocess.run(["sh", "-ec", script], cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def test_a_head_is_one_module_and_one_line(tmp_path, cases):
    [module], [line], [commands] = (
        blocks("adding-a-head.md", it) for it in ("python", "text", "sh")
    )
    registry, opening = (ROOT / "raybook/neural/heads/registry.py").read_text(), "_REGISTERED = (\n"
    (tmp_path / "heads").mkdir()
    (tmp_path / "heads/relations.py").write_text(module)
    (tmp_path / "heads/registry.py").write_text(registry.replace(opening, opening + line))
    (tmp_path / "trees.conllu").write_text(5 * ((cases / "enhanced.conllu").read_text() + "\n"))
    gold = raybook.read(tmp_path / "trees.conllu").to_pylist()[0]
    (tmp_path / "note.txt").write_text(" ".join(gold["tokens"]))
    run(tmp_path, commands)
    assert raybook.read(tmp_path / "note.parquet")["tree_labels"].to_pylist() == [
        gold["tree_labels"]
    ]
    assert (
        read_envelope(tmp_path / "relations.model", "model")["metadata"]["dev"]["relations"] > 0.5
    )


def test_added_types_leave_the_graphs_and_the_bundled_types(tmp_path, sample):
    run(tmp_path, *blocks("entities.md", "sh"))
    [graph] = raybook.Graph.from_table(raybook.read(tmp_path / "note.parquet"))
    found = [
        (" ".join(graph.tokens[it.start : it.end]), it.type)
        for it in graph.mentions
        if it.kind in ("name", "value")
    ]
    assert found == re.findall(r"(?m)^\| ([\w ]+) \| `([A-Z]+)` \|$", PAGES["entities.md"])
    tokens, columns = (
        raybook.read(sample).select(["tokens"]),
        ["arcs", "tops", "pos", "lemmas", "frames"],
    )
    before, after = (raybook.load(it)(tokens) for it in ("en", tmp_path / "medical.model"))
    assert before.select(columns) == after.select(columns)
