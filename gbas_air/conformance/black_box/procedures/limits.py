"""A level that grows, or a limit that closes in, until guidance must be flagged."""

from gbas_air.conformance.black_box.catalogue import procedure
from gbas_air.conformance.black_box.expecting import Script
from gbas_air.conformance.black_box.stimuli.clock import sampled
from gbas_air.conformance.black_box.stimuli.sky import SATELLITES
from gbas_air.conformance.black_box.stimuli.track import Track

_SHORT_FINAL = Track(distance_m=850.0, speed_mps=35.0)
_G30 = SATELLITES.index("G30")


def _crossed(run: Script, level: str) -> Script:
    """Whether the other deviation stays valid is the maker's choice."""
    under_s, over_s = run.crossing_s(level, 500)
    run.expect_guidance(500, under_s)
    run.expect_valid("vertical" if level == "vpl_m" else "lateral", False, over_s)
    return run


def _raise_sigmas(run: Script, schedule: dict[float, float]) -> None:
    run.type_1.sigma_m[:] = sampled(schedule, run.times_s)[:, None]


@procedure("level-over-limit", "alert-limits")
def val_below_200_ft() -> Script:
    """Below 200 ft, vertical guidance ends when VPL passes FASVAL."""
    run = Script(522, _SHORT_FINAL, fas={"fasval_m": 20.0})
    _raise_sigmas(run, {505: 2.4, 515: 3.0})
    return _crossed(run, "vpl_m")


@procedure("level-over-limit", "alert-limits")
def val_closing_in() -> Script:
    """Vertical guidance ends at the height where VAL has shrunk to a steady VPL."""
    run = Script(545, Track(distance_m=4500.0), fas={"fasval_m": 10.0})
    run.type_1.sigma_m[:] = 2.8
    return _crossed(run, "vpl_m")


@procedure("level-over-limit", "alert-limits")
def val_far_out() -> Script:
    """Far out, VAL is FASVAL + 33.35 m."""
    run = Script(550, Track(distance_m=26e3), fas={"fasval_m": 10.0})
    run.track_only("G02", "G05", "G06", "G07", "G11", "G15", "G26")
    _raise_sigmas(run, {500: 3.0, 540: 5.0})
    return _crossed(run, "vpl_m")


@procedure("level-over-limit", "alert-limits", "lateral-bounds")
def lal_near_the_threshold() -> Script:
    """Inside 873 m, lateral guidance ends when LPL passes FASLAL."""
    run = Script(522, _SHORT_FINAL, fas={"faslal_m": 8.0})
    _raise_sigmas(run, {505: 1.8, 515: 3.0})
    return _crossed(run, "lpl_m")


@procedure("level-over-limit", "alert-limits", "lateral-bounds")
def lal_closing_in() -> Script:
    """Lateral guidance ends at the distance where LAL has shrunk to a steady LPL."""
    run = Script(560, Track(distance_m=4400.0, speed_mps=35.0), fas={"faslal_m": 2.0})
    run.type_1.sigma_m[:] = 3.8
    return _crossed(run, "lpl_m")


@procedure("limits-off-course")
def limits_off_course() -> Script:
    """VAL is at its widest until the aircraft comes within twice full scale of the course."""
    track = Track(distance_m=3800.0, speed_mps=50.0, left_m={505: 560.0, 535: 100.0})
    run = Script(535, track, fas={"fasval_m": 14.0})
    run.type_1.sigma_m[:] = 4.6
    return _crossed(run, "vpl_m")


@procedure("vpl-h1", "level-over-limit")
def reference_receiver_fault_over_val() -> Script:
    """A reference receiver's growing fault ends vertical guidance when VPL_H1 passes VAL."""
    run = Script(522, _SHORT_FINAL, fas={"fasval_m": 20.0})
    run.type_1.sigma_m[:] = 2.4
    run.fail_reference(run.moving(up_m={503: -7.0, 515: -12.0}))
    return _crossed(run, "vpl_m")


@procedure("ephemeris-bound", "level-over-limit")
def ephemeris_bound_over_val() -> Script:
    """One satellite's large P ends vertical guidance when its ephemeris bound passes VAL."""
    run = Script(540, Track(distance_m=5200.0), fas={"fasval_m": 10.0}, station={"kmd_e_gps": 8.0})
    run.type_1.sigma_m[:], run.type_1.p_value[:, _G30] = 2.0, 1.25e-3
    return _crossed(run, "vpl_m")


@procedure("ephemeris-bound", "lateral-bounds")
def ephemeris_bound_over_lal() -> Script:
    """Large P values end lateral guidance when the lateral ephemeris bound passes LAL."""
    run = Script(545, Track(distance_m=4800.0), fas={"faslal_m": 2.0}, station={"kmd_e_gps": 8.0})
    run.type_1.sigma_m[:], run.type_1.p_value[:] = 2.2, 1.25e-3
    return _crossed(run, "lpl_m")


@procedure("gast-d-bounds", "gast-d-fallback")
def gast_d_ephemeris_bound_over_val() -> Script:
    """GAST C takes over when the bound from P_D and K_md_e_D passes VAL."""
    track, station = Track(distance_m=5200.0), {"kmd_e_d_gps": 8.0}
    run = Script(540, track, service="gast-d", fas={"fasval_m": 10.0}, station=station)
    run.type_1.sigma_m[:] = 0.3
    run.type_11.sigma_m[:], run.type_11.sigma_30_m[:] = 2.0, 3.0
    run.type_11.p_value[:, _G30] = 1.25e-3
    under_s, over_s = run.crossing_s("vpl_m", 500)
    run.expect_service("gast-d", 500, under_s)
    run.expect_service("gast-c", over_s)
    run.expect_guidance(over_s)
    return run
