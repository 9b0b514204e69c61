import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import RegularGridInterpolator

from gbas_air.errors import GbasError
from gbas_air.formats import geoid_height_m
from gbas_air.formats.runways.geoid import geoid_through
from tools.geoid import read_gtx

PROJ_GRID = Path("/usr/share/proj/egm96_15.gtx")


@pytest.mark.parametrize(
    ("latitude_deg", "longitude_deg", "height_m"),
    [  # The test points published with the model's interpolation program
        (38.6281550, 269.7791550, -31.628),
        (-14.6212170, 305.0211140, -2.969),
        (46.8743190, 102.4487290, -43.575),
        (-23.6174460, 133.8747120, 15.871),
        (38.6254730, 359.9995000, 50.066),
        (-0.4667440, 0.0023000, 17.329),
    ],
)
def test_the_published_heights_are_met(latitude_deg, longitude_deg, height_m):
    assert geoid_height_m(latitude_deg, longitude_deg) == approx(height_m, abs=0.1)


@pytest.mark.skipif(not PROJ_GRID.exists(), reason="proj-data is not installed")
def test_the_packed_grid_is_within_its_rounding_of_the_original():
    nodes = np.linspace(-90, 90, 721), np.arange(-180, 180, 0.25)
    places = np.random.default_rng(1).uniform((-90, -180), (90, 179.75), (5000, 2))
    expected_m = RegularGridInterpolator(nodes, read_gtx(PROJ_GRID).astype(float))(places)
    assert [geoid_height_m(*each) for each in places] == approx(expected_m, abs=0.05)


def test_the_poles_and_the_date_line_have_no_seam():
    for latitude_deg in (-90, 10, 90):
        around = (179.999999, 180, -180, math.nextafter(-180, -181), -179.999999)
        assert np.ptp([geoid_height_m(latitude_deg, each) for each in around]) < 1e-4


def test_a_surveyed_value_shifts_the_model_and_keeps_its_slope():
    geoid = geoid_through(47.26, 11.35, 50.0)
    slope_m = geoid_height_m(47.0, 11.35) - geoid_height_m(47.26, 11.35)
    assert (geoid(47.26, 11.35), geoid(47.0, 11.35)) == approx((50.0, 50.0 + slope_m))


@pytest.mark.parametrize("place", [(90.1, 0), (math.nan, 0), (0, math.inf)])
def test_a_place_off_the_earth_is_refused(place):
    with pytest.raises(GbasError, match="must be from"):
        geoid_height_m(*place)
