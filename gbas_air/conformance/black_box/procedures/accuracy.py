"""The corrected range and the position that follows from it."""

import numpy as np

from gbas_air.conformance.black_box.catalogue import procedure
from gbas_air.conformance.black_box.expecting import Script
from gbas_air.conformance.black_box.stimuli import airport
from gbas_air.conformance.black_box.stimuli.clock import during, lagged
from gbas_air.conformance.black_box.stimuli.sky import SATELLITES
from gbas_air.conformance.black_box.stimuli.track import Track


def _add_noise(run: Script, seed: int) -> None:
    """Code errors of 0.3 m that are white, and 0.3 m that last 25 s: clear of any slip limit."""
    white = np.random.Generator(np.random.PCG64(seed)).standard_normal((2, *run.sines.shape))
    run.code_m += 0.3 * white[0] + 3.0 * lagged(white[1], 25.0)


@procedure("corrected-range", "projection")
def corrected_position() -> Script:
    """With exact corrections the position is the true one, all the way down the approach."""
    run = Script(640)
    run.expect_guidance(500)
    run.expect_truth(500)
    return run


@procedure("satellite-orbit", "satellite-clock", "positioning-service")
def parked_position() -> Script:
    """A parked aircraft's position is true, from ephemerides in which every term counts."""
    parked = Track(distance_m=-800.0, speed_mps=0.0, left_m=300.0)
    run = Script(530, parked, channel=airport.POSITIONING, liftoff_s=3600.0)
    run.expect_valid("position", True, 500)
    run.expect_position(500)
    return run


@procedure("positioning-service")
def velocity() -> Script:
    """The velocity is true in a descent, while slowing and drifting across the course."""
    track = Track(speed_mps={505: 90.0, 545: 70.0}, left_m={450: 900.0, 560: 0.0})
    run = Script(550, track, channel=airport.POSITIONING)
    run.expect_velocity(500)
    return run


@procedure("corrected-range")
def range_rate_correction() -> Script:
    """The RRC carries a correction on from its Z-count, also over a gap of 2 s.

    Errors that the station shares change by up to 1.8 m/s, and its messages are 0.3 s late.
    """
    run = Script(540)
    run.share(run.moving(up_m={470: -160.0, 550: 160.0}))
    run.type_1.delay_s[:] = 0.3
    run.type_1.sent[during(520, 522)] = False
    run.expect_guidance(500)
    run.expect_truth(500)
    return run


@procedure("troposphere-correction")
def troposphere() -> Script:
    """The height is true 10 km above the station, where the troposphere correction is largest."""
    overhead = Track(distance_m=0.0, speed_mps=120.0, ceiling_m=5.0, above_m=10e3)
    humid = {"refractivity_index": 451, "scale_height_m": 20_000}
    run = Script(520, overhead, channel=airport.POSITIONING, station=humid)
    run.expect_position(505)
    return run


@procedure("projection", "sigma-total")
def weights() -> Script:
    """A range with a large sigma moves the position only as far as its weight allows."""
    run = Script(530)
    run.type_1.sigma_m[:] = np.where(np.array(SATELLITES) == "G30", 5.0, 2.0)
    errors_m = run.on("G30", 6.0)
    run.type_1.add(errors_m)
    run.expect_truth(500, errors_m=errors_m)
    return run


def _smoothing(service: str) -> Script:
    run = Script(640, Track(distance_m=16e3), service=service)
    run.diverge(run.moving(up_m={505: 0.0, 535: 20.0}))
    run.expect_guidance(500)
    run.expect_truth(500, within_m=0.1)
    return run


@procedure("smoothing")
def smoothing_100_s() -> Script:
    """GAST C smooths for 100 s, as the station does.

    The codes leave their carriers by up to 9 m. The station corrects what its own filter passes,
    so any other filter moves the position.
    """
    return _smoothing("gast-c")


@procedure("smoothing-30")
def smoothing_30_s() -> Script:
    """GAST D steers by ranges smoothed for 30 s and corrected by Type 11.

    The codes leave their carriers by up to 9 m, as in smoothing-100-s. Type 1 is also 1 m off.
    """
    run = _smoothing("gast-d")
    run.type_1.add(run.moving(up_m=1.0))
    return run


@procedure("corrected-range", "projection")
def noisy_gast_c() -> Script:
    """With ordinary code noise, GAST C guides within 2 m down to the threshold."""
    run = Script(640, fas={"fasval_m": 10.0, "faslal_m": 40.0})
    _add_noise(run, 1)
    run.expect_guidance(500)
    run.expect_truth(500, within_m=1.9)
    return run


@procedure("smoothing-30", "dsigma", "ccd")
def noisy_gast_d() -> Script:
    """With ordinary code noise, no monitor acts and GAST D guides within 2 m to the threshold."""
    run = Script(640, service="gast-d")
    _add_noise(run, 2)
    run.expect_guidance(500)
    run.expect_service("gast-d", 500)
    run.expect_count(9, 500)
    run.expect_truth(500, within_m=1.9)
    return run
