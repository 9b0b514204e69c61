import gzip
import json

import pytest

from gbas_air.conformance import assert_conforms, load_vectors, run_vector
from gbas_air.conformance.timelines import epochs_of
from gbas_air.errors import GbasError
from gbas_air.formats.rinex.writing import write_ephemerides, write_observations
from gbas_air.gnss.measurements import Observations

AGE_1 = {"G05": {"smoothing_age_s": 1}}


def test_the_version_1_sample_passes(folder):
    assert [run_vector(each).status for each in load_vectors(folder)] == ["passed"] * 3


def test_a_failure_shows_the_vector_epoch_field_expected_got_and_tolerance(changed):
    check = {"G05": {"smoothing_age_s": {"value": 0.25, "tolerance": 0.5}}}
    vector = changed("timeline", expect=[{"from_s": 0, "to_s": 1, "satellites": check}])
    shown = r"no-station: .*\nat 1.000 s, G05.smoothing_age_s: expected 0.25 \+/- 0.5, got 1.0"
    with pytest.raises(AssertionError, match=shown):
        assert_conforms(vector)


@pytest.mark.parametrize(
    ("when", "status"),
    [
        ({"at_s": 1}, "passed"),
        ({"at_s": 1.0009}, "passed"),
        ({"at_s": 0}, "failed"),
        ({"from_s": 0.5, "to_s": 9}, "passed"),
        ({"from_s": 0, "to_s": 1}, "failed"),
        ({"from_s": 0, "by_s": 1}, "passed"),
        ({"from_s": 0, "by_s": 0.9}, "failed"),
    ],
)
def test_an_expectation_holds_at_throughout_or_by_a_time(changed, when, status):
    vector = changed("timeline", expect=[when | {"satellites": AGE_1}])
    assert run_vector(vector).status == status


def test_good_inputs_that_are_refused_fail(changed):
    result = run_vector(changed("computation", inputs={"channel": 5}))
    assert (result.status, "refused: channel must be" in result.message) == ("failed", True)


def test_rows_fall_due_by_time_and_latency_and_keep_their_files_order(changed, folder):
    rows = "time_s,hex\n1400000001,01\n1400000000.4,02\n1400000000,03\n1400000001.6,04\n"
    (folder / "data" / "sample.vdb.csv").write_text(rows)
    for latency_s, heard in ((0, [[3], [1, 2]]), (0.5, [[2, 3], [1]])):
        epochs = list(epochs_of(changed("timeline", latency_s=latency_s)))
        assert [[burst.data[0] for burst in each.vdb] for each in epochs] == heard
        assert [len(each.ephemerides) for each in epochs] == [1, 0]


def test_files_may_be_saved_by_a_spreadsheet_or_compressed(changed, folder):
    text = (folder / "data" / "sample.csv").read_text().replace(",", ";").replace(".", ",")
    saved = ("# a, b, c\n" + text).upper().replace("\n", "\r\n;;;;\r\n").encode("utf-16")
    (folder / "m.csv.gz").write_bytes(gzip.compress(saved))
    first, second = epochs_of(changed("timeline", measurements="m.csv.gz"))
    assert (*first.measurements.code_m, *second.measurements.carrier_m) == (21e6, 21_000_103.0)


def test_bulk_data_may_be_rinex(changed, folder):
    first, _ = epochs_of(changed("timeline"))
    seen = Observations([14e8, 14e8 + 1], ["G05"], [[21e6], [21e6]], [[21e6], [21e6]])
    write_observations(folder / "a.obs", seen, (6.4e6, 0.0, 0.0))
    write_ephemerides(folder / "a.nav", first.ephemerides)
    files = {"measurements": "a.obs", "ephemerides": "a.nav"}
    vector = changed("timeline", **files, expect=[{"at_s": 1, "satellites": AGE_1}])
    assert next(epochs_of(vector)).ephemerides[0].iode == 7
    assert_conforms(vector)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("lost_lock", "lostlock", "line 1: .*did you mean 'lost_lock'"),
        ("carrier_m", "code_m", "line 1: the header must name code_m once"),
        ("21000100.0", "x", "line 3"),
        ("1400000001", "nan", "line 3: 'nan' is not a time"),
        ("1400000001", "1400000000", "listed twice"),
        ("G05", "R05", "line 2: .*not a GPS or Galileo satellite"),
        (".0,0", ".0,2", "line 2: lost_lock"),
        (".0,0", ".0", "line 2: it has 4 cells"),
        (".0,0", ".0,0,7", "line 2: it has 6 cells"),
        ("1400000001", "#REF!", "line 3: .*#REF!"),
        ("1400000001", "#N/A", "line 3: .*#N/A"),
        ("1400000001", "########", "line 3: .*####"),
        ("1400000001,G05", "1400000001,", "line 3: .*names no satellite"),
    ],
)
def test_a_bad_data_file_is_refused_by_line(changed, folder, old, new, cause):
    path = folder / "data" / "sample.csv"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(GbasError, match=f"sample.csv.*{cause}"):
        run_vector(changed("timeline"))


def test_titles_above_a_header_are_passed_over_and_counted_as_lines(changed, folder):
    path = folder / "data" / "sample.csv"
    text = "Bench run; one satellite; L1\n\n" + path.read_text()
    path.write_text(text)
    epochs = list(epochs_of(changed("timeline")))
    assert [each.measurements.time_s for each in epochs] == [14e8, 14e8 + 1]
    path.write_text(text.replace("21000100.0", "x"))
    with pytest.raises(GbasError, match="line 5"):
        run_vector(changed("timeline"))


def test_a_data_file_past_its_limit_is_refused(changed, folder, monkeypatch):
    monkeypatch.setattr("gbas_air.conformance.timelines.MAX_CSV_BYTES", 100)
    with pytest.raises(GbasError, match="larger than the limit"):
        run_vector(changed("timeline"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format_version": 1', '"format_version": 2', "format_version is 2"),
        ('"tolerance"', '"tolerence"', r"\[0\].expect.frequency_mhz: .*did you mean 'tolerance'"),
        ('"inputs"', '"notes": "", "inputs"', "key 'notes'; did you mean 'note'"),
        ("1e-6", "1e999", "not a finite number"),
        ("1e-6", "9" * 400, "too large"),
        ("1e-6", "[" * 40 + "]" * 40, "nested deeper"),
        ('"selector": 3', '"selector": 4, "selector": 3', "given twice"),
        ('"sample-20000"', '"sample-21237"', "already used"),
        ("]}\n]}", "", "not valid JSON"),
        ("]}\n]}", " " * 2**24, "larger than the limit"),
    ],
    ids=range(10),
)
def test_a_bad_vector_file_is_refused_by_cause(folder, old, new, cause):
    path = folder / "sample.vectors.json"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(GbasError, match=f"sample.vectors.json: .*{cause}"):
        load_vectors(folder)


def test_a_vector_file_may_be_in_any_usual_encoding(folder):
    path = folder / "sample.vectors.json"
    path.write_text(json.dumps(json.loads(path.read_text()), indent=1), "utf-16", newline="\r\n")
    assert len(load_vectors(path)) == 3


def test_vectors_are_chosen_by_id_or_rule_and_a_miss_is_an_error(folder, tmp_path):
    assert list(map(str, load_vectors(folder, ["*-20000", "STATION-selection"]))) == [
        "sample-20000",
        "no-station",
    ]
    with pytest.raises(GbasError, match="did you mean 'no-station'"):
        load_vectors(folder, ["no-staton"])
    with pytest.raises(GbasError, match="holds no"):
        load_vectors(folder / "data")


def test_a_retune_comes_before_its_epoch_and_no_burst_crosses_it(folder, changed):
    rows = "".join(f"{1400000000 + t},{n:02X},108.1\n" for n, t in enumerate((0, 0.2, 0.5, 0.9)))
    (folder / "data" / "sample.vdb.csv").write_text(f"time_s,hex,frequency_mhz\n{rows}")
    retunes = [{"at_s": 0.5, "channel": 21648}]
    expect = [{"at_s": t, "outputs": {"channel": n}} for t, n in enumerate((21237, 21648))]
    for latency_s, early in ((0, [0]), (1, [0, 1])):
        vector = changed("timeline", retunes=retunes, latency_s=latency_s, expect=expect)
        first, second = epochs_of(vector)
        assert [[burst.data[0] for burst in e.vdb] for e in (first, second)] == [early, [2, 3]]
        assert (first.channels, second.channels, second.vdb[0].frequency_mhz) == (
            [],
            [21648],
            108.1,
        )
        assert run_vector(vector).status == "passed"
