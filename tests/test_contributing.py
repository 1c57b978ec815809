"""The additions that CONTRIBUTING.md walks through work, with no edit but those that it names.

They are laid over the package. A copy of it would compile every kernel again.
"""

import re
import subprocess
import sys

import pytest

from tests.test_docs import PAGES, ROOT

LAUNCHER = """
import importlib, pathlib
for folder in ("parsers", "formats", "formats/documents"):
    package = importlib.import_module("raybook." + folder.replace("/", "."))
    package.__path__.insert(0, str(pathlib.Path("overlay", folder).absolute()))
from raybook.cli.main import main
main()
"""


@pytest.mark.parametrize(
    ("title", "module", "opening", "output"),
    [
        ("parser", "parsers/chain/recipe.py", "PARSERS = {\n", r"Birds\[0\] +-\w+-+> sing\[1\]"),
        ("format", "formats/documents/chat.py", "_REGISTERED = (\n", r"(?m)^Birds sing \.$"),
    ],
)
def test_one_module_and_one_line_are_enough(tmp_path, title, module, opening, output):
    section = PAGES["CONTRIBUTING.md"].partition(f"## Adding a {title}")[2].partition("\n## ")[0]
    blocks = dict(re.findall(r"^```(\w+)\n(.*?)^```", section, re.MULTILINE | re.DOTALL))
    registry = f"{title}s/registry.py"
    source = (ROOT / "raybook" / registry).read_text().replace(opening, opening + blocks["text"])
    for path, text in ((module, blocks["python"]), (registry, source)):
        (tmp_path / "overlay" / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "overlay" / path).write_text(text)
    (tmp_path / "launcher.py").write_text(LAUNCHER)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    script = f'raybook() {{ "{sys.executable}" launcher.py "$@"; }}\n{blocks["sh"]}'
    result = subprocess.run(["sh", "-ec", script], cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert re.search(output, result.stdout), result.stdout
