import numpy as np
import pymap3d
import pytest

from gbas_air.errors import GbasError
from gbas_air.gnss.almanac import nominal_almanac
from gbas_air.gnss.ephemeris import BROADCAST_STEP, as_records
from gbas_air.gnss.orbits import satellite_at

START_S = 2200 * 604_800.0 - 5000.0


def sky_deg(almanac, elapsed_s, latitude_deg, longitude_deg):
    positions_m = almanac.positions_m(almanac.time_s + elapsed_s)[0]
    azimuth, elevation, _ = pymap3d.ecef2aer(*positions_m.T, latitude_deg, longitude_deg, 0.0)
    return np.array(sorted(zip(azimuth[elevation > 5], elevation[elevation > 5], strict=True)))


def test_the_24_slots_give_the_san_francisco_sky_of_konno_table_6_4():
    almanac = nominal_almanac(time_s=START_S, greenwich_deg=291.187)
    azimuth = [26.11, 89.19, 156.00, 167.23, 192.02, 246.75, 311.67]
    elevation = [67.93, 42.37, 15.14, 41.90, 12.46, 15.70, 33.00]
    found = sky_deg(almanac, 66_195.18, 37.619, -122.375)
    np.testing.assert_allclose(found.T, [azimuth, elevation], atol=0.02)


def test_by_default_they_give_the_newark_sky_of_seo():
    found = sky_deg(nominal_almanac(), 47_467.79, 40.6925, -74.1687)
    np.testing.assert_allclose(
        found[:, 1], [6.42, 34.43, 66.94, 54.71, 43.28, 51.72, 37.65], atol=0.02
    )


@pytest.mark.parametrize(
    ("name", "count", "radius_m"), [("GPS_30", 30, 26_610e3), ("galileo", 24, 29_600e3)]
)
def test_the_other_constellations_have_their_size(name, count, radius_m):
    radii_m = np.linalg.norm(nominal_almanac(name).positions_m([0.0, 9e4]), axis=2)
    np.testing.assert_allclose(radii_m, np.full((2, count), radius_m))


def test_joining_almanacs_of_different_times_moves_no_satellite():
    gps, galileo = nominal_almanac(time_s=START_S), nominal_almanac("galileo", START_S - 1e5)
    joined_m = (gps + galileo).positions_m(START_S)
    np.testing.assert_allclose(joined_m[:, 24:], galileo.positions_m(START_S), atol=1e-3)
    with pytest.raises(GbasError, match="both almanacs hold G01"):
        gps + gps


def test_ephemerides_are_broadcastable_and_follow_the_orbits_across_the_end_of_a_week():
    almanac = nominal_almanac(time_s=START_S)
    records = as_records(almanac.ephemerides(START_S, START_S + 10_000.0))
    assert len(records) == len(set(records[["sv", "iode"]].tolist())) == 3 * 24
    for name, step in BROADCAST_STEP.items():
        np.testing.assert_allclose(
            records[name] / step, np.round(records[name] / step), atol=1e-5, rtol=0
        )
    for record in records:
        true_m = almanac.positions_m(record["toe_s"] + 3600.0)[0, record["sv"] - 1]
        assert np.linalg.norm(satellite_at(record, 3600.0)[0] - true_m) < 0.1
