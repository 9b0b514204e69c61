import numpy as np
import pymap3d
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gbas_air.gnss import geodesy
from gbas_air.gnss.ionosphere import EARTH_RADIUS_M, SHELL_HEIGHT_M, obliquity, pierce_point

places = st.tuples(st.floats(-89.9, 89.9), st.floats(-179.9, 179.9), st.floats(-500.0, 30_000.0))


@given(places)
def test_coordinates_agree_with_pymap3d_both_ways(place):
    expected_m = tuple(map(float, pymap3d.geodetic2ecef(*place)))
    assert geodesy.to_ecef(*place) == approx(expected_m, abs=1e-6)
    latitude_deg, longitude_deg, height_m = geodesy.to_geodetic(expected_m)
    assert (latitude_deg, longitude_deg) == approx(place[:2], abs=1e-9)
    assert height_m == approx(place[2], abs=1e-4)


@given(places)
def test_the_local_frame_agrees_with_pymap3d(place):
    axes, vector = geodesy.local_axes(*place[:2]), (0.6, -0.48, 0.64)
    enu = geodesy.to_frame(axes, vector)
    assert enu == approx(pymap3d.ecef2enuv(*vector, *place[:2]), abs=1e-12)
    assert geodesy.from_frame(axes, enu) == approx(vector, abs=1e-12)


@given(st.floats(0.0, np.pi / 2))
def test_the_obliquity_is_the_secant_of_the_angle_at_the_pierce_point(elevation):
    direction = (float(np.sin(elevation)), float(np.cos(elevation)), 0.0)
    point_m = np.array(pierce_point((EARTH_RADIUS_M, 0.0, 0.0), direction))
    radius_m = np.linalg.norm(point_m)
    assert radius_m == approx(EARTH_RADIUS_M + SHELL_HEIGHT_M)
    assert obliquity(direction[0]) == approx(radius_m / (point_m @ direction))
