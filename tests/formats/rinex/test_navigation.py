import pytest

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats.rinex import navigation as rinex_nav
from gbas_air.formats.rinex.navigation import read_ephemerides
from tests.formats.rinex.samples import header, navigation_header, navigation_record

WEEK_S = 604_800
RECORD = navigation_record()
GLONASS = "".join(navigation_record("R05 2021 09 22 08 00 00").splitlines(keepends=True)[:4])
GALILEO = navigation_record("E05 2021 09 22 08 00 00")
CNAV = "> EPH G05 CNAV\n" + navigation_record(sqrt_a=5000.0) + "     1.0\n"


@pytest.fixture
def read(tmp_path):
    def read(*texts):
        paths = [tmp_path / f"{index}.nav" for index in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text.encode())
        return read_ephemerides(paths)

    return read


@pytest.mark.parametrize(
    "text",
    [
        navigation_header(2) + navigation_record(" 5 21  9 22  8  0  0.0"),
        navigation_header(3) + GLONASS + RECORD + GALILEO + RECORD,
        (navigation_header(3) + RECORD).replace("\n", "  \r\n"),
        navigation_header(4) + CNAV + "> EPH G05 LNAV\n" + RECORD + "> EPH E05 INAV\n" + GALILEO,
    ],
    ids=["2", "3", "3 with CRLF", "4"],
)
def test_every_version_gives_the_one_gps_lnav_set(read, text):
    (found,) = read(text)
    assert (found.satellite, found.iode, found.iodc, found.health) == ("G05", 34, 290, 0)
    assert found.toc_s == found.toe_s == 2176 * WEEK_S + 288_000
    assert (found.af0_s, found.sqrt_a_sqrt_m, found.omega_rad, found.tgd_s) == (
        1e-4,
        5153.5,
        -3.05,
        -1e-8,
    )


@pytest.mark.parametrize("week", [2176, 2177, 129])
def test_toe_crosses_the_end_of_the_week_whatever_the_week_field_says(read, week):
    (found,) = read(navigation_header() + navigation_record("G05 2021 09 25 23 59 44", 0, week))
    assert (found.toe_s, found.toc_s) == (2177 * WEEK_S, 2177 * WEEK_S - 16)


def test_several_files_are_merged_in_order_of_time(read):
    later = navigation_header() + navigation_record("G01 2021 09 22 10 00 00", 295_200) + RECORD
    found = read(later, navigation_header(2, "G"), navigation_header() + RECORD)
    assert [each.satellite for each in found] == ["G05", "G01"]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (RECORD[:-50], "cut off"),
        (navigation_record(sqrt_a=0), "sqrt_a"),
        (RECORD.replace("8.45", "8,45"), "crs_m"),
        (RECORD.replace("09 22", "13 22"), "not a date"),
        (RECORD.replace("3.400000000000D+01", "3.40000000000D+999"), "iode"),
    ],
    ids=["cut", "orbit", "number", "date", "infinite"],
)
def test_an_unusable_record_is_left_out_with_a_warning(read, bad, message):
    with pytest.warns(GbasWarning, match=f"line 11: .*{message}"):
        assert len(read(navigation_header() + RECORD + bad)) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (navigation_header() + GALILEO, "holds no GPS ephemeris"),
        (header(), "holds observations"),
        (navigation_header()[:90], "no END OF HEADER"),
        ("a,b\n1,2\n", "not a RINEX file"),
        (navigation_header() + "G01 x\n" * 1001, "too many like it"),
    ],
    ids=["Galileo", "observations", "header", "CSV", "damage"],
)
def test_a_file_without_gps_sets_is_refused(read, text, message):
    with pytest.raises(GbasError, match=message):
        read(text)


def test_a_file_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(rinex_nav, "MAX_NAVIGATION_BYTES", 1000)
    with pytest.raises(GbasError, match="over the limit"):
        read(navigation_header() + RECORD * 2)
