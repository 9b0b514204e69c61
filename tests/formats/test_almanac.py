import numpy as np
import pytest

from gbas_air.errors import GbasError
from gbas_air.formats.almanac import read_almanac
from gbas_air.formats.rinex.navigation import read_ephemerides
from gbas_air.gnss.ephemeris import as_records
from gbas_air.gnss.orbits import satellite_at
from tests.formats.rinex.samples import SEM, YUMA, navigation_header

WEEK_S = 604_800


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "a.alm").write_bytes(text.encode(encoding))
        return read_almanac(tmp_path / "a.alm", **options)

    return read


def test_yuma_and_sem_give_the_orbit_that_the_same_elements_give_in_rinex(read, tmp_path):
    pi = np.pi
    rows = [(0, 0, 0), (0, 0, 0, 0.75 * pi), (0, 0.01, 0, 5153.5), (503_808, 0, -pi / 2, 0)]
    rows += [(0.31 * pi, 0, pi / 4, -2.5e-9 * pi), (0, 0, 2086, 0), (0, 0, 0, 0)]
    lines = "\n    ".join("".join(f"{value:19.12E}" for value in row) for row in rows)
    (tmp_path / "a.nav").write_text(f"{navigation_header()}G07 2020 01 03 19 56 48{lines}\n")
    (record,) = as_records(read_ephemerides(tmp_path / "a.nav"))
    expected_m, _ = satellite_at(record, 5000.0)
    for text in (YUMA, SEM):
        found_m = read(text).positions_m(record["toe_s"] + 5000.0)
        assert found_m.ravel() == pytest.approx(expected_m, abs=0.05)


@pytest.mark.parametrize(("near_week", "week"), [(None, 2086), (1000, 1062), (3000, 3110), (0, 38)])
def test_a_ten_bit_week_is_taken_near_the_time_given(read, near_week, week):
    near_s = None if near_week is None else near_week * WEEK_S
    assert read(YUMA, near_s=near_s).time_s == week * WEEK_S + 503_808


def test_a_full_week_is_taken_as_it_is(read):
    assert read(SEM.replace(" 38 ", "1062 ")).time_s // WEEK_S == 1062


def test_encoding_case_and_line_endings_make_no_difference(read):
    assert read(YUMA.upper().replace("\n", "\r\n"), "utf-16") == read(YUMA)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hello", "not a YUMA or SEM almanac"),
        (YUMA[:-40], "line 2: this satellite has no week"),
        (YUMA * 2, "line 16: G07 is given twice"),
        (YUMA.replace("5153.500000", "nan"), "line 8: 'nan' is not a number"),
        (YUMA.replace("0.1000000000E-001", "0.9"), "line 2: eccentricity must be"),
        (SEM[:-4], "need 14 numbers, not 12"),
        (YUMA + " " * 2**20, "limit of 1 MiB"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_a_bad_almanac_is_refused_with_its_cause(read, text, message):
    with pytest.raises(GbasError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("name", "satellites", "healthy"),
    [("yuma_2020-01-01", 31, 30), ("yuma_mops_24sat", 24, 24), ("sem_week387", 30, 29)],
)
def test_real_almanacs_read(shared, name, satellites, healthy):
    almanac = read_almanac(shared / "data" / "forms" / f"{name}.txt")
    assert (len(almanac.orbits), len(almanac.healthy().orbits)) == (satellites, healthy)
