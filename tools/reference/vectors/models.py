"""Orbits, clocks and the error models of one range. Closed forms are written out afresh here."""

import math
from collections.abc import Iterator

from ..flight import Flight
from .checks import Computed, Vector, computation, near


def satellite_states() -> Iterator[Vector]:
    flight = Flight([0, 1], toe_s={9: 112_000})
    expect = dict.fromkeys(("x_m", "y_m", "z_m"), Computed(0.003)) | {"clock_m": Computed(0.001)}
    for ephemeris, since_toe_s, id, when in zip(
        flight.ephemerides,
        (0, 7000, -1800),
        ("at-toe", "late", "across-weeks"),
        ("at its toe", "7,000 s after its toe", "whose toe is in the next week"),
        strict=False,
    ):
        yield computation(
            f"orbit-{id}",
            f"The position and clock of a satellite {when}",
            "satellite-orbit satellite-clock",
            "satellite_state",
            {"ephemeris": ephemeris, "time_s": ephemeris["toe_s"] + since_toe_s},
            expect,
        )

    week_start_s = 2314 * 604_800
    circle = dict.fromkeys(flight.ephemerides[0], 0) | {"satellite": "G01", "sqrt_a_sqrt_m": 5153.5}
    circle |= {"toe_s": week_start_s, "toc_s": week_start_s, "af0_s": 1e-4, "tgd_s": 1e-8}
    yield computation(
        "clock-group-delay",
        "T_GD is taken from the clock offset; a circular orbit starts on the x axis",
        "satellite-clock satellite-orbit",
        "satellite_state",
        {"ephemeris": circle, "time_s": week_start_s},
        {"x_m": near(5153.5**2, 0.001), "clock_m": near(299792458 * (1e-4 - 1e-8), 0.001)},
    )


def airborne_sigmas() -> Iterator[Vector]:
    noise = {"A": (0.15, 0.43, 6.9), "B": (0.11, 0.13, 4)}
    for accuracy, multipath, elevation in (
        ("A", "A", 5),
        ("A", "A", 90),
        ("B", "A", 5),
        ("B", "A", 30),
        ("B", "B", 10),
    ):
        a0, a1, scale = noise[accuracy]
        airframe = (0.13 + 0.53 * math.exp(-elevation / 10)) / (2 if multipath == "B" else 1)
        yield computation(
            f"air-sigma-{accuracy}{multipath}-{elevation}".lower(),
            f"AAD {accuracy} with AMD {multipath} at {elevation} degrees",
            "sigma-air" if multipath == "A" else "sigma-air-amd-b",
            "airborne_sigma",
            {
                "elevation_deg": elevation,
                "accuracy_designator": accuracy,
                "multipath_designator": multipath,
            },
            {"sigma_m": near(math.hypot(a0 + a1 * math.exp(-elevation / scale), airframe), 1e-5)},
        )


def ground_sigmas() -> Iterator[Vector]:
    for designator, receivers, elevation, one_m, floor_m in (
        ("A", 2, 10, 0.5 + 1.65 * math.exp(-10 / 14.3), 0.08),
        ("B", 3, 20, 0.16 + 1.07 * math.exp(-20 / 15.5), 0.08),
        ("C", 4, 34, 0.24, 0.04),
        ("C", 4, 36, 0.15 + 0.84 * math.exp(-36 / 15.5), 0.04),
    ):
        yield computation(
            f"ground-sigma-{designator.lower()}{receivers}-{elevation}",
            f"GAD {designator} with {receivers} receivers at {elevation} degrees",
            "sigma-ground",
            "ground_sigma",
            {
                "elevation_deg": elevation,
                "accuracy_designator": designator,
                "reference_receivers": receivers,
            },
            {"sigma_m": near(math.sqrt(one_m**2 / receivers + floor_m**2), 1e-5)},
        )


def tropospheres() -> Iterator[Vector]:
    for id, title, elevation, height_m in (
        ("above", "TC is positive above the station", 15, 200),
        ("low-and-high", "TC of a low satellite from 3 km up", 5, 3000),
        ("below", "Below the station TC is negative and its sigma is not", 40, -80),
    ):
        slant = 1 / math.sqrt(0.002 + math.sin(math.radians(elevation)) ** 2)
        k = 7600e-6 * slant * (1 - math.exp(-height_m / 7600))
        yield computation(
            f"troposphere-{id}",
            title,
            "troposphere-correction sigma-troposphere",
            "troposphere",
            {
                "elevation_deg": elevation,
                "height_m": height_m,
                "refractivity_index": 320,
                "refractivity_uncertainty": 10,
                "scale_height_m": 7600,
            },
            {"correction_m": near(320 * k, 1e-5), "sigma_m": near(10 * abs(k), 1e-6)},
        )


def vectors() -> Iterator[Vector]:
    for part in (satellite_states, airborne_sigmas, ground_sigmas, tropospheres):
        yield from part()
