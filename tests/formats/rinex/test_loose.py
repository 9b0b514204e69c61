"""Files whose writers keep the format only roughly, and what changes along a recording."""

import numpy as np
import pytest

from gbas_air.errors import GbasError, GbasWarning
from tests.formats.rinex.samples import START_S, epoch, epoch_2, header, labelled, type_lines

L1_M = 299_792_458 / 1575.42e6
EPOCH = "> 2021 09 22 06 30  0.0000000  0  1\n"


def seconds(file):
    return (file.observations.time_s - START_S).tolist()


@pytest.mark.parametrize(
    ("record", "lost"),
    [
        ("G05  21234567.891   111222333.44417", True),
        ("G05 21234567.891   111222333.44417", True),
        ("G05 21234567.891   111222333.444 7", False),
        ("G05   21234567.891   111222333.444 7", False),
        ("G05   21234567.891   111222333.44417", True),
        ("G05  21234567.891 111222333.4441", None),
        ("G05 21234567.8910  111222333.4440 7", False),
        ("G5   21234567.891   111222333.444", False),
    ],
)
def test_a_number_is_found_by_its_point_and_its_flag_after_it(read, record, lost):
    got = read(header() + EPOCH + record + "\n").observations
    assert (got.satellites, got.code_m[0, 0]) == (("G05",), 21234567.891)
    assert got.carrier_m[0, 0] == pytest.approx(111222333.444 * L1_M, abs=1e-4)
    assert lost is None or got.lost_lock[0, 0] == lost


def test_damage_counts_only_in_what_is_read(read):
    text = header(["C1C", "C2W"]) + EPOCH + "G05  21234567.891    2123x567.891\n"
    assert read(text, second_band="none").observations.code_m[0, 0] == 21234567.891
    with pytest.raises(GbasError, match="line 5: damaged record"):
        read(text, second_band="L2")


@pytest.mark.parametrize(
    "line",
    [
        "> 2021 09 22 06 30 0.0000000  0  1",
        "> 2021  9 22  6 30 00.000  0  1",
        ">  2021 09 22 06 30  0.000000000  0   1      -0.000123456789",
        "> 2021 09 22 06 29 60.0000000  0  1",
        "> 2021 09 22 06 30 -0.0000000     1",
        "> 21 09 22 06 30  0.0000000 0 1",
    ],
)
def test_an_epoch_line_is_read_by_its_words(read, line):
    assert seconds(read(header() + line + "\nG05  21234567.891\n")) == [0.0]


@pytest.mark.parametrize("shift", [-2, 1])
def test_header_labels_may_be_off_their_column(read, shift):
    lines = header(["C1C"], labelled(f"{'0.0000000     BDT':>52}", "TIME OF FIRST OBS"))
    moved = "".join(line[:58].ljust(60 + shift) + line[60:] for line in lines.splitlines(True))
    assert seconds(read(moved + epoch(0))) == [14.0]


def test_utc_needs_no_leap_seconds_in_the_header(read):
    assert seconds(
        read(header(["C1C"], labelled(f"{'GLO':>51}", "TIME OF FIRST OBS")) + epoch(0))
    ) == [18]


def test_version_2_12_names_the_signals_of_version_3(read):
    early = header(["CA", "LA", "CC", "LC"], version=2) + epoch_2(0, {"G05": (2e7, 1e8, 3e7, 9e7)})
    late = header(["C1C", "L1C", "C2L", "L2L"]) + epoch(1, {"G05": (2e7, 1e8, 3e7, 9e7)})
    got = read(early, late).observations
    assert (got.code_m.tolist(), got.code2_m.tolist()) == ([[2e7]] * 2, [[3e7]] * 2)
    assert not (got.lost_lock | got.lost_lock2).any()


@pytest.mark.parametrize("wrong", [0, 3, 7])
@pytest.mark.parametrize("date", ["2031 09 22", "1980 01 06", "2121 09 22", "2021 02 30"])
def test_one_wrong_time_tag_costs_only_its_epoch(read, wrong, date):
    epochs = [epoch(n, date=f"{date if n == wrong else '2021 09 22'} 06 30") for n in range(8)]
    with pytest.warns(GbasWarning, match="cannot be right are left out: 1"):
        assert seconds(read(header() + "".join(epochs))) == [n for n in range(8) if n != wrong]


def test_a_band_or_a_code_that_begins_late_is_read(read):
    early, late = {"G05": (None, 1e8, 2e7)}, {"G05": (2.1e7, 1e8, None, 3e7)}
    epochs = [epoch(n / 100, early if n < 2000 else late) for n in range(3500)]
    with pytest.warns(GbasWarning, match="L1 changes from C1W to C1C"):
        file = read(header(["C1C", "L1C", "C1W", "C5Q"]) + "".join(epochs))
    assert file.second_band == "L5"
    assert file.observations.code_m[1999:2001, 0].tolist() == [2e7, 2.1e7]
    assert np.flatnonzero(file.observations.lost_lock).tolist() == [2000]


def test_parts_without_gps_or_without_epochs_are_passed_over(read):
    glonass = header().replace("G    2", "R    2") + epoch(0, {"R05": (2e7,)})
    with pytest.warns(GbasWarning, match="passed over") as caught:
        assert seconds(read("", header()[:100], glonass, header() + epoch(1), header())) == [1]
    assert len(caught) == 4


def test_the_later_of_two_antennas_never_fills_the_first_ones_epoch(read):
    other = header() + epoch(1, {"G05": (2.2e7,), "G06": (2.3e7,)})
    with pytest.warns(GbasWarning, match="left out: 1"):
        got = read(other, header() + epoch(0) + epoch(1)).observations
    assert got.code_m[np.isfinite(got.code_m)].tolist() == [2e7, 2e7 + 1]


@pytest.mark.parametrize("code", "CXB")
def test_galileo_is_read_when_asked_for_under_any_code_and_from_a_file_of_its_own(read, code):
    types = [f"C1{code}", f"L1{code}", "C7Q", "C5X", "L5X"]
    records = {"E11": (2.4e7, 1e8, 1.0, 2.5e7, 9e7)}
    mixed = header(["C1C"], type_lines(types, system="E")) + epoch(0, records | {"G05": (2e7,)})
    apart = (
        header(["C1C"]) + epoch(0),
        header(types).replace("G    5", "E    5") + epoch(0, records),
    )
    assert read(mixed).observations.satellites == ("G05",)
    for file in (read(mixed, systems="GE"), read(*apart, systems="ge")):
        got = file.observations
        assert (got.satellites, got.code_m.tolist()) == (("G05", "E11"), [[2e7, 2.4e7]])
        assert got.carrier2_m[0, 1] == pytest.approx(9e7 * 299_792_458 / 1176.45e6)
        assert (file.second_band, str(file.codes["E5a"])) == ("L5", "C5X/L5X")
