"""The code-carrier divergence monitor, its memory and its gates.

The station sees each divergence too and corrects it, so that no other monitor has cause to act.
"""

import math

import numpy as np

from gbas_air.conformance.black_box.catalogue import procedure
from gbas_air.conformance.black_box.expecting import Script
from gbas_air.conformance.black_box.stimuli.clock import during, lagged
from gbas_air.conformance.black_box.stimuli.sky import SATELLITES
from gbas_air.conformance.black_box.stimuli.track import Track
from gbas_air.gnss.geodesy import KNOT_MPS, NAUTICAL_MILE_M

_THRESHOLD_MPS = 0.0415
_UNDER, _OVER = 0.97, 1.03
_REGION_M = 10 * NAUTICAL_MILE_M
_PULSE_S = 120.0


def _diverge(run: Script, satellite: str, from_s: float, peak: float) -> tuple[float, float]:
    """Drift a code for two minutes, so that the monitor peaks at this many thresholds.

    Returns the first and the last time at which it is over the threshold, if it ever is.
    """
    drift_m = run.on(satellite, {from_s: 0.0, from_s + _PULSE_S: 1.0})
    rate_mps = np.diff(drift_m.sum(axis=1), prepend=0.0) / 0.5
    filtered_mps = lagged(lagged(rate_mps, 100.0), 100.0)
    scale = peak * _THRESHOLD_MPS / filtered_mps.max()
    run.diverge(scale * drift_m)
    over_s = run.times_s[np.abs(scale) * filtered_mps > _THRESHOLD_MPS]
    return (float(over_s[0]), float(over_s[-1])) if len(over_s) else (math.nan, math.nan)


def _left_out(run: Script, until_s: float, from_s: float, begins_s: float = 500.0) -> Script:
    run.expect_count(9, begins_s, until_s)
    run.expect_count(8, from_s)
    run.expect_service("gast-d", begins_s)
    return run


def _threshold(sign: float) -> Script:
    run = Script(640, Track(distance_m=16e3), service="gast-d")
    _diverge(run, "G07", 340, sign * _UNDER)  # it peaks 170 s later
    over_s, _ = _diverge(run, "G05", 420, sign * _OVER)
    return _left_out(run, over_s - 10, over_s + 20)


@procedure("ccd")
def ccd_positive() -> Script:
    """A divergence that peaks 3 % under 0.0415 m/s is borne, and one 3 % over is not."""
    return _threshold(1.0)


@procedure("ccd")
def ccd_negative() -> Script:
    """A divergence that peaks 3 % short of -0.0415 m/s is borne, and one 3 % past it is not."""
    return _threshold(-1.0)


@procedure("ccd")
def ccd_memory() -> Script:
    """A failure 19.5 minutes ago still keeps a satellite out, and one 20.5 minutes ago does not.

    The aircraft holds outside the approach region, where two satellites fail 80 s apart.
    """
    leaves_s, enters_s = 1700.0, 1750.0
    track = Track(distance_m=_REGION_M + 70.0 * (enters_s - 500.0), hold_until_s=leaves_s)
    run = Script(enters_s + 22, track, service="gast-d")
    _diverge(run, "G07", 310, 1.1)  # it is last over the threshold at 522 s
    _diverge(run, "G05", 390, 1.1)
    return _left_out(run, enters_s - 5, enters_s + 2, begins_s=enters_s - 20)


@procedure("ccd-gates", "approach-region")
def ccd_region_gate() -> Script:
    """CCD excludes only inside the approach region, which begins at 10 NM."""
    run = Script(560, Track(distance_m=20.5e3), service="gast-d")
    _diverge(run, "G05", 340, 1.3)
    return _left_out(run, run.time_at(1.02 * _REGION_M), run.time_at(0.98 * _REGION_M))


@procedure("ccd-gates")
def ccd_speed_gate() -> Script:
    """CCD does not exclude at 29 kt, and does at 31 kt."""
    speeds_mps = {520.0: 29 * KNOT_MPS, 525.0: 31 * KNOT_MPS}
    run = Script(550, Track(distance_m=3000.0, speed_mps=speeds_mps), service="gast-d")
    _diverge(run, "G05", 340, 1.3)
    return _left_out(run, 517, 530)


@procedure("ccd-gates")
def ccd_liftoff_gate() -> Script:
    """CCD excludes only from five minutes after lift-off, and forgets a failure before then."""
    track = Track(distance_m=12e3, speed_mps={220: 0.0, 250: 70.0}, takeoff_s=250.0)
    run = Script(575, track, service="gast-d", liftoff_s=250.0)
    _diverge(run, "G07", 305, 1.1)  # it is last over the threshold at 517 s
    _diverge(run, "G05", 370, 1.3)
    return _left_out(run, 545, 555)


def _four_satellites(last_from_s: float) -> tuple[Script, float]:
    """The history begins at 300 s, and no fault detection can clear a gap among four."""
    run = Script(700, Track(distance_m=_REGION_M + 70.0 * 175.0), service="gast-d")
    run.type_1.sigma_m[:], run.type_11.sigma_m[:] = 1.3, 0.1
    run.track_only("G06", "G15", "G21", "G30")
    run.tracked[during(0, last_from_s), SATELLITES.index("G30")] = False
    return run, run.time_at(_REGION_M)


@procedure("ccd-history")
def ccd_history_short_gap() -> Script:
    """A satellite whose CCD history lacks 20 s stays in GAST D inside the approach region."""
    run, enters_s = _four_satellites(320.0)
    run.expect_service("gast-d", enters_s - 15)
    return run


@procedure("ccd-history", "gast-d-fallback")
def ccd_history_long_gap() -> Script:
    """A satellite whose CCD history lacks 31 s is left out, when nothing can vouch for it."""
    run, enters_s = _four_satellites(331.0)
    run.expect_service("gast-d", enters_s - 15, enters_s - 3)
    run.expect_service("gast-c", enters_s + 3)
    return run
