import math

import pymap3d
import pytest

from gbas_air.errors import GbasError
from gbas_air.settings import structure
from gbas_air.vdb.channels import channel_number, split_channel
from gbas_air.vdb.fas import FinalApproach


@pytest.mark.parametrize(
    ("latitude_deg", "longitude_deg", "course_deg", "runway"),
    [(47.45, 8.54, 274.0, "27"), (-33.9, 151.2, 2.0, "36"), (-16.7, 179.99, 90.0, "09")],
)
def test_the_broadcast_path_runs_on_the_course_asked_for(
    latitude_deg, longitude_deg, course_deg, runway
):
    approach = FinalApproach.from_course(latitude_deg, longitude_deg, 100.0, course_deg)
    fas = approach.record()
    threshold = fas.ltp_latitude_deg, fas.ltp_longitude_deg, fas.ltp_height_m
    far = threshold[0] + fas.delta_fpap_latitude_deg, threshold[1] + fas.delta_fpap_longitude_deg
    azimuth_deg, _, range_m = pymap3d.geodetic2aer(*far, 100.0, *threshold)
    assert azimuth_deg == pytest.approx(course_deg, abs=3e-4)  # 1.5 cm steps over 3 km
    assert range_m == pytest.approx(3000.0, abs=0.02)
    assert approach.runway == runway


def test_the_record_holds_what_is_broadcast_not_what_was_asked():
    fas = FinalApproach(tch_m=15.02, glide_path_angle_deg=2.996, path_id="x27").record()
    assert (fas.tch_m, fas.glide_path_angle_deg, fas.path_letter) == (15.0, 3.0, 24)


def test_an_approach_is_a_settings_table():
    assert structure({"Runway": "rwy 9l"}, FinalApproach, "a.toml").runway == "09L"


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"runway": "37"}, "runway"),
        ({"airport": "Zürich"}, "airport"),
        ({"fasval_m": 26.0}, "fasval_m"),
        ({"ltp_latitude_deg": math.nan}, "ltp_latitude_deg"),
        ({"delta_fpap_latitude_deg": 0.0, "delta_fpap_longitude_deg": 0.0}, "too near"),
    ],
)
def test_an_approach_that_cannot_be_broadcast_is_refused(given, cause):
    with pytest.raises(GbasError, match=cause):
        FinalApproach(**given)


def test_a_course_must_be_a_number():
    with pytest.raises(GbasError, match="course_deg"):
        FinalApproach.from_course(47.0, 8.0, 400.0, math.nan)


def test_every_channel_in_the_band_goes_both_ways():
    assert split_channel(20000 + 40 * 5 + 411 * 7) == (113.0, 7)
    for channel in range(20001, 40000):
        if 0 < (channel - 20000) % 411 < 400:
            assert channel_number(*split_channel(channel)) == channel


@pytest.mark.parametrize("channel", [20000, 40000, 20400, 20411, 21237.0])
def test_other_channels_are_refused(channel):
    with pytest.raises(GbasError, match="channel"):
        split_channel(channel)


@pytest.mark.parametrize("pair", [(108.01, 1), (118.0, 1), (math.nan, 1), (110.0, 49), (117.9, 48)])
def test_a_frequency_and_selector_with_no_channel_are_refused(pair):
    with pytest.raises(GbasError):
        channel_number(*pair)
