"""The additions that CONTRIBUTING.md walks through work, with no edit but those that it names.

They are laid over the package. A copy of it would compile every kernel again.
"""

import json
import re
import subprocess
import sys

import pytest

from tests.test_docs import PAGES, ROOT

LAUNCHER = """
import importlib, pathlib
for folder in ("corpus", "documents", "parsers", "formats", "formats/documents"):
    package = importlib.import_module("raybook." + folder.replace("/", "."))
    package.__path__.insert(0, str(pathlib.Path("overlay", folder).absolute()))
from raybook.cli.main import main
main()
"""


def blocks_of(title):
    section = PAGES["CONTRIBUTING.md"].partition(f"## Adding a {title}")[2].partition("\n## ")[0]
    return dict(re.findall(r"^```(\w+)\n(.*?)^```", section, re.MULTILINE | re.DOTALL))


def run(folder, modules, commands):
    for path, text in modules.items():
        (folder / "overlay" / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / "overlay" / path).write_text(text)
    (folder / "launcher.py").write_text(LAUNCHER)
    (folder / "examples").symlink_to(ROOT / "examples")
    script = f'raybook() {{ "{sys.executable}" launcher.py "$@"; }}\n{commands}'
    result = subprocess.run(["sh", "-ec", script], cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.parametrize(
    ("title", "module", "opening", "output"),
    [
        ("parser", "parsers/chain/stages.py", "PARSERS = {\n", r"Birds\[0\] +-\w+-+> sing\[1\]"),
        ("format", "formats/documents/chat.py", "_REGISTERED = (\n", r"(?m)^Birds sing \.$"),
    ],
)
def test_one_module_and_one_line_are_enough(tmp_path, title, module, opening, output):
    blocks, registry = blocks_of(title), f"{title}s/registry.py"
    source = (ROOT / "raybook" / registry).read_text().replace(opening, opening + blocks["text"])
    printed = run(tmp_path, {module: blocks["python"], registry: source}, blocks["sh"])
    assert re.search(output, printed), printed


def test_a_column_is_one_line(tmp_path):
    blocks = blocks_of("column")
    source = (ROOT / "raybook/corpus/schema.py").read_text()
    source = source.replace(")\nMENTIONS,", blocks["text"] + ")\nMENTIONS,")
    row = json.loads(run(tmp_path, {"corpus/schema.py": source}, blocks["sh"]))
    assert (row["status"], row["syllables"]) == ("split", [2, 1])


def test_a_document_step_is_one_module_and_one_line(tmp_path):
    blocks = blocks_of("document step")
    source = (ROOT / "raybook/documents/stage.py").read_text()
    imported = "from raybook.documents.majority import follow_majority\nSTEPS:"
    source = source.replace("STEPS:", imported, 1).replace(",\n)\n", f",\n{blocks['text']})\n", 1)
    modules = {"documents/majority.py": blocks["python"], "documents/stage.py": source}
    rows = map(json.loads, run(tmp_path, modules, blocks["sh"]).splitlines())
    assert [row["is_english"] for row in rows] == [True] * 3
