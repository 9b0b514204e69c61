"""The flags that say how to hear a capture, which `vdb decode`, `vdb report` and `info` share."""

from __future__ import annotations

import contextlib
import signal
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.files import refuse_overwriting
from gbas_air.formats.captures.names import STANDARD_INPUT, is_capture

if TYPE_CHECKING:
    from gbas_air.radio.stream import BurstStream

_WITHIN_S = 600.0  # half the Z-count's period


def _option(name: str, metavar: str, text: str) -> Any:
    return Option(name, metavar=metavar, help=text, show_default=False)


SampleRate = Annotated[
    float | None, _option("--sample-rate", "HZ", "Of a capture. Default: what its file says.")
]
Offset = Annotated[
    float | None,
    _option("--offset-hz", "HZ", "The channel, from the capture's centre. Default: the strongest."),
]
Form = Annotated[
    str | None,
    _option("--format", "FORM", "cu8, cs8, cs16, cf32 or wav. Default: by suffix; cu8 for -."),
]
Start = Annotated[
    str | None,
    _option("--start", "UTC", "When the capture began, within 10 min: 2025-05-01T12:30, or now."),
]
Rover = Annotated[
    Path | None, _option("--rover", "OBS", "Take --start from this RINEX file's first epoch.")
]
Log = Annotated[
    Path | None, _option("--log", "FILE", "Write the capture's bursts as a log for replay --vdb.")
]


@contextlib.contextmanager
def hearing(
    file: Path,
    sample_rate_hz: float | None,
    offset_hz: float | None,
    form: str | None,
    start: str | None = None,
    rover: Path | None = None,
    log: Path | None = None,
    *,
    bar: bool = True,
) -> Iterator[BurstStream | None]:
    """The file's bursts under a progress bar, or None if it is no capture."""
    if not (is_capture(file) or form or sample_rate_hz is not None):
        if offset_hz is not None or start or rover or log:
            raise GbasError(
                f"{file}: --offset-hz, --start, --rover and --log are for captures; "
                "if this is one, give --format"
            )
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    from gbas_air.radio.stream import BurstStream

    if start and rover:
        raise GbasError("give --start or --rover, not both")
    refuse_overwriting([rover], [log] if log else [])
    progress = Progress(
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not (bar and sys.stderr.isatty()),
    )
    stream = BurstStream(
        file,
        sample_rate_hz,
        offset_hz,
        form=form,
        start=_first_epoch_s(rover) if rover else start,
        log=log,
        progress=lambda done_s: progress.update(
            task, completed=done_s, description=f"Heard {done_s:.0f} s"
        ),
    )
    task = progress.add_task("Listening", total=stream.duration_s)
    if str(file) == STANDARD_INPUT:
        # Ctrl-C also stops the recorder, which ends the capture: so the first is let pass.
        signal.signal(
            signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, signal.default_int_handler)
        )
    with progress if not progress.disable else contextlib.nullcontext():
        yield stream


def _first_epoch_s(rover: Path) -> float:
    from gbas_air.formats import ObservationStream

    stream = ObservationStream(rover)
    if any(part.time_s[-1] - stream.start_s > _WITHIN_S for part in stream):
        warnings.warn(
            f"{rover}: the capture is taken to begin within 10 minutes of this file's first epoch. "
            "If it began later, its times will be out by a multiple of 20 minutes: give --start",
            GbasWarning,
            stacklevel=2,
        )
    return stream.start_s
