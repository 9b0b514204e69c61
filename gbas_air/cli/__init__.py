"""The `gbas-air` command. Commands import the library in their bodies, so `--help` is quick."""

from gbas_air.cli.app import main

__all__ = ["main"]
