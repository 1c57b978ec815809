"""A real Ray cluster of several nodes on 127.0.0.1, with token authentication on.

Ray keeps its token and settings in globals, so the nodes belong to a process of their own, and
every driver is another process.
"""

import multiprocessing
import os
import secrets
import signal
import socket
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from unittest.mock import patch

import psutil

from tests.cluster.corpora import RAYBOOK

_cluster = None


class Nodes:
    """A head without CPUs, as in cluster.yaml, and worker nodes of one CPU each."""

    def __init__(self, home, settings):
        # Ray asks cloud metadata services where it runs unless it finds this file.
        (home / "ray_bootstrap_config.yaml").write_text("{}")
        self.environment = {
            name: value for name, value in os.environ.items() if not name.startswith("RAY_")
        } | settings
        self.environment |= {
            "HOME": str(home),
            "PATH": os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]]),
            "RAY_TMPDIR": str(home),
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN": secrets.token_hex(32),
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        }
        self._drivers = []
        self._owner = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        self._pid, self.address, self.dashboard = self._ask(_start, self.environment)

    def resize(self, workers):
        """Add worker nodes, or kill some, until there are so many. Those from `add` all go."""
        self._ask(_resize, workers)

    def add(self, **settings):
        """Add a worker node whose processes have some environment variables of their own."""
        self._ask(_add, settings)

    def kill_node_of(self, actor):
        self._ask(_kill_node, {parent.pid for parent in actor.parents()})

    def actors(self, title):
        """This cluster's actor processes whose title, such as `ShardWorker.work`, so begins."""
        family = {process.pid for process in psutil.Process(self._pid).children(recursive=True)}
        return [
            process
            for process in psutil.process_iter(["cmdline"])
            if process.pid in family
            and "".join(process.info["cmdline"] or ()).startswith(f"ray::{title}")
        ]

    def start(self, *arguments, **settings):
        """Start a raybook command on this cluster. Its two output streams are joined."""
        command = [*RAYBOOK, *arguments, "--address", self.address]
        return self.spawn(command, **settings)

    def spawn(self, command, **settings):
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        with _interruptible():
            driver = subprocess.Popen(
                list(map(str, command)), env=self.environment | settings, **streams
            )
        self._drivers.append(driver)
        return driver

    def end_drivers(self):
        while self._drivers:
            with self._drivers.pop() as driver:
                driver.kill()

    def close(self):
        self._ask(_stop)
        self._owner.shutdown()

    def _ask(self, function, *arguments):
        return self._owner.submit(function, *arguments).result()


def finish(driver, status=0):
    """Wait for a driver to exit with some status, and return what it printed."""
    output, _ = driver.communicate(timeout=240)
    assert driver.returncode == status, output
    assert "Traceback" not in output, output
    return output


@contextmanager
def _interruptible():
    """A shell's `&` ignores Ctrl-C, and children inherit that. They do not inherit a handler."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _start(environment):
    global _cluster
    os.environ.clear()
    os.environ.update(environment)
    from ray.cluster_utils import Cluster

    quick_to_notice = {"health_check_period_ms": 500, "health_check_initial_delay_ms": 1000}
    head = {"num_cpus": 0, "include_dashboard": True, "dashboard_host": "127.0.0.1"}
    # Jobs are submitted through the head's agent, and another Ray may hold the usual port.
    with socket.create_server(("127.0.0.1", 0)) as probe:
        head["dashboard_agent_listen_port"] = probe.getsockname()[1]
    _cluster = Cluster()
    _cluster.add_node(**head, dashboard_port=0, _system_config=quick_to_notice)
    return os.getpid(), _cluster.address, f"http://{_cluster.webui_url}"


def _add(settings):
    with patch.dict(os.environ, settings):
        node = _cluster.add_node(num_cpus=1)
    node.is_odd = True


def _resize(workers):
    for node in [node for node in _cluster.worker_nodes if hasattr(node, "is_odd")]:
        _cluster.remove_node(node, allow_graceful=False)
    while len(_cluster.worker_nodes) < workers:
        _cluster.add_node(num_cpus=1)
    while len(_cluster.worker_nodes) > workers:
        _cluster.remove_node(next(iter(_cluster.worker_nodes)), allow_graceful=False)
    # Until Ray notices that a node is dead, it still places actors there.
    _cluster.wait_for_nodes(timeout=120)


def _kill_node(pids):
    [node] = [n for n in _cluster.worker_nodes if n.all_processes["raylet"][0].process.pid in pids]
    _cluster.remove_node(node, allow_graceful=False)


def _stop():
    _cluster.shutdown()
