"""Joining a Ray cluster, or starting a private one that talks to nothing but itself."""

import logging
import os
import secrets
import site
import socket
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path

from raybook.errors import JobError

_LOOPBACK = "127.0.0.1"
# Each actor is meant to use one core; the libraries would start a thread for every core.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
# Ray reads these when it is imported, into constants of the names given here.
_SWITCHED_OFF = {
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "ENABLE_RAY_CLUSTER",  # listening beyond 127.0.0.1
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "RAY_ENABLE_UV_RUN_RUNTIME_ENV",  # uploading the folder
}
_OWN_RAY = "raybook_private"  # a resource, by which a private Ray can be told from others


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


def is_own_ray() -> bool:
    """Whether the Ray in use is one that `connect` started."""
    import ray

    return _OWN_RAY in ray.cluster_resources()


def _is_initialised() -> bool:
    # Ray reads some of its settings on import, so it is not imported merely to ask.
    return "ray" in sys.modules and bool(sys.modules["ray"].is_initialized())


@contextmanager
def _running_cluster(address: str) -> Iterator[None]:
    import ray

    try:
        _check_reachable(address)
        with _keeping_signal_handlers():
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


def _check_reachable(address: str) -> None:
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
    settings = dict.fromkeys(_SWITCHED_OFF, "0") | {
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
        "no_proxy": f"{bypass},{_LOOPBACK}" if bypass else _LOOPBACK,
    }
    with _environment(settings), tempfile.TemporaryDirectory(prefix="raybook-home-") as home:
        # Ray asks cloud metadata services where it runs unless it finds this file at home.
        Path(home, "ray_bootstrap_config.yaml").write_text("{}\n")
        # Packages installed with `pip install --user` must stay in sight of Ray's processes.
        own_home = {"HOME": home, "PYTHONUSERBASE": site.getuserbase()}
        import ray

        _forget_token()
        try:
            with (
                _environment(own_home | ONE_THREAD),
                _switched_off(),
                _keeping_signal_handlers(),
                _explaining_failed_start(),
            ):
                ray.init(
                    address="local",
                    num_cpus=max(workers, 1),
                    num_gpus=None if uses_gpu else 0,  # None lets Ray count them
                    resources={_OWN_RAY: 1},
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


@contextmanager
def _explaining_failed_start() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Ray raises no narrower kind.
        raise JobError(
            f"Cannot start Ray: {error}\nThe machine may be overloaded. Run the same command "
            "again, or name one file as the output, which needs no Ray."
        ) from error


# Ray has no public way to do the next three things. None is essential, so a Ray that lacks these
# private names still serves.


def _forget_token() -> None:
    """Ray keeps the first token that it sees for the life of the process."""
    with suppress(ImportError, AttributeError):
        import_module("ray._raylet").AuthenticationTokenLoader.instance().reset_cache()


@contextmanager
def _switched_off() -> Iterator[None]:
    """Make the settings hold even if the caller imported Ray before they were made."""
    with _patched("ray._private.ray_constants", dict.fromkeys(_SWITCHED_OFF.values(), False)):
        yield


@contextmanager
def _keeping_signal_handlers() -> Iterator[None]:
    """Ray would make SIGTERM print a stack dump and abort, whatever the program had chosen."""
    with (
        _patched("ray._private.ray_constants", {"RAY_DISABLE_FAILURE_SIGNAL_HANDLER": True}),
        _patched("ray._private.utils", {"set_sigterm_handler": lambda handler: None}),
    ):
        yield


@contextmanager
def _patched(module_name: str, values: Mapping[str, object]) -> Iterator[None]:
    module = sys.modules.get(module_name)
    with ExitStack() as restore:
        for name, value in values.items():
            if hasattr(module, name):
                restore.callback(setattr, module, name, getattr(module, name))
                setattr(module, name, value)
        yield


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
