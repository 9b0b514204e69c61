"""Gathers the commands, and turns bad input into one message and exit status 2."""

import importlib
import io
import logging
import sys
import warnings

import typer

from gbas_air.errors import GbasError

_COMMANDS = ("fly", "replay", "info", "levels", "conform", "serve", "correlators")
_STUDIES = ("screening", "availability", "gradient")


def _group(help_text: str) -> typer.Typer:
    return typer.Typer(
        help=help_text,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )


def _add(group: typer.Typer, name: str, module: str) -> None:
    try:
        loaded = importlib.import_module(f"gbas_air.cli.{module}")
    except ModuleNotFoundError:
        return
    group.command(name)(getattr(loaded, name))


app = _group("An airborne GBAS receiver emulator. Not for navigation.")
app.callback()(lambda: None)
study = _group("Screening, availability and ionospheric gradient studies.")
vdb = _group("Decode and encode the VHF data broadcast.")
for name in _COMMANDS:
    _add(app, name, name)
for name in _STUDIES:
    _add(study, name, name)
for name in ("decode", "encode"):
    _add(vdb, name, "vdb")
app.add_typer(vdb, name="vdb")
app.add_typer(study, name="study")


def main() -> None:
    """Run the command line."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the terminal cannot show is no error
        sys.stdout.reconfigure(errors="backslashreplace")
    notices = logging.getLogger("gbas_air")
    notices.addHandler(logging.StreamHandler(sys.stderr))
    notices.setLevel(logging.INFO)
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    try:
        app(prog_name="gbas-air")
    except GbasError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
