"""Each computation of docs/vectors.md, by the code that the receiver runs.

A parameter's annotation is what its input is checked against.
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.formats.buses.arinc429 import bnr_word, position_words
from gbas_air.gnss.ephemeris import Ephemeris, as_records
from gbas_air.gnss.geodesy import to_ecef
from gbas_air.gnss.orbits import satellite_at
from gbas_air.integrity import sigmas
from gbas_air.integrity.levels import axis_sigma_m
from gbas_air.integrity.limits import lateral_limit_m, vertical_limit_m
from gbas_air.integrity.one_sky import Situation, Sky, sky_levels
from gbas_air.integrity.projection import LATERAL, VERTICAL, Row, direction_of, project
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.guidance.approach import Approach, build_approach
from gbas_air.receiver.guidance.needles import deviate
from gbas_air.receiver.output import EpochRecord
from gbas_air.receiver.state import new_state
from gbas_air.settings import choose
from gbas_air.vdb import burst, messages
from gbas_air.vdb import ephemeris_crc as crcs
from gbas_air.vdb.channels import split_channel
from gbas_air.vdb.fas import broadcast_record
from gbas_air.vdb.fields import octets_of
from gbas_air.vdb.subframes import subframes_crc

Outputs: TypeAlias = dict[str, Any]
Numbers: TypeAlias = tuple[float, ...]

COMPUTATIONS: dict[str, Callable[..., Outputs]] = {}
_GUIDANCE = (
    *("lateral_m", "vertical_m", "lateral_ddm", "vertical_ddm"),
    *("threshold_distance_m", "threshold_height_m", "val_m", "lal_m"),
)


def _computation(function: Callable[..., Outputs]) -> Callable[..., Outputs]:
    COMPUTATIONS[function.__name__] = function
    return function


@_computation
def decode_burst(sync_to_fill_hex: str) -> Outputs:
    found = burst.decode_burst(octets_of("sync_to_fill_hex", sync_to_fill_hex))
    blocks = messages.split_blocks(found.application)
    return {"ssid": found.ssid, "messages": list(map(_whole_message, blocks))}


@_computation
def encode_burst(ssid: int, application_data_octets: str) -> Outputs:
    sent = burst.encode_burst(ssid, octets_of("application data", application_data_octets))
    phases = "".join(map(str, burst.modulate(sent)))
    return {"sync_to_fill_hex": sent.hex().upper(), "d8psk_phases": phases}


@_computation
def decode_message(octets: str) -> Outputs:
    return {"message": _whole_message(octets_of("octets", octets))}


@_computation
def encode_message(message: Any) -> Outputs:
    return {"octets": messages.encode_block(message).hex().upper()}


@_computation
def ephemeris_crc(
    order: str, unmasked_bytes: str = "", ephemeris: Ephemeris | None = None
) -> Outputs:
    if ephemeris is None:
        crc = subframes_crc(octets_of("unmasked_bytes", unmasked_bytes))
    else:
        crc = crcs.ephemeris_crc(as_records([ephemeris])[0])
    field = crcs.crc_field(crc, choose("order", order, ("r9-first", "r1-first")) == "r9-first")
    return {"octets": field.to_bytes(2, "little").hex().upper()}


@_computation
def channel(channel: int) -> Outputs:
    frequency_mhz, selector = split_channel(channel)
    return {"frequency_mhz": frequency_mhz, "selector": selector}


@_computation
def satellite_state(ephemeris: Ephemeris, time_s: float) -> Outputs:
    (x_m, y_m, z_m), clock_m = satellite_at(as_records([ephemeris])[0], time_s - ephemeris.toe_s)
    return {"x_m": x_m, "y_m": y_m, "z_m": z_m, "clock_m": clock_m}


@_computation
def airborne_sigma(
    elevation_deg: float, accuracy_designator: str, multipath_designator: str
) -> Outputs:
    noise = sigmas.AIR_NOISE[choose("AAD", accuracy_designator, sigmas.AIR_NOISE)]
    multipath = sigmas.AIR_MULTIPATH[choose("AMD", multipath_designator, sigmas.AIR_MULTIPATH)]
    parts_m = (sigmas.curve_m(curve, elevation_deg) for curve in (noise, multipath))
    return {"sigma_m": math.hypot(*parts_m)}


@_computation
def ground_sigma(
    elevation_deg: float, accuracy_designator: str, reference_receivers: int
) -> Outputs:
    if not 1 <= reference_receivers <= 4:
        raise GbasError("reference_receivers must be from 1 to 4")
    designator = "ABC".index(choose("GAD", accuracy_designator, "ABC"))
    a2_m = sigmas.GROUND_A2_M[designator]
    return {"sigma_m": sigmas.sigma_ground_m(designator, elevation_deg, reference_receivers, a2_m)}


@_computation
def troposphere(
    elevation_deg: float,
    height_m: float,
    refractivity_index: float,
    refractivity_uncertainty: float,
    scale_height_m: float,
) -> Outputs:
    path = scale_height_m, height_m, math.sin(math.radians(elevation_deg))
    return {
        "correction_m": sigmas.troposphere_m(refractivity_index, *path),
        "sigma_m": abs(sigmas.troposphere_m(refractivity_uncertainty, *path)),
    }


@_computation
def projection(
    azimuth_deg: Numbers,
    elevation_deg: Numbers,
    sigma_m: Numbers,
    course_deg: float,
    gpa_deg: float,
) -> Outputs:
    _check_lengths(azimuth_deg, elevation_deg, sigma_m)
    if not all(1e-6 < each < 1e6 for each in sigma_m):
        raise GbasError("each sigma_m must be from 1e-6 to 1e6")
    rows = Row.zeros(len(sigma_m))
    rows["used"], rows["variance_m2"] = True, np.square(sigma_m)
    rows["weight"] = 1.0 / rows["variance_m2"]
    for row, azimuth, elevation in zip(rows, azimuth_deg, elevation_deg, strict=True):
        row.direction[:] = direction_of(azimuth, elevation, course_deg)
    if not project(rows, math.tan(math.radians(gpa_deg))):
        raise GbasError("these satellites fix no position")
    return {
        "s_vert": rows["s"][:, VERTICAL],
        "s_lat": rows["s"][:, LATERAL],
        "sigma_vert_m": axis_sigma_m(rows, VERTICAL),
    }


@_computation
def protection_levels(
    azimuth_deg: Numbers,
    elevation_deg: Numbers,
    sigma_pr_gnd_m: Numbers,
    b_m: tuple[tuple[float | None, float | None, float | None, float | None], ...],
    service: str,
    sigma_pr_gnd_30_m: Numbers | None = None,
    dsigma_m: Numbers | None = None,
    **situation: float,
) -> Outputs:
    _check_lengths(azimuth_deg, elevation_deg, sigma_pr_gnd_m, b_m, sigma_pr_gnd_30_m, dsigma_m)
    sky = Sky(
        azimuth_deg=azimuth_deg,
        elevation_deg=elevation_deg,
        sigma_pr_gnd_m=sigma_pr_gnd_m,
        b_m=np.array(b_m, np.float64).reshape(-1, 4),
        sigma_pr_gnd_30_m=sigma_pr_gnd_30_m,
        dsigma_m=dsigma_m or 0.0,
    )
    return sky_levels(sky, Situation(service=service, **situation))


@_computation
def alert_limits(
    path_height_m: float, path_distance_m: float, fasval_m: float, faslal_m: float
) -> Outputs:
    return {
        "val_m": vertical_limit_m(fasval_m, path_height_m),
        "lal_m": lateral_limit_m(faslal_m, path_distance_m),
    }


@_computation
def deviations(fas: Any, latitude_deg: float, longitude_deg: float, height_m: float) -> Outputs:
    settings, approach = new_state(ReceiverConfig())[0].settings, Approach.zeros(1)[0]
    if not build_approach(approach, broadcast_record(fas)):
        raise GbasError("this FAS defines no path")
    out = EpochRecord.zeros(1)[0]
    deviate(settings, approach, to_ecef(latitude_deg, longitude_deg, height_m), out)
    return {name: getattr(out, name) for name in _GUIDANCE}


@_computation
def arinc429_word(label: str, value: float, range: float, bits: int) -> Outputs:
    return {"word": f"{bnr_word(label, value, range, bits):08X}"}


@_computation
def arinc429_position(latitude_deg: float, longitude_deg: float) -> Outputs:
    words = position_words(latitude_deg, longitude_deg)
    return {f"word_{label}": f"{word:08X}" for label, word in words.items()}


def _whole_message(block: bytes) -> dict[str, Any]:
    message = messages.decode_block(block)
    if "warning" in message:
        raise GbasError(message["warning"])
    return message


def _check_lengths(*lists: tuple[Any, ...] | None) -> None:
    if len({len(each) for each in lists if each is not None}) > 1:
        raise GbasError("the lists must each have one entry a satellite")
