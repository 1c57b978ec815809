"""The `raybook` command. Each subcommand imports what it needs only when it runs."""

import atexit
import gc
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, NoReturn

import typer

import raybook
from raybook.cli import (
    convert,
    ensemble,
    evaluate,
    events,
    parse,
    relations,
    search,
    show,
    stats,
    train,
    warm_up,
)
from raybook.errors import LossWarning, RaybookError, UsageError
from raybook.progress import printable

_REPEATED_SIGNAL_SECONDS = 2
_OBJECTS_BETWEEN_COLLECTIONS = 50_000

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # loading rich would double the time of --help
    context_settings={"help_option_names": ["-h", "--help"]},
)
# Each has the function `command`, and `EXAMPLES`: the command lines that end its help.
COMMANDS = {
    module.__name__.rpartition(".")[2].replace("_", "-"): module
    for module in (
        parse,
        events,
        search,
        relations,
        train,
        evaluate,
        convert,
        stats,
        show,
        ensemble,
        warm_up,
    )
}

for name, module in COMMANDS.items():
    # A paragraph that starts with \b is not rewrapped.
    examples = "\n  ".join(("\b\nExamples:", *module.EXAMPLES))
    app.command(name, epilog=examples)(module.command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"raybook {raybook.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Semantic dependency graphs for very large corpora, as a batch job on Ray."""
    from raybook.interpreter import interpreting

    context.with_resource(interpreting())


def main() -> None:
    # Imports make many objects and little garbage. Looking for it would take a fifth of a short
    # command's time, much of it at the exit.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    with _interrupting_on_termination(), warnings.catch_warnings():
        warnings.simplefilter("always", LossWarning)
        warnings.showwarning = _show_warning
        try:
            app(prog_name="raybook")
        except UsageError as error:
            _fail(error, 2)
        except (RaybookError, OSError) as error:  # such as a full disk
            _fail(error, 1)


@contextmanager
def _interrupting_on_termination() -> Iterator[None]:
    """SIGTERM ends a command as Ctrl-C does, so that it cleans up, but with the status 143."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received_at: list[float] = []

    def interrupt(number: int, frame: object) -> None:
        # `timeout` signals the process and then its group, which must not cut the clean-up short.
        if not received_at or time.monotonic() - received_at[-1] > _REPEATED_SIGNAL_SECONDS:
            received_at.append(time.monotonic())
            raise KeyboardInterrupt

    usual = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)
        if received_at:
            sys.exit(128 + signal.SIGTERM)


def _show_warning(message: Warning | str, *where: Any, **details: Any) -> None:
    print(printable(f"Warning: {message}"), file=sys.stderr)


def _fail(error: Exception, status: int) -> NoReturn:
    print(printable(f"Error: {error}"), file=sys.stderr)
    sys.exit(status)
