"""Gathers the commands, and turns bad input into one message and exit status 2."""

import gc
import importlib
import io
import logging
import os
import signal
import sys
import warnings
from typing import Annotated

import typer

from gbas_air.cli.prepare import FirstRun
from gbas_air.errors import GbasError
from gbas_air.waiting import FOR_COMPILER

_CLOSED_PIPE = 141  # as a shell reports SIGPIPE
# Each is a function in the module of its name. A group has its help, and then "module:function".
_COMMANDS = ("fly", "replay", "info", "levels", "conform", "serve", "fmu", "correlators", "prepare")
_GROUPS = {
    "vdb": (
        "Decode and encode the VHF data broadcast.",
        "vdb:decode",
        "vdb:encode",
        "vdb_report:report",
    ),
    "study": (
        "Screening, availability and gradient studies.",
        "screening:screening",
        "availability:availability",
        "gradient:gradient",
    ),
}


def application(only: str = "") -> typer.Typer:
    """Every command, or just the one named: building them all takes a tenth of a short run."""
    names = [only] if only in (*_COMMANDS, *_GROUPS) else [*_COMMANDS, *_GROUPS]
    plain = [f"{name}:{name}" for name in names if name in _COMMANDS]
    app = _group("An airborne GBAS receiver emulator. Not for navigation.", *plain)
    app.callback()(_options)
    for name in filter(_GROUPS.__contains__, names):
        app.add_typer(_group(*_GROUPS[name]), name=name)
    return app


def _group(help_text: str, *functions: str) -> typer.Typer:
    group = typer.Typer(
        help=help_text,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for module, name in (each.split(":") for each in functions):
        command = getattr(importlib.import_module(f"gbas_air.cli.{module}"), name)
        # Left to itself, the list of commands cuts each summary short.
        group.command(short_help=(command.__doc__ or "").partition("\n")[0])(command)
    return group


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"gbas-air {version('gbas-air')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command line."""
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the terminal cannot show is no error
        sys.stdout.reconfigure(errors="backslashreplace")
    notices = logging.getLogger("gbas_air")
    notices.addHandler(logging.StreamHandler(sys.stderr))
    notices.setLevel(logging.INFO)
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    # An exit, unlike the signal's own action, lets half-written files discard themselves.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        _run()
    except BrokenPipeError:
        _discard_output()
        sys.exit(_CLOSED_PIPE)
    except GbasError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        place = "" if error.filename is None else f"{error.filename}: "
        print(f"error: {place}{error.strerror or error}", file=sys.stderr)
        _discard_output()
        sys.exit(2)


def _run() -> None:
    try:
        with FirstRun() as first_run:
            FOR_COMPILER.set(first_run.waiting)
            application(*sys.argv[1:2])(prog_name="gbas-air")
    except SystemExit as leaving:
        # Typer turns a closed pipe into status 1, which here means that a check failed.
        if isinstance(leaving.__context__, BrokenPipeError):
            raise leaving.__context__ from None
        raise
    finally:
        gc.freeze()  # or Python's exit walks every object
        if sys.stdout is not None:
            sys.stdout.flush()


def _discard_output() -> None:
    """What could not be written would fail again, aloud, as Python exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
