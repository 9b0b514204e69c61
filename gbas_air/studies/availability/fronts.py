"""Searches a day for pierce points behind which a front could hide (Konno, appendix C).

A front escapes both ionosphere-rate monitors if it moves with the aircraft's pierce points, and
they all lie nearer to its edge than the station's do.
"""

from itertools import combinations

import attrs
import numpy as np

from gbas_air.gnss.almanac import Almanac
from gbas_air.ground.screening.pierce import pierce_points
from gbas_air.jit import Floats
from gbas_air.studies.skies import Location, day_s, motion

STEP_S = 600.0
SLOW_MPS = 30.0


@attrs.frozen(eq=False)
class Hideouts:
    """Every pair and triplet of the day. A triplet appears once for each of its pairs."""

    reach_m: float
    pairs: Floats  # columns: elapsed time, and depth d behind the edge
    triplets: Floats  # columns: the third point's speed dv through the front, and depth d_max

    @property
    def summary(self) -> dict[str, int]:
        hidden = (self.triplets[:, 0] < SLOW_MPS) & (self.triplets[:, 1] < self.reach_m)
        return {
            "hidden_pairs": int((self.pairs[:, 1] < self.reach_m).sum()),
            "hidden_triplets": int(hidden.sum()),
        }


def find_hideouts(
    site: Location,
    almanac: Almanac,
    *,
    reach_m: float = 5000.0,
    mask_deg: float = 5.0,
    start_s: float = 0.0,
) -> Hideouts:
    """Every ten minutes for a day. `reach_m` is the aircraft's distance from the station."""
    elapsed_s = start_s + day_s(STEP_S)
    pairs, triplets = [np.empty((0, 2))], [np.empty((0, 2))]
    for time_s, positions_m, velocities_mps in zip(
        elapsed_s, *motion(almanac, elapsed_s), strict=True
    ):
        seen = site.elevations_deg(positions_m) >= mask_deg
        if (count := int(seen.sum())) < 2:
            continue
        points_m, moves_mps = pierce_points(
            site.position_m, positions_m[seen], velocities_mps[seen]
        )
        first, second = np.transpose(list(combinations(range(count), 2)))
        normals = front_normals(moves_mps[first], moves_mps[second])
        # For each pair's front, every point's depth and speed against the pair's first.
        depths_m = np.einsum("pk,pnk->pn", normals, points_m - points_m[first, None])
        speeds_mps = np.einsum("pk,pnk->pn", normals, moves_mps - moves_mps[first, None])
        own_m = np.take_along_axis(depths_m, second[:, None], axis=1)
        pairs.append(np.column_stack([np.full(len(first), time_s), np.abs(own_m)]))
        spans_m = np.ptp(np.broadcast_arrays(0.0, own_m, depths_m), axis=0)
        third = (np.arange(count) != first[:, None]) & (np.arange(count) != second[:, None])
        triplets.append(np.column_stack([np.abs(speeds_mps[third]), spans_m[third]]))
    return Hideouts(reach_m, np.concatenate(pairs), np.concatenate(triplets))


def front_normals(first_mps: Floats, second_mps: Floats) -> Floats:
    """The direction in their plane along which two velocities agree (Konno C-1 to C-3)."""
    apart_mps = first_mps - second_mps
    normals = np.cross(apart_mps, np.cross(first_mps, apart_mps))
    return np.asarray(normals / np.linalg.norm(normals, axis=-1, keepdims=True))
