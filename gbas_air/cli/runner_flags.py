"""The flags that say where a study's chunks run."""

from pathlib import Path
from typing import Annotated

from typer import Option

Workers = Annotated[int | None, Option(help="Local threads. By default one a core.")]
Scheduler = Annotated[str | None, Option(help="Address of a Dask cluster to run on.")]
Checkpoint = Annotated[Path | None, Option(help="File to keep progress in and resume from.")]
