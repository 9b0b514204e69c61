"""Seeded random skies and timelines, for comparing another receiver with this one."""

import numpy as np

from . import airport
from .fields import Record
from .flight import COLUMNS, Flight
from .station import DFREE_L1, IFREE, TYPE_1, TYPE_11, source_id, source_name

SERVICES = ("gast-c", "gast-d", "dfree", "ifree", "hybrid")


def random_directions(rng: np.random.Generator, count: int) -> list[tuple[float, float]]:
    """Spread round the compass, with one satellite high, so that they always fix a position."""
    azimuths = (rng.uniform(0, 360) + (np.arange(count) + rng.random(count)) * 360 / count) % 360
    elevations = [rng.uniform(65, 88), *rng.uniform(9, 55, count - 1)]
    return [(float(a), float(e)) for a, e in zip(azimuths, elevations, strict=True)]


def random_sky(seed: int) -> Record:
    """The inputs of a `protection_levels` computation."""
    rng = np.random.default_rng(seed)
    count, receivers = int(rng.integers(5, 13)), int(rng.integers(2, 5))
    azimuths, elevations = zip(*random_directions(rng, count), strict=True)
    b_m = [[*rng.normal(0, 0.3, receivers).tolist(), None, None][:4] for _ in range(count)]
    if receivers > 2:
        b_m[0][0] = None
    inputs = {
        "service": SERVICES[seed % 4],
        "azimuth_deg": list(azimuths),
        "elevation_deg": list(elevations),
        "sigma_pr_gnd_m": rng.uniform(0.1, 0.6, count).tolist(),
        "b_m": b_m,
        "course_deg": rng.uniform(0, 360),
        "gpa_deg": rng.uniform(2.5, 4),
        "distance_m": rng.uniform(500, 30_000),
        "speed_mps": rng.uniform(0, 120),
        "height_m": rng.uniform(-20, 1500),
        "sigma_vig_m_per_m": rng.uniform(2e-6, 2e-5),
        "refractivity_uncertainty": rng.uniform(0, 40),
        "scale_height_m": rng.uniform(6000, 15_000),
        "p_value_m_per_m": rng.uniform(0, 3e-4),
        "kmd_e": rng.uniform(3.8, 6),
        "kmd_e_pos": rng.uniform(5, 7),
        "kappa": rng.uniform(0.3, 1),
    }
    if inputs["service"] == "gast-d":
        inputs["sigma_pr_gnd_30_m"] = rng.uniform(0.2, 0.8, count).tolist()
        inputs["dsigma_m"] = rng.normal(0, 0.2, count).tolist()
    return inputs


def random_timeline(
    seed: int, service: str | None = None, epochs: int = 60, faults: bool = True, systems: str = "G"
) -> tuple[Record, list[Record]]:
    """A configuration and its `epoch` requests: a noisy approach at 2 Hz under a random sky.

    The faults are a loss of lock, a missing satellite, a withdrawn correction, a range error and
    a silence of the broadcast, each in about half of the timelines.
    """
    rng = np.random.default_rng(seed)
    service = service or SERVICES[seed % len(SERVICES)]
    count, length_s = int(rng.integers(7, 11)), epochs / 2
    sources = sorted(rng.choice(np.arange(1, 33), count, replace=False).tolist())
    sky: dict[int, tuple[float, float]] = {}
    if "E" in systems:
        numbers = rng.choice(np.arange(1, 37), rng.integers(1, 8), replace=False).tolist()
        galileo = [source_id(f"E{number}") for number in numbers]
        sky = dict(zip(galileo, random_directions(rng, len(galileo)), strict=True))
    drifts, rates = (
        {source_name(source): rng.normal(0, size_mps) for source in [*sources, *sky]}
        for size_mps in (2e-3, 1e-4)
    )
    speed_mps = min(rng.uniform(55, 85), 20_000 / length_s)
    distance_m = rng.uniform(2000, 17_000) + speed_mps * length_s
    sets = {"gast-c": [], "gast-d": [TYPE_11]}.get(service, [DFREE_L1, IFREE])
    flight = Flight(
        [k / 2 for k in range(epochs)],
        airport.glide(distance_m, speed_mps, rng.uniform(-60, 60), rng.uniform(-15, 15)),
        dict(zip(sources, random_directions(rng, count), strict=True)) | sky,
        [TYPE_1, *sets],
        start_s=1_400_000_000 + 16 * int(rng.integers(0, 40_000)),
        drift=lambda name, t: drifts[name] * t,
        ionosphere=lambda name, t: rates[name] * t,
    ).edit(4, fasval_m=25.0)
    for name in flight.names:
        flight.shift(name, 12.0 * name.startswith("E"), weights=(1, 1, 1, 1))
        flight.correct(1, name, b_m=rng.normal(0, 0.1, 4).tolist())
        for column, weights in zip(COLUMNS, np.eye(4).tolist(), strict=True):
            sigma_m = 0.3 if column.startswith("code") else 0.0005
            flight.shift(name, lambda t, sigma_m=sigma_m: rng.normal(0, sigma_m), weights=weights)
    if faults:
        add_faults(flight, rng)
    config = {"service": service, "channel": airport.APPROACH_CHANNEL, "systems": systems}
    if service == "gast-d":
        config["dsigma_wait_s"] = min(200.0, length_s / 4)
    return config, flight.epochs()


def add_faults(flight: Flight, rng: np.random.Generator) -> None:
    a, b, c, d = rng.choice(flight.names, 4, replace=False).tolist()
    when = rng.choice(flight.times[4:], 5).tolist()
    if rng.random() < 0.5:
        flight.track(a, when[0], when[0] + 0.5, lost_lock=True)
    if rng.random() < 0.5:
        flight.track(b, when[1], when[1] + 2)
    if rng.random() < 0.5:
        flight.correct(TYPE_1, c, when[2], when[2] + 2, sigma_pr_gnd_m=None)
    if rng.random() < 0.5:
        flight.correct(1, d, when[3], when[3] + 3, add_m=rng.uniform(40, 80))
    if rng.random() < 0.5:
        flight.silence(None, when[4], when[4] + rng.uniform(1, 6))
