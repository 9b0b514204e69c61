"""Gathers the commands, and turns bad input into one message and exit status 2."""

import gc
import io
import logging
import os
import signal
import sys
import warnings
from collections.abc import Callable
from typing import Annotated

import typer

from gbas_air.cli.availability import availability
from gbas_air.cli.conform import conform
from gbas_air.cli.correlators import correlators
from gbas_air.cli.fly import fly
from gbas_air.cli.fmu import fmu
from gbas_air.cli.gradient import gradient
from gbas_air.cli.info import info
from gbas_air.cli.levels import levels
from gbas_air.cli.prepare import FirstRun, prepare
from gbas_air.cli.replay import replay
from gbas_air.cli.screening import screening
from gbas_air.cli.serve import serve
from gbas_air.cli.vdb import decode, encode
from gbas_air.cli.vdb_report import report
from gbas_air.errors import GbasError
from gbas_air.waiting import FOR_COMPILER

_CLOSED_PIPE = 141  # as a shell reports SIGPIPE


def _group(help_text: str, *commands: Callable[..., None]) -> typer.Typer:
    group = typer.Typer(
        help=help_text,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for command in commands:
        # Left to itself, the list of commands cuts each summary short.
        group.command(short_help=(command.__doc__ or "").partition("\n")[0])(command)
    return group


app = _group(
    "An airborne GBAS receiver emulator. Not for navigation.",
    *(fly, replay, info, levels, conform, serve, fmu, correlators, prepare),
)
app.add_typer(
    _group("Decode and encode the VHF data broadcast.", decode, encode, report), name="vdb"
)
app.add_typer(
    _group("Screening, availability and gradient studies.", screening, availability, gradient),
    name="study",
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"gbas-air {version('gbas-air')}")
        raise typer.Exit


@app.callback()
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
            app(prog_name="gbas-air")
    except SystemExit as leaving:
        # Typer turns a closed pipe into status 1, which here means that a check failed.
        if isinstance(leaving.__context__, BrokenPipeError):
            raise leaving.__context__ from None
        raise
    finally:
        if sys.stdout is not None:
            sys.stdout.flush()


def _discard_output() -> None:
    """What could not be written would fail again, aloud, as Python exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
