import contextlib
import json
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats.runways import reading as runways
from gbas_air.formats.runways.arinc424 import path_point_crc, path_point_fields
from gbas_air.formats.runways.reading import read_runway

# An invented airport. Runway 09 has an SBAS and a GBAS path, 27 borrows its SBAS one, 18 has none.
EARTH_NAV = """I
1150 Version

 4  10.000000000   20.030000000  100 11030   18     90.000 IZZ  ZZZZ ZZ 09 ILS-cat-I
14  10.000000000   20.030000000  100 56789  0.0     90.000 R09  ZZZZ ZZ 09 LPV
14  10.000100000   20.025000000  100 22064  0.0     89.770 G09A ZZZZ ZZ 09 GLS
15  10.005000000   20.010000000  100 22064   80 325089.770 G09A ZZZZ ZZ 09 GLS
15  10.005000000   20.010000000  100 22475   80 300270.000 G27A ZZZZ ZZ 27 GLS
15  10.005000000   20.010000000  100 22886   80 300180.000 G18A ZZZZ ZZ 18 GLS
16  10.000000000   20.000000000  100 56789 50.0 300090.000 R09  ZZZZ ZZ 09 WAAS
16  10.000000000   20.000000000  100 22064 55.5 325089.770 G09A ZZZZ ZZ 09 GP
16  10.000000000   20.030000000  100 67890 50.0 300270.000 R27  ZZZZ ZZ 27 WAAS
99
"""
BLANK_CRC = (
    "SAFRP ZZZZZZPR09L  RW09L001 0000W09A0S1030000000E02015000000-001230300"
    "S1030000000E02016300000105000000001500M400500{}000011234"
)
PATH_POINT = BLANK_CRC.format(path_point_crc(BLANK_CRC.format("0" * 8)))
CONTINUATION = "SAFRP ZZZZZZPR09L  RW09L002E      +00200+00200LPV       58044".ljust(132)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("runways") / "data.dat"

    def reading(text, runway, airport="ZZZZ", encoding="utf-8", **options):
        path.write_bytes(text.encode(encoding))
        return read_runway(path, airport, runway, **options)

    return reading


@pytest.fixture(scope="module")
def faa_examples(shared):
    examples = json.loads((shared / "reference/vdb-examples.json").read_text())["examples"]
    found = [each for each in examples if each["id"].startswith("faa-")]
    assert len(found) == 3
    return found


def test_the_faa_records_give_their_crcs_and_fields(faa_examples, read):
    for example in faa_examples:
        record, expected = example["arinc424_record"], dict(example["fields"])
        assert path_point_crc(record) == expected.pop("fas_crc_octets")
        assert path_point_fields(record) == pytest.approx(expected, abs=1e-9)
        approach = read(record, str(expected["runway_number"]), expected["airport_id"]).approach
        assert approach.tch_m == pytest.approx(expected["tch"] * 0.3048)


def test_a_path_point_record_gives_the_approach_and_its_continuation_the_geoid(read):
    with pytest.warns(GbasWarning, match=r"sea level at -32.3 m .* not EGM96's \+6.9"):
        runway = read(f"{PATH_POINT}\n{CONTINUATION}\n", "rw9l")
    path = runway.approach
    assert (path.ltp_latitude_deg, path.ltp_longitude_deg, path.ltp_height_m) == (
        -10.5,
        20.25,
        -12.3,
    )
    assert (path.delta_fpap_longitude_deg, path.tch_m) == pytest.approx((0.025, 15.0))
    assert (runway.geoid_m, runway.channel, path.rpds) == (-32.3, 21237, 3)
    assert read(PATH_POINT, "R09L").geoid_m == pytest.approx(6.9)


def test_a_changed_digit_fails_the_crc(read):
    with pytest.raises(GbasError, match="line 1: the record gives the CRC"):
        read(PATH_POINT.replace("-00123", "-00124"), "09L")
    with pytest.warns(GbasWarning, match="CRC"):
        read(PATH_POINT.replace("ZZPR09L", "ZZQJ09L"), "09L")


def test_x_plane_rows_give_the_gbas_path_and_its_channel(read):
    runway = read(EARTH_NAV, "9", geoid_m=-30.0)
    path = runway.approach
    assert (runway.channel, path.rpds, path.glide_path_angle_deg) == (22064, 5, 3.25)
    assert (path.ltp_height_m, path.tch_m) == pytest.approx((0.48, 16.9164))
    deltas = (path.delta_fpap_latitude_deg, path.delta_fpap_longitude_deg)
    assert deltas == pytest.approx((0.0001, 0.025))


def test_a_procedure_can_be_named(read):
    assert read(EARTH_NAV, "r09").approach.glide_path_angle_deg == 3.0


def test_a_station_row_lends_its_channel_to_an_sbas_path(read):
    runway = read(EARTH_NAV, "27")
    assert runway.channel == 22475
    assert runway.approach.delta_fpap_longitude_deg == pytest.approx(-3000 / 109_640, rel=1e-3)


def test_encoding_case_and_line_ends_change_nothing(read):
    saved = EARTH_NAV.lower().replace("\n", "\r\n")
    assert read(saved, "09", "zzzz", encoding="utf-16") == read(EARTH_NAV, "09")


@pytest.mark.parametrize(
    ("text", "runway", "message"),
    [
        (EARTH_NAV, "18", "line 9: runway 18 has no row 16"),
        (EARTH_NAV, "36", "unknown runway '36'; choose from 09, 18, 27"),
        (EARTH_NAV.replace("55.5", "NAN"), "09", "line 11: 'NAN' is not a number"),
        (EARTH_NAV.replace("ZZZZ", "YYYY"), "09", "no row 14, 15 or 16"),
        (PATH_POINT[:100], "09L", "line 1: a path point record needs 123 columns"),
        (CONTINUATION, "09L", "without its primary"),
    ],
)
def test_what_is_wrong_is_named(read, text, runway, message):
    with pytest.raises(GbasError, match=message):
        read(text, runway)


def test_a_database_over_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(runways, "MAX_DATABASE_BYTES", 100)
    with pytest.raises(GbasError, match="limit"):
        read(EARTH_NAV, "09")


@given(st.integers(0, 131), st.characters(codec="utf-8"))
def test_a_damaged_record_is_refused_or_gives_the_same_path(read, column, character):
    damaged = PATH_POINT[:column] + character + PATH_POINT[column + 1 :]
    with contextlib.suppress(GbasError), warnings.catch_warnings(action="ignore"):
        assert read(damaged, "09L").approach.record() == read(PATH_POINT, "09L").approach.record()
