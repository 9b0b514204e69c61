import warnings

import pytest

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats.rinex import navigation as rinex_nav
from gbas_air.formats.rinex.navigation import read_ephemerides
from tests.formats.rinex.samples import galileo_record, header, navigation_header, navigation_record

WEEK_S = 604_800
RECORD = navigation_record()
GLONASS = "".join(navigation_record("R05 2021 09 22 08 00 00").splitlines(keepends=True)[:4])
GALILEO = navigation_record("E05 2021 09 22 08 00 00")
CNAV = "> EPH G05 CNAV\n" + navigation_record(sqrt_a=5000.0) + "     1.0\n"


@pytest.fixture
def read(tmp_path):
    def read(*texts, **options):
        paths = [tmp_path / f"{index}.nav" for index in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text.encode())
        return read_ephemerides(paths, **options)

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


def test_joined_files_of_any_version_and_cut_anywhere_are_all_read(read):
    old = navigation_header(2) + navigation_record(" 7 21  9 22  8  0  0.0")
    for cut in ("", navigation_header()[:100], GLONASS[:30]):
        with warnings.catch_warnings(action="ignore"):
            found = read(old + cut + navigation_header() + RECORD)
        assert [each.satellite for each in found] == ["G05", "G07"]


@pytest.mark.parametrize(
    "change",
    [("\n    ", "\n     "), ("\n    ", "\n   "), ("D-", "E-0"), ("08 00 00", "07 59 60.0")],
    ids=["right", "left", "three-digit exponents", "sixty seconds"],
)
def test_numbers_off_their_columns_are_read(read, change):
    assert read(navigation_header() + RECORD.replace(*change)) == read(navigation_header() + RECORD)


@pytest.mark.parametrize(("written", "meant"), [(290 + 1024, 290), (9999, 34)])
def test_an_iodc_of_more_than_ten_bits_does_not_cost_the_set(read, written, meant):
    (found,) = read(navigation_header() + navigation_record(status=(2, 0, 0, written)))
    assert found.iodc == meant


def sent(sent_s, health=0, **values):
    status = (2, health, -1e-8, 290)
    return navigation_header() + navigation_record(sent_s=sent_s, status=status, **values)


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ([sent(282_000, af0=2e-4), sent(281_000)], [(281_000, 1e-4, 0), (282_000, 2e-4, 0)]),
        ([sent(282_000, 63), sent(281_000)], [(281_000, 1e-4, 0), (282_000, 1e-4, 63)]),
        ([sent(282_000, af0=1.00000000001e-4), sent(281_000), sent(0)], [(281_000, 1e-4, 0)]),
        ([sent(0.9999e9, 63), sent(281_000)], [(281_000, 1e-4, 63)]),
        ([sent(0.9999e9, 63), sent(0.9999e9)], [(0, 1e-4, 63)]),
    ],
    ids=["clock", "health", "only digits and times", "an undated warning", "both undated"],
)
def test_duplicates_give_a_set_for_each_change_in_any_order(read, files, expected):
    for order in (files, files[::-1]):
        found = [(each.transmitted_s % WEEK_S, each.af0_s, each.health) for each in read(*order)]
        assert found == expected


@pytest.mark.parametrize("version", [3, 4])
def test_galileos_clock_and_group_delay_come_from_one_record(read, version):
    inav, fnav = galileo_record(517, af0=1e-4), galileo_record(258, af0=2e-4)
    if version == 4:
        inav, fnav = "> EPH E11 INAV\n" + inav, "> EPH E11 FNAV\n" + fnav
    for text, clock in (
        (inav + fnav, (1e-4, 2e-9)),
        (fnav + inav, (1e-4, 2e-9)),
        (fnav, (2e-4, 1e-9)),
    ):
        (found,) = read(navigation_header(version) + text, systems="GE")
        assert (found.satellite, found.iode, found.af0_s, found.tgd_s) == ("E11", 700, *clock)


@pytest.mark.parametrize(
    ("text", "healthy"),
    [
        (galileo_record(health=0b110), False),
        (galileo_record() + galileo_record(258, health=0b110_000), False),
        (galileo_record(sisa_m=-1), False),
        (galileo_record(health=0b110_000_000), True),
    ],
    ids=["E1", "E5a", "no accuracy", "only E5b"],
)
def test_galileo_is_unhealthy_by_e1_e5a_or_an_unknown_accuracy(read, text, healthy):
    assert (read(navigation_header() + text, systems="GE")[-1].health == 0) == healthy
