import warnings

import numpy as np
import pytest

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats import packing
from gbas_air.formats.rinex import body as rinex_body
from gbas_air.formats.rinex import observations as rinex_obs
from gbas_air.formats.rinex.observations import ObservationStream
from tests.formats.rinex.samples import (
    START_S,
    epoch,
    epoch_2,
    event,
    header,
    labelled,
    navigation_header,
    type_lines,
)

L1_M, L2_M = 299_792_458 / 1575.42e6, 299_792_458 / 1227.6e6


def seconds(file):
    return (file.observations.time_s - START_S).tolist()


def test_carriers_become_metres_and_blank_or_zero_is_not_measured(read):
    records = {"G05": (2e7, -1e8, 2.1e7, 9e7), "G 2": (2.2e7, None, 0.0), "G63": (1.0,)}
    got = read(header(["C1C", "L1C", "C2W", "L2W"]) + epoch(0, records)).observations
    assert (got.satellites, got.second_band) == (("G02", "G05"), "L2")
    np.testing.assert_equal(got.code_m, [[2.2e7, 2e7]])
    np.testing.assert_equal(got.code2_m, [[np.nan, 2.1e7]])
    np.testing.assert_allclose(got.carrier_m, [[np.nan, -1e8 * L1_M]], rtol=1e-15)
    np.testing.assert_allclose(got.carrier2_m, [[np.nan, 9e7 * L2_M]], rtol=1e-15)


def test_lock_is_lost_by_the_low_bit_a_half_cycle_in_doubt_or_a_power_failure(read):
    body = "".join(epoch(n, {"G05": (2e7, (1e8, digit))}) for n, digit in enumerate("0102004"))
    got = read(header() + body + epoch(7, flag=1)).observations
    assert got.lost_lock.ravel().tolist() == [0, 1, 0, 1, 1, 0, 0, 1]


def test_type_lists_continue_and_other_systems_have_records_of_any_length(read):
    types = [f"S{band}{code}" for band in "125" for code in "CWLXQ"] + ["L1C", "C1C"]
    others = type_lines(["C1C"] * 40, system="E")
    records = {"E05": [1.0] * 40, "G05": [1.0] * 15 + [1e8, 2e7], "R05": []}
    got = read(header(types, others) + epoch(0, records)).observations
    assert (got.satellites, got.code_m.tolist()) == (("G05",), [[2e7]])


def test_version_2_folds_its_satellites_types_and_records(read):
    types = ["S1", "S2", "D1", "D2", "P1", "L1", "L2", "P2", "C2", "S5", "C1"]
    records = {f"R{prn:02d}": [None] * 11 for prn in range(1, 13)}
    records |= {
        name: [None] * 5 + [1e8, *[None] * 4, 2e7 + int(name[1:])] for name in ("G 3", "  9")
    }
    file = read(header(types, version=2) + epoch_2(0, records) + epoch_2(1, records))
    assert str(file.codes["L1"]) == "C1/L1"
    assert file.observations.code_m.tolist() == [[2e7 + 3, 2e7 + 9]] * 2


@pytest.mark.parametrize(
    ("date", "week"),
    [
        ("80  1  6", 0),
        ("99  8 22", 1024),
        ("00  3  5", 1052),
        ("19  4  7", 2048),
        ("38 11 21", 3072),
    ],
)
def test_two_digit_years_run_from_1980(read, date, week):
    text = header(["C1"], version=2) + epoch_2(0, {"G05": [2e7]}, date=f"{date}  0  0")
    assert read(text).start_s == week * 604_800


def test_events_slip_records_and_stray_lines_are_passed_over(read):
    comment = labelled("> 2021 looks like an epoch", "COMMENT")
    between = [
        event(comment),
        event("", flag=2),
        epoch(0, flag=6),
        "\n  \n",
        labelled("", "COMMENT"),
    ]
    assert seconds(read(header() + epoch(0) + "".join(between) + epoch(1) + "\n\x1a")) == [0, 1]


@pytest.mark.parametrize("version", [2, 3])
def test_an_event_may_reorder_the_types(read, version):
    code, carrier, write = ("C1", "L1", epoch_2) if version == 2 else ("C1C", "L1C", epoch)
    change = event(type_lines([*["S1"] * 5, carrier, code], version), version=version)
    text = header([code, carrier], version=version) + write(0, {"G05": (2e7, 1e8)})
    got = read(text + change + write(1, {"G05": (*[1] * 5, 1e8, 2e7)})).observations
    assert got.code_m.tolist() == [[2e7], [2e7]]
    assert not got.lost_lock.any()


def test_a_change_of_tracking_code_warns_and_restarts_the_filters(read):
    with pytest.warns(GbasWarning, match="L1 changes from C1C to C1W"):
        file = read(header() + epoch(0) + event(type_lines(["C1W", "L1W"])) + epoch(1) + epoch(2))
    assert file.observations.lost_lock.ravel().tolist() == [False, True, False]


def test_the_best_code_that_is_really_filled_serves_all_satellites(read):
    types = ["C1W", "C1C", "L1C", "C2W", "L2W", "C2L", "L2L", "C5Q", "L5Q"]
    records = {"G01": (1, 2, 3, None, None, 6, 7, 8, 9), "G02": (1, 2, 3, None, None, 6, 7)}
    text = header(types) + epoch(0, records)
    file = read(text)
    assert {band: str(each) for band, each in file.codes.items()} == {
        "L1": "C1C/L1C",
        "L2": "C2L/L2L",
    }
    assert file.bands == {"L1": 2, "L2": 2, "L5": 1}
    np.testing.assert_equal(read(text, second_band="l5").observations.code2_m, [[8, np.nan]])
    assert read(text, second_band="none").observations.second_band is None


def test_a_band_that_the_file_lacks_is_refused(read):
    with pytest.raises(GbasError, match="holds no GPS L5, only L1"):
        read(header() + epoch(0), second_band="L5")


def test_the_antenna_is_the_marker_plus_its_offset(read):
    position = labelled("  6378137.0000        0.0000        0.0000", "APPROX POSITION XYZ")
    offset = labelled("        2.0000        0.1000        0.3000", "ANTENNA: DELTA H/E/N")
    assert read(header(["C1C"], position, offset) + epoch(0)).antenna_m == (6_378_139, 0.1, 0.3)
    assert read(header(["C1C"], offset) + epoch(0)).antenna_m is None
    with pytest.warns(GbasWarning, match="antenna offset changes"):
        read(header() + epoch(0) + event(offset, flag=3) + epoch(1))


def test_scale_factors_are_undone(read):
    scale = labelled("G   10   1 C1C", "SYS / SCALE FACTOR")
    got = read(header(["C1C", "L1C"], scale) + epoch(0)).observations
    assert (got.code_m[0, 0], got.carrier_m[0, 0]) == pytest.approx((2e6, 1e8 * L1_M))


@pytest.mark.parametrize(("system", "offset_s"), [("GAL", 0), ("BDT", 14), ("GLO", 18)])
def test_other_time_systems_become_gps_time(read, system, offset_s):
    lines = labelled(f"{system:>51}", "TIME OF FIRST OBS"), labelled("    18", "LEAP SECONDS")
    assert seconds(read(header(["C1C"], *lines) + epoch(0))) == [offset_s]


@pytest.mark.parametrize("version", [2, 3])
def test_wherever_a_file_is_cut_no_value_is_wrong(read, version, recwarn):
    warnings.simplefilter("always")
    write, types = (epoch_2, ["L1", "C1"]) if version == 2 else (epoch, ["L1C", "C1C"])
    records = {"G05": (1e8, 21234567.891), "G06": (1e8, 21234567.891)}
    whole, last = header(types, version=version) + write(0, records), write(1, records)
    for length in range(2, len(last) + 1):
        recwarn.clear()
        file = read(whole + last[:length])
        assert seconds(file) == (
            [0] if any("cut off" in str(w.message) for w in recwarn) else [0, 1]
        )
        assert np.isin(np.nan_to_num(file.observations.code_m), [0, 21234567.891]).all()
    assert seconds(read(whole + last[:-1])) == [0, 1]


def test_an_epoch_that_lacks_records_is_left_out(read):
    short = epoch(1).replace("0  1\n", "0  9\n")
    with pytest.warns(GbasWarning, match="line 8: the epoch before lacks"):
        assert seconds(read(header() + epoch(0) + short + epoch(2))) == [0, 2]


def test_files_in_any_order_or_joined_end_to_end_are_one_recording(read):
    early = header() + epoch(0) + epoch(1)
    late = header(["L1C", "C1C"]) + epoch(2, {"G09": (1e8, 2.5e7)})
    for file in (read(late, early), read(early + late)):
        np.testing.assert_equal(file.observations.code_m[1:], [[2e7 + 1, np.nan], [np.nan, 2.5e7]])


def test_repeated_epochs_are_left_out_and_backward_ones_sorted_in(read):
    with pytest.warns(GbasWarning, match="left out: 1"):
        file = read(header() + epoch(0) + epoch(2), header() + epoch(2) + epoch(1) + epoch(3))
    assert seconds(file) == [0, 1, 2, 3]


def test_line_endings_and_trailing_blanks_make_no_difference(read):
    text = header() + epoch(0) + epoch(1, {"G05": (2e7,)})
    expected = read(text).observations
    for ending in ("\r\n", "\r", " " * 90 + "\n"):
        got = read(text.replace("\n", ending)).observations
        np.testing.assert_equal([got.code_m, got.carrier_m], [expected.code_m, expected.carrier_m])


def test_block_boundaries_fall_anywhere_and_a_stream_can_be_read_twice(tmp_path, monkeypatch):
    path = tmp_path / "a.rnx"
    path.write_text(
        header() + "".join(epoch(n) + event(labelled("", "COMMENT") * (n % 3)) for n in range(30))
    )
    monkeypatch.setattr(rinex_body, "_SCAN_LINES", 3)
    for size in (97, 128, 1000):
        monkeypatch.setattr(packing, "BLOCK_BYTES", size)
        stream = ObservationStream(path)
        for _ in range(2):
            codes_m = np.concatenate([chunk.code_m for chunk in stream]).ravel()
            assert (codes_m - 2e7).tolist() == list(range(30))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a RINEX file"),
        (navigation_header(), "holds navigation data"),
        (header(version=5), "version 5"),
        (header()[:-10], "no END OF HEADER"),
        (header(), "no whole epoch"),
        (header(["C2W"]), "no GPS code range on L1"),
        (header().replace("G    2", "G    3"), "3 observation types are declared"),
        (header(["C1C"], labelled(f"{'MSK':>51}", "TIME OF FIRST OBS")), "unknown time system"),
        (header(["C1C"], labelled("nan", "ANTENNA: DELTA H/E/N")), "line 3: cannot read a number"),
        (header() + epoch(0) + epoch(1).replace("2000", "2O00"), "line 7: damaged record"),
        (header() + epoch(0).replace("G05  ", "GO5  "), "line 5: damaged record"),
        (header() + epoch(0, date="2021 02 2x 00 00"), "line 4: expected an epoch"),
    ],
    ids=lambda value: value if 0 < len(value) < 40 else "",
)
def test_a_bad_file_is_refused_with_its_cause(read, text, message):
    with pytest.raises(GbasError, match=rf"0\.rnx: .*{message}"):
        read(text)


def test_input_past_a_limit_is_refused(read, monkeypatch):
    warnings.simplefilter("ignore")
    with pytest.raises(GbasError, match="limit of 4 MiB"):
        read(header() + "x" * 6 * 2**20)
    with pytest.raises(GbasError, match="10000 lines in a row"):
        read(header() + "\n" * 20_000)
    with pytest.raises(GbasError, match="1000 epochs lack records"):
        read(header() + epoch(0).splitlines(keepends=True)[0] * 1100)
    monkeypatch.setattr(rinex_obs, "MAX_EPOCHS_AT_ONCE", 1)
    with pytest.raises(GbasError, match="use ObservationStream"):
        read(header() + epoch(0) + epoch(1))
