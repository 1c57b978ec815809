"""Joining a Ray cluster, or starting a private one that talks to nothing but itself."""

import logging
import os
import secrets
import site
import socket
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from raybook.errors import JobError

_LOOPBACK = "127.0.0.1"
# Each actor is meant to use one core; the libraries would start a thread for every core.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")


@contextmanager
def connect(address: str | None, workers: int, uses_gpu: bool = False) -> Iterator[None]:
    """Make Ray usable inside the block, and leave things as they were found.

    In order of preference: the Ray that the caller has initialised, the cluster at `address`,
    the cluster that runs this submitted job, or a private Ray with room for `workers` actors.
    """
    if _is_initialised():
        yield
    elif is_private(address):
        with _private_ray(workers, uses_gpu):
            yield
    else:
        with _running_cluster(address or os.environ.get("RAY_ADDRESS", "auto")):
            yield


def is_private(address: str | None) -> bool:
    """Whether `connect` would start a Ray of its own."""
    submitted = "RAY_JOB_CONFIG_JSON_ENV_VAR" in os.environ
    return not _is_initialised() and (address == "local" or not (address or submitted))


def _is_initialised() -> bool:
    # Ray reads some of its settings on import, so it is not imported merely to ask.
    return "ray" in sys.modules and bool(sys.modules["ray"].is_initialized())


@contextmanager
def _running_cluster(address: str) -> Iterator[None]:
    import ray

    try:
        _knock(address)
        ray.init(address=address, logging_level=logging.ERROR, log_to_driver=False)
    except Exception as error:
        raise JobError(
            f"Cannot join the Ray cluster at {address}: {error}\nCheck the address (the head's "
            "HOST:6379, or `auto` on one of its nodes) and that RAY_AUTH_TOKEN holds its token."
        ) from error
    try:
        yield
    finally:
        ray.shutdown()


def _knock(address: str) -> None:
    """Fail at once where nothing listens. Ray itself would keep trying for minutes."""
    if address.startswith("http"):
        raise ValueError("this is a dashboard's address, which is for `ray job submit`")
    host, _, port = address.removeprefix("ray://").rpartition(":")
    if host and port.isdigit():
        socket.create_connection((host.strip("[]"), int(port)), timeout=10).close()


@contextmanager
def _private_ray(workers: int, uses_gpu: bool) -> Iterator[None]:
    real_home = os.path.expanduser("~")
    bypass = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    settings = {
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
        "no_proxy": f"{bypass},{_LOOPBACK}" if bypass else _LOOPBACK,
    }
    with _environment(settings), tempfile.TemporaryDirectory(prefix="raybook-home-") as home:
        # Ray asks cloud metadata services where it runs unless it finds this file at home.
        Path(home, "ray_bootstrap_config.yaml").write_text("{}\n")
        # Packages installed with `pip install --user` must stay in sight of Ray's processes.
        disguise = {"HOME": home, "PYTHONUSERBASE": site.getuserbase()}
        import ray

        _forget_token()
        try:
            with _environment(disguise | ONE_THREAD), _loopback_only():
                ray.init(
                    address="local",
                    num_cpus=max(workers, 1),
                    num_gpus=None if uses_gpu else 0,  # None lets Ray count them
                    include_dashboard=False,
                    logging_level=logging.ERROR,
                    log_to_driver=False,
                    # Workers get the real home back, for their storage credentials.
                    runtime_env={"env_vars": {"HOME": real_home}},
                )
            yield
        finally:
            ray.shutdown()
            _forget_token()


def _forget_token() -> None:
    """Ray keeps the first token that it sees for the life of the process."""
    from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

    AuthenticationTokenLoader.instance().reset_cache()


@contextmanager
def _loopback_only() -> Iterator[None]:
    """Keep Ray on 127.0.0.1 even if the caller imported it before the setting was made."""
    from ray._private import ray_constants

    usual, ray_constants.ENABLE_RAY_CLUSTER = ray_constants.ENABLE_RAY_CLUSTER, False
    try:
        yield
    finally:
        ray_constants.ENABLE_RAY_CLUSTER = usual


@contextmanager
def _environment(settings: Mapping[str, str]) -> Iterator[None]:
    usual = {name: os.environ.get(name) for name in settings}
    os.environ.update(settings)
    try:
        yield
    finally:
        for name, value in usual.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
