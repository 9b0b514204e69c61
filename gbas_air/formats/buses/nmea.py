"""The position as NMEA 0183 sentences: GGA, RMC, GSA and GST."""

import functools
import math
import operator
from collections.abc import Iterator

import numpy as np

from gbas_air.formats.buses.fix import covariance, dilutions, track_deg, used_satellites, utc
from gbas_air.gnss.geodesy import KNOT_MPS
from gbas_air.receiver.output import Output, SatelliteOutput

_GSA_SLOTS = 12
_SYSTEM_IDS = {"G": 1, "E": 3}
_MINUTE_STEPS = 100_000  # 2 cm; a sixth decimal could take GGA past its 82 characters


def nmea_sentences(output: Output, geoid_m: float = 0.0) -> str:
    """Four sentences, each ending in CR LF. Without `position_valid` they say there is no fix.

    With Galileo in use the talker is GN, and each system has a GSA of its own.
    `geoid_m` is the height of sea level above the ellipsoid.
    """
    when = utc(round(output.time_s, 2))
    clock = f"{when:%H%M%S}.{round(when.microsecond / 1e4):02d}" if when else ""
    date = f"{when:%d%m%y}" if when else ""
    if not output.position_valid:
        return _framed(
            f"GGA,{clock},,,,,0,00,,,M,,M,,",
            f"RMC,{clock},V,,,,,,,{date},,,N",
            "GSA,A,1" + "," * (_GSA_SLOTS + 3),
            f"GST,{clock},,,,,,,",
        )
    used = used_satellites(output)
    place = f"{_angle(output.latitude_deg, 2, 'NS')},{_angle(output.longitude_deg, 3, 'EW')}"
    hdop, vdop = dilutions(used)
    dops = [f"{min(dop, 99.9):.1f}" for dop in (math.hypot(hdop, vdop), hdop, vdop)]
    heights = f"{output.height_m - geoid_m:.2f},M,{geoid_m:.2f},M"
    motion = f"{output.ground_speed_mps / KNOT_MPS:.2f},{round(track_deg(output), 2) % 360:.2f}"
    with_galileo = any(each.satellite[0] == "E" for each in used)
    return _framed(
        f"GGA,{clock},{place},2,{len(used):02d},{dops[1]},{heights},,",
        f"RMC,{clock},A,{place},{motion if output.velocity_valid else ','},{date},,,D",
        *_active_satellites(used, ",".join(dops), with_galileo),
        f"GST,{clock},{_error_statistics(used)}",
        talker="GN" if with_galileo else "GP",
    )


def _active_satellites(used: list[SatelliteOutput], dops: str, named: bool) -> Iterator[str]:
    """A GSA for each system in use. Since NMEA 4.10 its last field can name the system."""
    for letter, system_id in _SYSTEM_IDS.items():
        if numbers := [each.satellite[1:] for each in used if each.satellite[0] == letter]:
            slots = ",".join([*numbers, *[""] * _GSA_SLOTS][:_GSA_SLOTS])
            yield f"GSA,A,3,{slots},{dops}" + (f",{system_id}" if named else "")


def _error_statistics(used: list[SatelliteOutput]) -> str:
    """Residual RMS, the error ellipse's axes and bearing, and the north, east and up sigmas."""
    variances_m2 = covariance(used, weighted=True)
    (east, cross), (_, north) = variances_m2[:2, :2]
    mean, spread = (east + north) / 2, math.hypot((north - east) / 2, cross)
    bearing_deg = math.degrees(math.atan2(2 * cross, north - east)) / 2 % 180.0
    residual_m2 = sum(each.residual_m**2 for each in used) / len(used)
    squares = [residual_m2, mean + spread, mean - spread, north, east, variances_m2[2, 2]]
    fields = [f"{value:.2f}" for value in np.sqrt(np.abs(squares))]
    return ",".join([*fields[:3], f"{bearing_deg:.1f}", *fields[3:]])


def _angle(angle_deg: float, width: int, hemispheres: str) -> str:
    # Rounding comes first, so that 59.999999 minutes carry into the degrees.
    degrees, steps = divmod(round(abs(angle_deg) * 60 * _MINUTE_STEPS), 60 * _MINUTE_STEPS)
    return f"{degrees:0{width}d}{steps / _MINUTE_STEPS:08.5f},{hemispheres[angle_deg < 0]}"


def _framed(*bodies: str, talker: str = "GP") -> str:
    return "".join(
        f"${talker}{body}*{functools.reduce(operator.xor, (talker + body).encode()):02X}\r\n"
        for body in bodies
    )
