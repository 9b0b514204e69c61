"""Position errors against a truth, along the axes that the protection levels bound."""

import attrs
import numpy as np
from numpy.typing import ArrayLike

from gbas_air.errors import GbasError
from gbas_air.gnss.geodesy import local_axes, to_frame, to_geodetic
from gbas_air.gnss.vectors import load, store
from gbas_air.jit import Bools, Floats, kernel
from gbas_air.receiver.output import Table


@attrs.frozen(eq=False)
class Errors:
    """Solution less truth, an element an epoch. NaN where either is unknown."""

    east_m: Floats
    north_m: Floats
    up_m: Floats
    horizontal_m: Floats
    lateral_m: Floats
    """What `lpl_m` bounds: left of the course, or without an approach the horizontal error."""
    vertical_m: Floats
    """What `vpl_m` bounds: up, plus the along-track error times the glide path's tangent."""
    over_bound: Bools
    """An output was marked valid while its error exceeded its protection level."""


def position_errors(table: Table, truth_m: ArrayLike) -> Errors:
    """`truth_m` is one ECEF position, or one an epoch."""
    true_m = truth_by_epoch(truth_m, len(table))
    local_m = np.column_stack((table.x_m, table.y_m, table.z_m)) - true_m
    _to_local(true_m, local_m)
    east_m, north_m, up_m = local_m.T
    horizontal_m = np.hypot(east_m, north_m)

    course, on_approach = np.radians(table.course_deg), ~np.isnan(table.course_deg)
    along_m = east_m * np.sin(course) + north_m * np.cos(course)
    left_m = north_m * np.sin(course) - east_m * np.cos(course)
    lateral_m = np.where(on_approach, left_m, horizontal_m)
    vertical_m = up_m + np.where(on_approach, along_m * np.tan(np.radians(table.glide_path_deg)), 0)

    over = (table.valid | table.vertical_valid) & (np.abs(vertical_m) > table.vpl_m)
    over |= (table.valid | table.lateral_valid) & (np.abs(lateral_m) > table.lpl_m)
    over |= table.position_valid & (horizontal_m > table.hpl_m)
    return Errors(east_m, north_m, up_m, horizontal_m, lateral_m, vertical_m, over)


def truth_by_epoch(truth_m: ArrayLike, epochs: int) -> Floats:
    """A fresh array with shape (epochs, 3)."""
    given_m = np.asarray(truth_m, np.float64)
    if given_m.shape not in ((3,), (epochs, 3)):
        raise GbasError(f"truth_m has shape {given_m.shape}, not (3,) or ({epochs}, 3)")
    return np.broadcast_to(given_m, (epochs, 3)).copy()


@kernel
def _to_local(origins_m: Floats, offsets_m: Floats) -> None:
    for index in range(len(origins_m)):
        latitude_deg, longitude_deg, _ = to_geodetic(load(origins_m[index]))
        axes = local_axes(latitude_deg, longitude_deg)
        store(offsets_m[index], to_frame(axes, load(offsets_m[index])))
