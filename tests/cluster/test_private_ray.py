"""The private Ray of a user who has made none of Ray's settings."""

import json
import os
import socket
import subprocess
import sys

import pytest

from tests.cluster.corpora import rows_in

SCRIPT = """
import json, os, sys
import raybook
from raybook.cluster.connection import connect

with connect(None, workers=1):
    import ray, psutil  # Ray brings psutil along.

    assert not ray.get_runtime_context().runtime_env.get("working_dir")
    raybook.parse(*sys.argv[1:])
    home = ray.get(ray.remote(lambda: os.environ["HOME"]).remote())
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    pids = {process.pid for process in family}
    sockets = [s for s in psutil.net_connections() if s.pid in pids and s.status == "LISTEN"]
_, alive = psutil.wait_procs(family[1:], timeout=30)
alive = [p.name() for p in alive if p.status() != psutil.STATUS_ZOMBIE]
print(json.dumps({"home": home, "hosts": [s.laddr.ip for s in sockets], "alive": alive}))
"""


def test_it_stays_on_loopback_and_contacts_nothing(sample, sentences, model_path, tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    settings = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("RAY_") and not name.lower().endswith("_proxy")
    }
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        url = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        for name in ("http_proxy", "https_proxy", "all_proxy"):
            settings |= {name: url, name.upper(): url}
        # Below a process called `uv run`, Ray would upload the working folder.
        (tmp_path / "run").write_text('"$@"; exit $?')
        result = subprocess.run(
            ["uv", "run", sys.executable, "-c", SCRIPT, sample, tmp_path / "out", model_path],
            executable="/bin/sh",
            cwd=tmp_path,
            env=settings | {"HOME": str(home)},
            stdout=subprocess.PIPE,
            check=True,
            timeout=240,
        )
        # The system queues every connection to a listening socket, so none can have been missed.
        proxy.setblocking(False)
        with pytest.raises(BlockingIOError):
            proxy.accept()
    seen = json.loads(result.stdout)
    assert {host.removeprefix("::ffff:") for host in seen["hosts"]} == {"127.0.0.1"}
    assert (seen["home"], seen["alive"]) == (str(home), [])
    assert list(home.iterdir()) == []
    assert len(rows_in(tmp_path / "out")) == len(sentences)
