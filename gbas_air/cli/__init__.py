"""The `gbas-air` command. Each command imports the library inside its body, so `--help` is quick."""

from gbas_air.cli.app import main

__all__ = ["main"]
