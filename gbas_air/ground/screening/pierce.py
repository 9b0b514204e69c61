"""Where a station's signals pierce the ionosphere, and how those points move."""

import numpy as np

from gbas_air.gnss.ionosphere import pierce_point
from gbas_air.gnss.vectors import add, load, store, subtract, unit
from gbas_air.jit import Floats, kernel


def pierce_points(
    station_m: Floats, satellites_m: Floats, velocities_mps: Floats
) -> tuple[Floats, Floats]:
    """The pierce points and their velocities, in ECEF."""
    points_m, moves_mps = np.empty_like(satellites_m), np.empty_like(satellites_m)
    _pierce(station_m, satellites_m, velocities_mps, points_m, moves_mps)
    return points_m, moves_mps


def relative_speeds_mps(points_m: Floats, moves_mps: Floats) -> Floats:
    """For each pair, how fast one point crosses a front that rides on the other (Seo Fig. 2).

    The front lies along the great circle through both, so it moves along that plane's normal.
    """
    normals = np.cross(points_m[:, None], points_m[None, :])
    across = np.abs(((moves_mps[:, None] - moves_mps[None, :]) * normals).sum(axis=-1))
    speeds_mps: Floats = across / np.maximum(np.linalg.norm(normals, axis=-1), 1.0)
    return speeds_mps


@kernel
def _pierce(
    station_m: Floats,
    satellites_m: Floats,
    velocities_mps: Floats,
    points_m: Floats,
    moves_mps: Floats,
) -> None:
    antenna_m = load(station_m)
    for index in range(len(satellites_m)):
        sight_m = subtract(load(satellites_m[index]), antenna_m)
        now_m = pierce_point(antenna_m, unit(sight_m))
        a_second_on_m = pierce_point(antenna_m, unit(add(sight_m, load(velocities_mps[index]))))
        store(points_m[index], now_m)
        store(moves_mps[index], subtract(a_second_on_m, now_m))
