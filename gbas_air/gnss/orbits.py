"""Where a satellite is, and what its clock reads, from its broadcast ephemeris."""

import math

import numpy as np

from gbas_air.gnss.ephemeris import EphemerisRecord, broadcast_iod, is_current
from gbas_air.gnss.satellites import system_of
from gbas_air.gnss.signals import LIGHT_MPS
from gbas_air.gnss.vectors import Vector, norm, scale, subtract
from gbas_air.jit import kernel
from gbas_air.records import Array

EARTH_RATE_RAD_PER_S = 7.2921151467e-5
EARTH_GM_M3_PER_S2 = 3.986005e14
# By system: each fits its orbits with constants of its own.
SYSTEM_GM_M3_PER_S2 = (EARTH_GM_M3_PER_S2, 3.986004418e14)
ANY_IOD = -1
_RELATIVITY_S_PER_SQRT_M = (-4.442807633e-10, -4.442807309e-10)
_WEEK_S = 604_800.0


@kernel
def find_ephemeris(ephemerides: Array[EphemerisRecord], sv: int, iod: int, time_s: float) -> int:
    """The index of the current set with this IOD (or ANY_IOD) that was last sent, or -1.

    A set that does not say when it was sent wins by the nearer toe. One that is yet to be sent is
    the last resort: a file's times may be only when its own receiver first heard each.
    """
    sent = undated = coming = -1
    sent_s, undated_s, coming_s = 0.0, math.inf, math.inf
    for index in range(len(ephemerides)):
        each = ephemerides[index]
        if each.sv != sv or not is_current(each, time_s):
            continue
        if each.iodc % 256 != broadcast_iod(each) or iod not in (ANY_IOD, broadcast_iod(each)):
            continue
        if each.transmitted_s == 0.0:
            if abs(time_s - each.toe_s) <= undated_s:
                undated, undated_s = index, abs(time_s - each.toe_s)
        elif each.transmitted_s > time_s:
            if each.transmitted_s < coming_s:
                coming, coming_s = index, each.transmitted_s
        elif each.transmitted_s >= sent_s:
            sent, sent_s = index, each.transmitted_s
    if sent >= 0 and abs(time_s - ephemerides[sent].toe_s) <= undated_s:
        return sent
    return undated if undated >= 0 else coming


@kernel
def into_period_s(time_s: float, period_s: float) -> float:
    """`time_s % period_s`, which on a GPS time would take ten times as long."""
    return time_s - period_s * float(np.floor(time_s / period_s))


@kernel
def satellite_at(ephemeris: EphemerisRecord, since_toe_s: float) -> tuple[Vector, float]:
    """ECEF position and L1 clock offset in metres (IS-GPS-200 Table 20-IV and 20.3.3.3.3)."""
    e, system = ephemeris.eccentricity, system_of(ephemeris.sv)
    axis_m = ephemeris.sqrt_a_sqrt_m**2
    motion = math.sqrt(SYSTEM_GM_M3_PER_S2[system] / axis_m**3) + ephemeris.delta_n_rad_per_s
    sin_e, cos_e = _eccentric_anomaly(ephemeris.m0_rad + motion * since_toe_s, e)

    shrink = 1.0 - e * cos_e
    sin_v, cos_v = math.sqrt(1.0 - e * e) * sin_e / shrink, (cos_e - e) / shrink
    sin_w, cos_w = math.sin(ephemeris.omega_rad), math.cos(ephemeris.omega_rad)
    sin_u, cos_u = sin_v * cos_w + cos_v * sin_w, cos_v * cos_w - sin_v * sin_w
    sin_2u, cos_2u = 2.0 * sin_u * cos_u, cos_u**2 - sin_u**2

    radius_m = axis_m * shrink + ephemeris.crs_m * sin_2u + ephemeris.crc_m * cos_2u
    sin_u, cos_u = _turned(sin_u, cos_u, ephemeris.cus_rad * sin_2u + ephemeris.cuc_rad * cos_2u)
    tilt = ephemeris.i0_rad + ephemeris.idot_rad_per_s * since_toe_s
    tilt += ephemeris.cis_rad * sin_2u + ephemeris.cic_rad * cos_2u
    node = ephemeris.omega0_rad + ephemeris.omega_dot_rad_per_s * since_toe_s
    node -= EARTH_RATE_RAD_PER_S * (since_toe_s + into_period_s(ephemeris.toe_s, _WEEK_S))

    x_m, y_m = radius_m * cos_u, radius_m * sin_u
    position_m = (
        x_m * math.cos(node) - y_m * math.cos(tilt) * math.sin(node),
        x_m * math.sin(node) + y_m * math.cos(tilt) * math.cos(node),
        y_m * math.sin(tilt),
    )
    relativity_s = _RELATIVITY_S_PER_SQRT_M[system] * e * ephemeris.sqrt_a_sqrt_m * sin_e
    return position_m, LIGHT_MPS * (_clock_s(ephemeris, since_toe_s) + relativity_s)


@kernel
def transmitter(ephemeris: EphemerisRecord, time_s: float, code_m: float) -> tuple[Vector, float]:
    """`satellite_at` the instant a signal left, from its time tag and code range.

    The receiver's clock error is in both and cancels, so it need not be known.
    """
    since_toe_s = time_s - ephemeris.toe_s - code_m / LIGHT_MPS
    return satellite_at(ephemeris, since_toe_s - _clock_s(ephemeris, since_toe_s))


@kernel
def line_of_sight(satellite_m: Vector, antenna_m: Vector) -> tuple[Vector, float]:
    """The ECEF unit vector to a satellite and its range, with the Earth's turn in flight."""
    offset_m = subtract(satellite_m, antenna_m)
    range_m = norm(offset_m)
    swept_m2 = satellite_m[0] * antenna_m[1] - satellite_m[1] * antenna_m[0]
    return scale(offset_m, 1.0 / range_m), range_m + EARTH_RATE_RAD_PER_S / LIGHT_MPS * swept_m2


@kernel
def _clock_s(ephemeris: EphemerisRecord, since_toe_s: float) -> float:
    since_toc_s = since_toe_s + (ephemeris.toe_s - ephemeris.toc_s)
    drift = ephemeris.af1_s_per_s + ephemeris.af2_s_per_s2 * since_toc_s
    return ephemeris.af0_s + drift * since_toc_s - ephemeris.tgd_s


@kernel
def _eccentric_anomaly(mean: float, e: float) -> tuple[float, float]:
    """Sine and cosine of the root of Kepler's equation, by Newton's method."""
    anomaly = mean
    for _ in range(12):
        sin_e, cos_e = math.sin(anomaly), math.cos(anomaly)
        step = (mean - anomaly + e * sin_e) / (1.0 - e * cos_e)
        if abs(step) < 1e-5:  # what is then left, e step^2 / 2, is under 0.1 mm for GPS
            break
        anomaly += step
    return _turned(sin_e, cos_e, step)


@kernel
def _turned(sine: float, cosine: float, small: float) -> tuple[float, float]:
    """Sine and cosine after adding an angle under 1e-4, without another call to either."""
    shrink = 1.0 - 0.5 * small**2
    return sine * shrink + cosine * small, cosine * shrink - sine * small
