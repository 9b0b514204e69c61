"""The gradient study on one core, beside a plain numpy simulation of every epoch."""

import subprocess
import sys
import time

import numpy as np
import pytest

from gbas_air.studies.gradient import GradientConfig, gradient_study
from gbas_air.studies.gradient.threats import random_threats
from tools.plain.gradient import fly_plainly

TRIALS, PLAIN_TRIALS = 2**21, 10_000
# Not getrusage: there a child's peak starts at its parent's size.
PEAK_MEMORY = """
import re, sys
from gbas_air.studies.gradient import gradient_study
gradient_study(trials=float(sys.argv[1]), sampling="plain")
print(int(re.search("VmHWM:(.*)kB", open("/proc/self/status").read())[1]) * 1024 / 1e6)
"""


@pytest.mark.parametrize("monitors", ["dsigma,ground-ccd,igm", "dsigma,air-ccd,ground-ccd,igm"])
def test_monte_carlo_on_one_core(benchmark, monitors):
    """Sampling, probabilities and the tally are included."""
    config = GradientConfig(monitors=monitors, duration_s=410)
    gradient_study(config, trials=1, sampling="plain")
    result = benchmark.pedantic(
        lambda: gradient_study(config, trials=TRIALS, workers=1, sampling="plain"), rounds=3
    )
    assert result.trials == TRIALS
    threats = random_threats(config, np.random.default_rng(0), PLAIN_TRIALS)
    started_s = time.perf_counter()
    fly_plainly(config, threats)
    theirs, ours = PLAIN_TRIALS / (time.perf_counter() - started_s), TRIALS / benchmark.stats["min"]
    benchmark.extra_info.update(approaches_per_s=ours, numpy_per_s=theirs, ratio=ours / theirs)


def test_peak_memory_from_1e6_to_1e8_trials(benchmark):
    def peak_mb(trials):
        return float(subprocess.check_output([sys.executable, "-c", PEAK_MEMORY, trials]))

    gradient_study(trials=1)  # so that neither process compiles
    few_mb, many_mb = peak_mb("1e6"), benchmark.pedantic(peak_mb, ("1e8",), rounds=1)
    benchmark.extra_info.update(mb_at_1e6=few_mb, mb_at_1e8=many_mb, ratio=many_mb / few_mb)
