"""Cuts a gradient study into chunks and runs them."""

import functools

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.settings import choose
from gbas_air.studies.gradient.config import PRESETS, GradientConfig, gradient_config
from gbas_air.studies.gradient.outcomes import fly_threats
from gbas_air.studies.gradient.result import GradientResult
from gbas_air.studies.gradient.tally import Tally, merged, tally_of
from gbas_air.studies.gradient.threats import grid_size, grid_threats, random_threats
from gbas_air.studies.runner import run_chunks

METHODS = ("monte-carlo", "grid")
DEFAULT_TRIALS = 10_000_000
MAX_TRIALS = 10**12
# Each chunk has its own random stream, so changing this changes every seed's trials.
CHUNK_TRIALS = 2**17


def gradient_study(
    config: GradientConfig | None = None,
    *,
    method: str = "monte-carlo",
    trials: float = DEFAULT_TRIALS,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: PathLike | None = None,
    progress: bool = False,
) -> GradientResult:
    """`gradient_study(trials=10**6).worst_error_m`. A grid has no use for `trials` or `seed`."""
    method = choose("method", method, METHODS)
    on_grid = method == "grid"
    config = config or gradient_config(default_preset(method))
    if on_grid and (trials := grid_size(config)) > MAX_TRIALS:
        raise GbasError(f"the grid has {trials:.3g} points; the limit is {MAX_TRIALS:g}")
    if not (1 <= trials <= MAX_TRIALS and trials == int(trials)):
        raise GbasError(f"trials must be a whole number from 1 to {MAX_TRIALS:g}, not {trials}")
    if not 0 <= seed < 2**64:
        raise GbasError(f"seed must be from 0 to 2^64 - 1, not {seed}")
    stream = None if on_grid else seed
    starts = range(0, int(trials), CHUNK_TRIALS)
    tally = run_chunks(
        functools.partial(_run_chunk, config, stream, starts),
        starts,
        merged,
        Tally.empty(),
        workers=workers,
        scheduler=scheduler,
        checkpoint=checkpoint,
        progress=progress,
    )
    return GradientResult(config, method, stream, tally)


def default_method(preset: str) -> str:
    return "monte-carlo" if choose("preset", preset, PRESETS) == "monte-carlo" else "grid"


def default_preset(method: str) -> str:
    return "coarse" if choose("method", method, METHODS) == "grid" else "monte-carlo"


def _run_chunk(config: GradientConfig, seed: int | None, starts: range, start: int) -> Tally:
    stop = min(start + starts.step, starts.stop)
    if seed is None:
        threats = grid_threats(config, start, stop)
    else:
        stream = np.random.SeedSequence(seed, spawn_key=(starts.index(start),))
        threats = random_threats(config, np.random.default_rng(stream), stop - start)
    return tally_of(config, threats, fly_threats(config, threats))
