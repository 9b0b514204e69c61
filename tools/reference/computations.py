"""The computations of docs/vectors.md, each a function from inputs to outputs."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from . import bounds, burst, ephemerides, guidance, messages, orbits, sigmas
from .fields import Record
from .geodesy import to_ecef
from .settings import Settings
from .station import split_channel


def decode_burst(sync_to_fill_hex: str) -> Record:
    ssid, data, _ = burst.decode_burst(bytes.fromhex(sync_to_fill_hex))
    return {"ssid": ssid, "messages": list(messages.decode_blocks(data))}


def encode_burst(ssid: int, application_data_octets: str) -> Record:
    bits = burst.burst_bits(ssid, bytes.fromhex(application_data_octets))
    return {"sync_to_fill_hex": burst.pack(bits).hex().upper(), "d8psk_phases": burst.phases(bits)}


def decode_message(octets: str) -> Record:
    return {"message": messages.decode_message(bytes.fromhex(octets))}


def encode_message(message: Record) -> Record:
    return {"octets": messages.encode_message(message).hex().upper()}


def ephemeris_crc(order: str, unmasked_bytes: str = "", ephemeris: Record | None = None) -> Record:
    if ephemeris:
        return {"octets": ephemerides.crc(ephemeris, order)}
    covered = ephemerides.masked(bytes.fromhex(unmasked_bytes))
    return {"octets": ephemerides.crc_octets(covered, order)}


def channel(channel: int) -> Record:
    frequency_mhz, selector = split_channel(channel)
    return {"frequency_mhz": frequency_mhz, "selector": selector}


def satellite_state(ephemeris: Record, time_s: float) -> Record:
    (x, y, z), clock_m = orbits.satellite_state(ephemeris, time_s)
    return {"x_m": x, "y_m": y, "z_m": z, "clock_m": clock_m}


def airborne_sigma(
    elevation_deg: float, accuracy_designator: str, multipath_designator: str
) -> Record:
    elevation = np.array(elevation_deg)
    variance = sigmas.airborne_variance(elevation, accuracy_designator, multipath_designator)
    return {"sigma_m": math.sqrt(variance)}


def ground_sigma(
    elevation_deg: float, accuracy_designator: str, reference_receivers: int
) -> Record:
    elevation = np.array(elevation_deg)
    return {"sigma_m": sigmas.ground_sigma(elevation, accuracy_designator, reference_receivers)}


def troposphere(
    elevation_deg: float,
    height_m: float,
    refractivity_index: float,
    refractivity_uncertainty: float,
    scale_height_m: float,
) -> Record:
    per_unit = sigmas.troposphere_per_unit(np.array(elevation_deg), height_m, scale_height_m)
    return {
        "correction_m": refractivity_index * per_unit,
        "sigma_m": refractivity_uncertainty * abs(per_unit),
    }


def projection(
    azimuth_deg: list[float],
    elevation_deg: list[float],
    sigma_m: list[float],
    course_deg: float,
    gpa_deg: float,
) -> Record:
    geometry = bounds.geometry_matrix(np.array(azimuth_deg), np.array(elevation_deg), course_deg)
    s = bounds.projection(geometry, np.square(sigma_m))
    s_vert = bounds.vertical_slopes(s, gpa_deg)
    return {"s_vert": s_vert, "s_lat": s[1], "sigma_vert_m": np.linalg.norm(s_vert * sigma_m)}


def protection_levels(service: str, kappa: float | None = None, **inputs: Any) -> Record:
    each = np.ones(len(inputs["azimuth_deg"]))
    given = {"sigma_pr_gnd_30_m": math.nan * each, "dsigma_m": 0 * each} | {
        name: np.array(value, float) if isinstance(value, list) else value
        for name, value in inputs.items()
    }
    given |= {"age_s": math.inf * each, "is_ifree": (service == "ifree") * each}
    given |= {"is_galileo": 0 * each}
    return bounds.protection_levels(bounds.Sky(service, settings=Settings(kappa=kappa), **given))


def alert_limits(
    path_height_m: float, path_distance_m: float, fasval_m: float, faslal_m: float
) -> Record:
    return {
        "val_m": guidance.vertical_alert_limit(path_height_m, fasval_m),
        "lal_m": guidance.lateral_alert_limit(path_distance_m, faslal_m),
    }


def deviations(fas: Record, latitude_deg: float, longitude_deg: float, height_m: float) -> Record:
    return guidance.Approach(fas).guide(to_ecef(latitude_deg, longitude_deg, height_m))


def binary_word(label: str, steps: int, bits: int) -> str:
    """An ARINC 429 BNR word with normal status: the label reversed, the sign in bit 29."""
    word = int(format(int(label, 8), "08b")[::-1], 2)
    word |= steps % 2 ** (bits + 1) << 28 - bits | 0b11 << 29
    return format(word | (1 - word.bit_count() % 2) << 31, "08X")


def arinc429_word(label: str, value: float, range: float, bits: int) -> Record:
    steps = min(max(round(value / range * 2**bits), -(2**bits)), 2**bits - 1)
    return {"word": binary_word(label, steps, bits)}


def arinc429_position(latitude_deg: float, longitude_deg: float) -> Record:
    words = {}
    for angle_deg, coarse, fine in ((latitude_deg, "110", "120"), (longitude_deg, "111", "121")):
        high, low = divmod(round(angle_deg * 2**31 / 180), 2**11)
        words[f"word_{coarse}"] = binary_word(coarse, high, 20)
        words[f"word_{fine}"] = binary_word(fine, low, 11)
    return words


FUNCTIONS: list[Callable[..., Record]] = [
    decode_burst,
    encode_burst,
    decode_message,
    encode_message,
    ephemeris_crc,
    channel,
    satellite_state,
    airborne_sigma,
    ground_sigma,
    troposphere,
    projection,
    protection_levels,
    alert_limits,
    deviations,
    arinc429_word,
    arinc429_position,
]
COMPUTATIONS = {function.__name__: function for function in FUNCTIONS}


def plain(value: Any) -> Any:
    """As JSON carries it: no numpy types, and None for NaN."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    if isinstance(value, list):
        return [plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def compute(computation: str, inputs: Record) -> Record:
    """The outputs of one computation, or {"refused": True} for bad inputs."""
    function = COMPUTATIONS[computation]
    try:
        return {"refused": False} | plain(function(**inputs))
    except (ValueError, KeyError):
        return {"refused": True}
