import numpy as np
import pymap3d
import pytest

from gbas_air.errors import GbasError
from gbas_air.formats.tables.truth import read_truth

START_S = 2200 * 604_800.0
TRACK = "gps_week,tow_s,x_m,y_m,z_m\n" + "".join(
    f"2200,{second},6378137,{70 * second},0\n" for second in (2, 0, 1, 1, 3, 20, 30, 31)
)


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "truth").write_text(text)
        return read_truth(tmp_path / "truth")

    return read


def test_a_track_is_interpolated_but_not_across_gaps_or_past_its_ends(read):
    seconds = np.array([-1, -0.005, 0.5, 3, 3.005, 10, 20, 29.995, 31, 32, np.nan])
    known = np.array([0, 1, 1, 1, 1, 0, 1, 1, 1, 0, 0], bool)
    found_m = read(TRACK).at(START_S + seconds)[:, 1]
    np.testing.assert_allclose(found_m, np.where(known, 70 * seconds, np.nan), atol=1e-4)


def test_one_row_without_a_time_is_a_fixed_point(read):
    truth = read("Latitude_deg;Longitude_deg;Height_m\n47,5;8,25;400\n")
    expected_m = [pymap3d.geodetic2ecef(47.5, 8.25, 400)] * 2
    np.testing.assert_allclose(truth.at([0.0, START_S]), expected_m, rtol=0, atol=1e-6)


def test_json_gives_a_point_or_names_a_track_beside_it(read, tmp_path):
    assert read('{"rover_ecef_m": [6378137, 1, 2]}').at([5.0]).tolist() == [[6378137, 1, 2]]
    (tmp_path / "track.csv").write_text(TRACK)
    assert read('{"rover_truth_csv": "track.csv"}').at([START_S + 1])[0, 1] == 70


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x_m,y_m\n1,2\n", "needs the columns"),
        ("x_m,y_m,z_m\n47,8,400\n", "not near the Earth's surface"),
        ("x_m,y_m,z_m\n6378137,0,0\n6378137,1,0\n", "a track needs"),
        ("tow_s,x_m,y_m,z_m\n5,6378137,0,0\n6,6378137,1,0\n", "gps_week"),
        (TRACK + "2200,1,6378137,5,5\n", "the same time"),
        ('{"rover_ecef_m": [1, 2]}', "three numbers"),
        ('{"rover_truth_csv": "../track.csv"}', "same folder"),
        ("{", "not valid JSON"),
    ],
)
def test_a_bad_truth_is_refused_with_its_cause(read, text, message):
    with pytest.raises(GbasError, match=message):
        read(text)
