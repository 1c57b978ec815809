"""The examples in the README and the docs work.

A page's Python blocks run in order, in one namespace, in a folder that holds `examples/`.
So do the shell commands that need no file of the reader's. The others must at least be valid.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from raybook.cli.main import app
from tests.cli_reference import reference

ROOT = Path(__file__).parent.parent
PATHS = [*ROOT.glob("*.md"), *ROOT.glob("docs/*/*.md")]
PAGES = {path.name: path.read_text("utf-8") for path in PATHS}
WALKED_THROUGH = ("CONTRIBUTING.md", "questions.md", "tutorial.md")  # by tests of their own


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.MULTILINE | re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [line for line in lines if re.match(r"(echo .*\| )?raybook ", line)]


def self_contained(page):
    if page in WALKED_THROUGH:
        return []
    return [line for line in commands(page) if re.match(r"echo |raybook \w+ examples/", line)]


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pytest.mark.usefixtures("workspace")
@pytest.mark.parametrize(
    "page", sorted(it for it in PAGES if blocks(it, "python") and it not in WALKED_THROUGH)
)
def test_python_examples(page):
    namespace = {}
    for number, block in enumerate(blocks(page, "python"), 1):
        exec(compile(block, f"{page}, example {number}", "exec"), namespace)


@pytest.mark.usefixtures("workspace")
@pytest.mark.parametrize("page", sorted(filter(self_contained, PAGES)))
def test_shell_examples(page):
    for line in self_contained(page):
        result = subprocess.run(line, shell=True, capture_output=True, text=True, check=False)
        assert result.returncode == 0, f"{line}\n{result.stderr}"


@pytest.mark.parametrize("page", sorted(filter(commands, PAGES)))
def test_commands_name_real_options(page):
    known = typer.main.get_command(app).commands
    for line in commands(page):
        name, *words = shlex.split(line.partition("raybook ")[2].partition(" | ")[0], comments=True)
        options = {option for parameter in known[name].params for option in parameter.opts}
        assert set(re.findall(r"(?<![\w-])--[a-z-]+", " ".join(words))) <= options, line


def test_the_command_reference_is_current():
    assert PAGES["cli.md"] == reference(), "Run `python -m tests.cli_reference`."


@pytest.mark.parametrize("page", sorted(PAGES))
def test_links_lead_somewhere(page):
    [path] = [path for path in PATHS if path.name == page]
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]+))?\)", PAGES[page]):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", linked.read_text("utf-8"), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", it).lower().replace(" ", "-") for it in headings]
            assert anchor in anchors, f"{target}#{anchor}"


@pytest.mark.parametrize("page", sorted(PAGES))
def test_named_scripts_and_sources_exist(page):
    named = re.findall(r"(?<![\w/.-])(?:examples|jobs|schemas)/[\w/-]+\.\w+", PAGES[page])
    named += re.findall(r"(?<!Create )`(\w+/[\w/]+\.py)`", PAGES[page])
    assert not [
        it for it in named if not ((ROOT / it).exists() or (ROOT / "raybook" / it).exists())
    ]
