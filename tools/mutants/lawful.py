"""Shows that the black-box profile is fair: `python -m tools.mutants.lawful [PATTERN]`.

Each receiver of the family is ours with one free choice moved, and must pass every procedure.
"""

import fnmatch
import math
import sys
from typing import NamedTuple

import attrs
import numpy as np

from gbas_air.conformance import Allowance, load_procedures
from gbas_air.conformance.black_box.bus import OUTPUTS, Series
from gbas_air.conformance.black_box.catalogue import script_of
from gbas_air.conformance.black_box.flying import fly
from gbas_air.conformance.black_box.judging import judge
from gbas_air.conformance.black_box.stimuli.clock import START_S, START_UP_S
from gbas_air.conformance.own import OwnReceiver
from gbas_air.conformance.runner import result_of

_BUS_RATE_HZ = 20


class Flown(NamedTuple):
    """A procedure expanded once, for many receivers."""

    vector: object
    config: dict
    recordings: list
    statements: list

    @classmethod
    def of(cls, vector):
        script = script_of(vector)
        return cls(vector, script.config, list(script.recordings()), script.statements)


@attrs.define
class Variant(OwnReceiver):
    """Ours with other defaults, and other habits. A vector's own settings still hold."""

    settings: dict = attrs.Factory(dict)
    start_up_s: float = 0.0
    """It neither measures nor listens for this long."""
    latency_s: float = 0.0
    """Its bus then runs at 20 Hz, and holds each epoch's result from this long after it."""
    tests_residuals: bool = True
    shows: tuple = OUTPUTS

    def start(self, config):
        super().start(self.settings | dict(config))
        if not self.tests_residuals:  # no setting turns this monitor off alone
            self._receiver._state["settings"]["chi2_limits"] = math.inf

    def run(self, recording):
        awake_s, seen = START_S + self.start_up_s, recording.observations
        seen, heard = seen.select(seen.time_s >= awake_s), recording.broadcast.split(awake_s)[1]
        return super().run(attrs.evolve(recording, observations=seen, broadcast=heard))

    def result(self, flown):
        trace = fly(self, flown.config, flown.recordings)
        shown = {name: self._delayed(trace[name]) for name in self.shows}
        return result_of(flown.vector, judge(flown.statements, shown, Allowance()))

    def _delayed(self, series):
        if not self.latency_s:
            return series
        times_s = np.arange(series.times_s[0] + 1.0, series.times_s[-1], 1 / _BUS_RATE_HZ)
        held = np.searchsorted(series.times_s, times_s - self.latency_s + 1e-6) - 1
        return Series(times_s, series.values[held])


def _without(*names):
    return tuple(each for each in OUTPUTS if each not in names)


_MOVED = {
    "a start-up of 30 s": Variant(start_up_s=30.0),
    "a start-up of 200 s": Variant(start_up_s=START_UP_S),
    "no sigma for a young filter's divergence": Variant({"divergence_rate_mps": 0.0}),
    "twice that sigma": Variant({"divergence_rate_mps": 0.036}),
    "tight slip and gap limits": Variant({"slip_threshold_m": 3.0, "max_gap_s": 0.6}),
    "loose slip and gap limits": Variant({"slip_threshold_m": 100.0, "max_gap_s": 10.0}),
    "no mask": Variant({"mask_deg": 0.0}),
    "a mask of 10 degrees": Variant({"mask_deg": 10.0}),
    "no residual test": Variant(tests_residuals=False),
    "an eager residual test": Variant({"false_alert_probability": 1e-3, "inconsistent_hold_s": 30}),
    "1.5 times the airborne sigma": Variant({"sigma_scale": 1.5}),
    "three times the airborne sigma": Variant({"sigma_scale": 3.0}),
    "no allowance for noise in the RRFM": Variant({"dsigma_sigma_m": 0.0}),
    "tight slope limits": Variant({"s_vert_limit": 2.5, "s_vert2_limit": 4.0}),
    "a dwell of 30 s before GAST D returns": Variant({"gast_d_dwell_s": 30.0}),
    "Galileo switched on": Variant({"systems": "GE"}),
    "a latency of 400 ms": Variant(latency_s=0.4),
    "time-outs 400 ms early, to make up for that": Variant(
        {"approach_timeout_s": 3.1, "gast_d_low_timeout_s": 1.1, "positioning_timeout_s": 7.1},
        latency_s=0.4,
    ),
    "no service word and no LPL": Variant(shows=_without("service", "lpl_m", "valid")),
}
AT_ONCE = Variant(
    {"divergence_rate_mps": 0.036, "slip_threshold_m": 3.0, "mask_deg": 10.0, "sigma_scale": 2.0},
    start_up_s=START_UP_S,
    latency_s=0.4,
    tests_residuals=False,
    shows=_without("service", "lpl_m", "valid"),
)
FAMILY = {**_MOVED, "many of these at once": AT_ONCE}


def main(pattern="*"):
    flights, unfair = [Flown.of(each) for each in load_procedures()], 0
    for name in fnmatch.filter(FAMILY, pattern):
        others = [each for each in map(FAMILY[name].result, flights) if each.status != "passed"]
        print(f"{name:48}{len(flights) - len(others)} of {len(flights)} passed", flush=True)
        for each in others:
            print(f"    {each.vector.id}: {each.message.splitlines()[0]}")
        unfair += len(others)
    return 1 if unfair else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
