"""The protection levels' values. Each flight lets one term outweigh the maker's airborne sigma."""

import math
from typing import Any

import numpy as np

from gbas_air.conformance.black_box.catalogue import procedure
from gbas_air.conformance.black_box.expecting import Script
from gbas_air.conformance.black_box.stimuli import airport
from gbas_air.conformance.black_box.stimuli.sky import SATELLITES
from gbas_air.conformance.black_box.stimuli.track import Track

_BOTH = ("vpl_m", "lpl_m")
_FAR = Track(distance_m=14e3)
_NO_ATMOSPHERE = {"sigma_vert_iono_gradient_m_per_m": 0.0, "refractivity_uncertainty": 0}


def _with_receivers(count: int, fault_up_m: float = 0.0) -> Script:
    run = Script(520, _FAR, station={"reference_receivers": count if count > 1 else None})
    run.type_1.sigma_m[:] = np.linspace(3.6, 4.4, len(SATELLITES))
    run.type_1.b_m[..., count:] = math.nan
    if fault_up_m:
        errors_m = run.moving(up_m=fault_up_m)
        run.type_1.add(errors_m)
        run.type_1.b_m[..., :count] = errors_m[..., None] / (1 - count)
        run.type_1.b_m[..., 0] = errors_m
    return run


@procedure("vpl-h0", "sigma-total")
def vpl_fault_free() -> Script:
    """VPL is 5.847 vertical sigmas with four reference receivers."""
    run = _with_receivers(4)
    run.expect_levels("vpl_m", from_s=500)
    return run


@procedure("lateral-bounds")
def levels_of_a_thin_sky() -> Script:
    """Both levels follow the geometry when three satellites are lost."""
    run = _with_receivers(4)
    run.type_1.sigma_m *= 0.6
    run.track_only("G02", "G05", "G06", "G11", "G21", "G26", from_s=490)
    run.expect_levels(*_BOTH, from_s=500)
    return run


@procedure("k-multipliers", "receiver-count")
def one_reference_receiver() -> Script:
    """With one reference receiver the multiplier is 6.86."""
    run = _with_receivers(1)
    run.expect_levels(*_BOTH, from_s=500)
    return run


@procedure("k-multipliers", "receiver-count", "vpl-h1", "special-codes")
def two_reference_receivers() -> Script:
    """With two reference receivers, H1 doubles the ground variance and takes 2.935 sigmas."""
    run = _with_receivers(2, fault_up_m=12.0)
    run.expect_levels(*_BOTH, from_s=500)
    return run


@procedure("vpl-h1")
def vpl_with_a_faulty_reference_receiver() -> Script:
    """VPL follows the error that the B-values show, as it grows downwards."""
    run = Script(540, _FAR)
    run.type_1.sigma_m[:] = 2.0
    run.fail_reference(run.moving(up_m={500: 0.0, 530: -13.0}))
    run.expect_levels("vpl_m", from_s=500)
    return run


@procedure("approach-frame", "vpl-h1")
def vpl_of_an_error_along_the_course() -> Script:
    """On a 6 degree path, a tenth of an error along the course counts as vertical."""
    run = Script(520, Track(distance_m=6000.0), fas={"glide_path_angle_deg": 6.0})
    run.fail_reference(run.moving(forward_m=4.0, up_m=6.0))
    run.expect_levels("vpl_m", from_s=500)
    return run


@procedure("sigma-air")
def airborne_sigma() -> Script:
    """With a perfect station, the levels allow for at least the noise of AAD B and AMD A.

    This is the one procedure that an aircraft with the unconfirmed, smaller AMD B would fail.
    """
    run = Script(720, Track(distance_m=25e3), station=_NO_ATMOSPHERE)
    run.type_1.sigma_m[:], run.type_1.p_value[:] = 0.02, 0.0
    run.expect_levels("vpl_m", from_s=700, least_multipath=1.0)
    return run


@procedure("sigma-ionosphere")
def ionosphere_sigma() -> Script:
    """The levels allow for sigma_vig over the distance and 200 s of flight."""
    stormy = {"sigma_vert_iono_gradient_m_per_m": 25e-6}
    run = Script(530, Track(distance_m=20e3, speed_mps=100.0), station=stormy)
    run.expect_levels("vpl_m", from_s=500)
    return run


@procedure("sigma-troposphere")
def troposphere_sigma() -> Script:
    """The levels allow for the uncertainty of the refractivity."""
    run = Script(530, Track(distance_m=28e3), station={"refractivity_uncertainty": 250})
    run.expect_levels("vpl_m", from_s=500)
    return run


def _positioning(**station: Any) -> Script:
    run = Script(520, _FAR, channel=airport.POSITIONING, station=station)
    run.type_1.sigma_m[:] = 3.0
    run.track_only("G02", "G05", "G06", "G07", "G15", "G30")
    return run


@procedure("hpl")
def hpl_fault_free() -> Script:
    """HPL is ten sigmas along the major axis of the error ellipse."""
    run = _positioning()
    run.expect_levels("hpl_m", from_s=500)
    return run


@procedure("hpl", "ephemeris-bound")
def hpl_ephemeris_bound() -> Script:
    """HPL includes the ephemeris bound, with the positioning service's own multiplier."""
    run = _positioning(kmd_e_pos_gps=9.0)
    run.type_1.p_value[:] = 1e-3
    run.expect_levels("hpl_m", from_s=500)
    return run


@procedure("gast-d-bounds", "gast-d-weights")
def gast_d_levels() -> Script:
    """GAST D is weighted by sigma_pr_gnd_30 and bounded by sigma_pr_gnd_D."""
    run = Script(520, _FAR, service="gast-d")
    run.type_11.sigma_m[:] = 3.0
    run.type_11.sigma_30_m[:] = np.where(np.arange(len(SATELLITES)) % 2, 2.0, 5.0)
    run.expect_levels(*_BOTH, from_s=500)
    return run


@procedure("gast-d-bounds")
def gast_d_ionosphere_sigma() -> Script:
    """GAST D's levels take sigma_vig_D, over 200 s of flight."""
    stormy = {"sigma_vert_iono_gradient_d_m_per_m": 25e-6}
    run = Script(520, Track(distance_m=14e3, speed_mps=100.0), service="gast-d", station=stormy)
    run.expect_levels(*_BOTH, from_s=500)
    return run


@procedure("gast-d-bounds")
def gast_d_levels_with_d() -> Script:
    """GAST D's levels grow by the distance between the 30 s and the 100 s position."""
    run = Script(530, _FAR, service="gast-d")
    run.type_11.sigma_m[:] = 1.0
    run.type_11.add(run.moving(left_m={500: 0.0, 510: 0.8}, up_m={500: 0.0, 510: -1.5}))
    run.expect_levels(*_BOTH, from_s=500)
    return run
