"""The `descalce` command: its subcommands, its log and its exit status."""

import atexit
import gc
import importlib
import logging
import os
import pkgutil
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import typer

from ..settings.errors import DataRefused, SettingsError, WarehouseError
from . import commands

_EXIT_STATUS = {SettingsError: 2, DataRefused: 3}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Return 0 if done, 1 if failed, 2 for a wrong call, 3 for refused data."""
    owns_process = arguments is None
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    debug = "--debug" in arguments
    words = [word for word in arguments if word != "--debug"]
    # Analyses have threads of their own and small matrices, so BLAS's threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing makes millions of objects that all live on, and each collection walks them.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        with _log_to_standard_error(debug):
            # `serve` takes longer, to stop its runs and its server in turn.
            if owns_process and words[:1] != ["serve"]:
                from ..flows.stopping import end_soon_after_sigterm

                end_soon_after_sigterm()
            application()(words, prog_name="descalce")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 1
    except BrokenPipeError:
        # The reader left, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        if debug:
            traceback.print_exc()
        print(_describe(error), file=sys.stderr)
        return next((status for kind, status in _EXIT_STATUS.items() if isinstance(error, kind)), 1)
    return 0


def application() -> typer.Typer:
    """Each module of `commands` has one function of its own name, and imports little."""
    root = typer.Typer(
        help="Daily risk for banks in dollarised economies. Add --debug for tracebacks.",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    root.callback()(lambda: None)
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        root.command()(getattr(module, found.name))
    return root


def _describe(error: Exception) -> str:
    if isinstance(error, SettingsError | DataRefused | WarehouseError | OSError):
        return str(error)
    return f"descalce failed: {type(error).__name__}: {error}\nAdd --debug for the traceback."


class _Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return ("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage()


@contextmanager
def _log_to_standard_error(debug: bool) -> Iterator[None]:
    log = logging.getLogger("descalce")
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Formatter())
    log.addHandler(handler)
    log.setLevel(logging.DEBUG if debug else logging.INFO)
    log.propagate = False
    try:
        yield
    finally:
        log.removeHandler(handler)
