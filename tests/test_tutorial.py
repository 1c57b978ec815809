"""The tutorial works from top to bottom, but for its installing."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.test_docs import PAGES, ROOT

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def test_every_command_runs_and_prints_what_is_shown(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    runners, printed = {"sh": ["sh", "-ec"], "python": [sys.executable, "-c"]}, ""
    (_, installing), *blocks = BLOCK.findall(PAGES["tutorial.md"])
    assert "pip install" in installing
    for language, block in blocks:
        if language == "text":
            assert block.strip() in printed
            continue
        options = {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "encoding": "utf-8"}
        result = subprocess.run([*runners[language], block], capture_output=True, **options)
        assert result.returncode == 0, f"{block}\n{result.stderr}"
        printed = result.stdout
