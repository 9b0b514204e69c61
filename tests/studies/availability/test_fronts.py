import itertools

import numpy as np
import pytest

from gbas_air.gnss.almanac import nominal_almanac
from gbas_air.studies.availability.fronts import find_hideouts, front_normals
from gbas_air.studies.skies import Location, motion
from tools.plain import studies as plain_studies

MEMPHIS = (35.0424, -89.9767)


def test_a_front_that_keeps_up_with_two_points_moves_square_to_their_difference():
    normal = front_normals(np.array([30.0, 40.0, 0.0]), np.array([30.0, -90.0, 0.0]))
    assert normal == pytest.approx([1.0, 0.0, 0.0])


def test_the_first_epoch_agrees_with_konnos_procedure_step_by_step():
    (satellites_m,), (velocities_mps,) = motion(nominal_almanac(), np.zeros(1))
    seen = plain_studies.look(MEMPHIS, satellites_m)[1] >= 5
    points = plain_studies.pierce(MEMPHIS, satellites_m[seen])
    moves = plain_studies.pierce(MEMPHIS, (satellites_m + velocities_mps)[seen]) - points
    depths_m, triplets = [], []
    for i, j in itertools.combinations(range(len(points)), 2):
        apart = moves[i] - moves[j]
        front = moves[i] - apart * (moves[i] @ apart) / (apart @ apart)
        along = front / np.linalg.norm(front)
        depths_m.append(abs((points[i] - points[j]) @ along))
        for k in sorted(set(range(len(points))) - {i, j}):
            triplets.append((abs((moves[k] - front) @ along), np.ptp(points[[i, j, k]] @ along)))
    found = find_hideouts(Location(*MEMPHIS), nominal_almanac())
    assert found.pairs[: len(depths_m), 1] == pytest.approx(depths_m, abs=0.1)
    assert found.triplets[: len(triplets)] == pytest.approx(np.array(triplets), abs=0.1)


def test_at_memphis_a_search_finds_triplets_or_none_by_when_it_starts():
    almanac = nominal_almanac(greenwich_deg=291.187)
    found = [
        find_hideouts(Location(*MEMPHIS), almanac, start_s=start_s).summary
        for start_s in range(0, 600, 100)
    ]
    assert all(each["hidden_pairs"] > each["hidden_triplets"] for each in found)
    assert {each["hidden_triplets"] > 0 for each in found} == {False, True}
