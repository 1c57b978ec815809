"""The guide's commands, run as they stand, give the answers that it shows."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from tests.test_docs import ROOT, blocks


def test_three_questions(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    script = "".join(blocks("questions.md", "sh"))
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=environment, check=True)

    def counts(name):
        data = re.search(r'application/json">(.*?)</script>', (tmp_path / name).read_text("utf-8"))
        rows = json.loads(data[1])["relations"]
        return {
            f"{it['source']} {it['relation']} {it['target']}".lower(): it["count"] for it in rows
        }

    deals, science, story = map(counts, ("deals.html", "science.html", "story.html"))
    assert deals["korin corp acquire brill foods"] == deals["united states accuse korin corp"] == 2
    assert not {"arden foods buy brill foods", "arden foods buy korin corp"} & deals.keys()
    assert (science["zorafen inhibit trk2"], science["zorafen induce hepatitis"]) == (2, 1)
    assert "clara voss trust martin hale" in story
    assert "martin hale betray clara voss" not in story
