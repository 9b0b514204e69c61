"""Cuts a gradient study into chunks and runs them."""

import functools
import logging
from collections.abc import Iterator

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.settings import choose
from gbas_air.studies.checkpoint import Checkpoint
from gbas_air.studies.gradient.config import (
    PRESETS,
    RISEN_S,
    SETTLED_S,
    GradientConfig,
    gradient_config,
)
from gbas_air.studies.gradient.importance import learn, weighted_threats
from gbas_air.studies.gradient.mixture import Mixture
from gbas_air.studies.gradient.outcomes import fly_threats
from gbas_air.studies.gradient.result import GradientCase, GradientResult, listed_cases
from gbas_air.studies.gradient.search import climb
from gbas_air.studies.gradient.siting import gradient_siting
from gbas_air.studies.gradient.tally import Tally, merged, tally_of
from gbas_air.studies.gradient.threats import grid_size, grid_threats, random_threats
from gbas_air.studies.runner import run_chunks

METHODS = ("monte-carlo", "grid")
SAMPLINGS = ("importance", "plain")
DEFAULT_TRIALS = {"importance": 1_000_000, "plain": 10_000_000}
MAX_TRIALS = 10**12
# Each chunk has its own random stream, so changing this changes every seed's trials.
CHUNK_TRIALS = 2**17


def gradient_study(
    config: GradientConfig | None = None,
    *,
    method: str = "monte-carlo",
    trials: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: PathLike | None = None,
    progress: bool = False,
    sampling: str | None = None,
    siting: bool = False,
) -> GradientResult:
    """`gradient_study().summary["verdict"]`. `sampling` is importance, the default, or plain.

    Every method ends with the search for the worst case. A grid has no use for `trials`.
    """
    method = choose("method", method, METHODS)
    config = config or gradient_config(default_preset(method))
    if not 0 <= seed < 2**64:
        raise GbasError(f"seed must be from 0 to 2^64 - 1, not {seed}")
    if method == "grid" and sampling is not None:
        raise GbasError("sampling is for Monte Carlo; a grid runs all of its points")
    plan = _Plan(config, None, None, trials)
    if method == "monte-carlo":
        plan = _Plan(config, choose("sampling", sampling or "importance", SAMPLINGS), seed, trials)
    if checkpoint is not None:
        plan = plan.as_begun(checkpoint, sampling)
    config, starts = plan.config, plan.starts
    work = functools.partial(_run_chunk, config, plan.seed, starts)
    if plan.sampling == "importance":
        work = functools.partial(_run_weighted_chunk, config, learn(config, seed), seed, starts)
    tally = run_chunks(
        work,
        starts,
        merged,
        Tally.empty(),
        workers=workers,
        scheduler=scheduler,
        checkpoint=checkpoint,
        progress=progress,
    )
    sited = gradient_siting(config) if siting else None
    searched = climb(config, seed=seed).cases
    return GradientResult(config, method, plan.seed, tally, plan.sampling, sited, searched)


def worst_gradient_cases(config: GradientConfig | None = None) -> tuple[GradientCase, ...]:
    """The search alone, without trials: `abs(worst_gradient_cases()[0].error_m)`."""
    return listed_cases(climb(config or GradientConfig()).cases)


@attrs.frozen
class _Plan:
    """A grid has no sampling and no seed."""

    config: GradientConfig
    sampling: str | None
    seed: int | None
    trials: float | None

    @property
    def starts(self) -> range:
        """The first trial of each chunk."""
        if self.sampling is None:
            if (trials := float(grid_size(self.config))) > MAX_TRIALS:
                raise GbasError(f"the grid has {trials:.3g} points; the limit is {MAX_TRIALS:g}")
        else:
            trials = DEFAULT_TRIALS[self.sampling] if self.trials is None else self.trials
        if not (1 <= trials <= MAX_TRIALS and trials == int(trials)):
            raise GbasError(f"trials must be a whole number from 1 to {MAX_TRIALS:g}, not {trials}")
        return range(0, int(trials), CHUNK_TRIALS)

    def as_begun(self, checkpoint: PathLike, asked: str | None) -> "_Plan":
        """What this call meant with the first release's defaults, if that began the file."""
        if asked is not None and self.sampling == "importance":
            return self
        for config in _earlier_meanings(self.config):
            plan = attrs.evolve(self, config=config, sampling=self.sampling and "plain")
            work = functools.partial(_run_chunk, config, plan.seed, plan.starts)
            if plan != self and Checkpoint(checkpoint, (work, plan.starts)).is_begun():
                logging.getLogger("gbas_air").warning(
                    "Going on as %s began: with plain trials or its grid, and %d s of tracking.",
                    checkpoint,
                    config.duration_s,
                )
                return plan
        return self


def _earlier_meanings(config: GradientConfig) -> Iterator[GradientConfig]:
    """No preset had settled filters, and `coarse` stepped alpha by 30 degrees."""
    yield config
    if config.duration_s == SETTLED_S:
        yield (config := attrs.evolve(config, duration_s=RISEN_S))
    if config.alpha_deg == PRESETS["coarse"].alpha_deg:
        yield attrs.evolve(config, alpha_deg=(90.0, 270.0, 30.0))


def default_method(preset: str) -> str:
    return "monte-carlo" if choose("preset", preset, PRESETS) == "monte-carlo" else "grid"


def default_preset(method: str) -> str:
    return "coarse" if choose("method", method, METHODS) == "grid" else "monte-carlo"


def _run_chunk(config: GradientConfig, seed: int | None, starts: range, start: int) -> Tally:
    stop = min(start + starts.step, starts.stop)
    if seed is None:
        threats = grid_threats(config, start, stop)
    else:
        threats = random_threats(config, _generator(seed, starts, start), stop - start)
    return tally_of(config, threats, fly_threats(config, threats))


def _run_weighted_chunk(
    config: GradientConfig, mixture: Mixture, seed: int, starts: range, start: int
) -> Tally:
    count, generator = min(starts.step, starts.stop - start), _generator(seed, starts, start)
    _, threats, log_weights = weighted_threats(config, mixture, generator, count)
    tally = tally_of(config, threats, fly_threats(config, threats), log_weights)
    return attrs.evolve(tally, trials=count)


def _generator(seed: int, starts: range, start: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(starts.index(start),)))
