"""Procedures written out for a laboratory, and the scoring of what was logged there."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pynmea2
import pytest

from gbas_air.conformance import Allowance, load_procedures
from gbas_air.conformance.bench.export import export
from gbas_air.conformance.bench.logs import Bench
from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats import read_ephemerides, read_observations, read_vdb_log
from tools import reference
from tools.figures import bench

SAMPLE = Path(__file__).parents[1] / "fixtures" / "v1" / "bench"
NAMES = ("ephemeris-change", "positioning-channel", "type-11-timeout")


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bench")
    export([each for each in load_procedures() if each.id in NAMES], folder)
    return folder


@pytest.fixture
def sample(tmp_path):
    """A log in a maker's own columns, units and signs, with its map."""
    return Path(shutil.copytree(SAMPLE, tmp_path / "bench"))


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def score(folder, name="needle-signs"):
    chosen = [each for each in load_procedures() if each.id == name]
    return next(Bench(folder).score(chosen, Allowance()))


def replace(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize("name", NAMES)
def test_ours_passes_from_the_exported_files_by_its_arinc_429_words(exported, name):
    bench.log_words(exported / name)
    result = score(exported, name)
    assert result.status == "passed", result.message


def test_a_generator_with_its_own_orbits_makes_the_exported_ranges(exported):
    folder = exported / "type-11-timeout"
    sets = {each.satellite: vars(each) for each in read_ephemerides(folder / "gps.nav")}
    epoch = list(read_observations(folder / "aircraft.obs").observations)[1000]
    place = rows(folder / "trajectory.csv")[1000]
    antenna_m = np.array([float(place[name]) for name in ("x_m", "y_m", "z_m")])
    added = [each for each in rows(folder / "ranges.csv") if each["time_s"] == place["time_s"]]
    clocks_m = []
    for code_m, row in zip(epoch.code_m, added, strict=True):
        flight_s, light_mps = 0.07, 299_792_458.0
        for _ in range(3):
            inputs = {"ephemeris": sets[row["satellite"]], "time_s": epoch.time_s - flight_s}
            at = reference.compute("satellite_state", inputs)
            turned = complex(at["x_m"], at["y_m"]) * np.exp(-7.2921151467e-5j * flight_s)
            flight_s = np.linalg.norm((turned.real, turned.imag, at["z_m"]) - antenna_m) / light_mps
        clocks_m.append(code_m - light_mps * flight_s + at["clock_m"] - float(row["code_m"]))
    assert len(clocks_m) == 9
    assert np.ptp(clocks_m) < 0.003


def test_another_reader_finds_the_same_track_in_the_nmea(exported):
    folder = exported / "type-11-timeout"
    fixes = (folder / "trajectory.nmea").read_text().splitlines()[::2]
    for line, row in list(zip(fixes, rows(folder / "trajectory.csv"), strict=True))[::50]:
        fix = pynmea2.parse(line, check=True)
        angles_deg = float(row["latitude_deg"]), float(row["longitude_deg"])
        assert (fix.latitude, fix.longitude) == pytest.approx(angles_deg, rel=0, abs=2e-9)
        assert fix.altitude == pytest.approx(float(row["height_m"]), abs=1e-3)


def test_another_encoder_makes_the_exported_bursts_of_the_message_blocks(exported):
    folder = exported / "type-11-timeout"
    pairs = zip(rows(folder / "messages.csv"), read_vdb_log(folder / "vdb.log"), strict=True)
    for row, (time_s, burst) in list(pairs)[::199]:
        inputs = {"ssid": int(row["ssid"]), "application_data_octets": row["blocks"]}
        assert reference.compute("encode_burst", inputs)["sync_to_fill_hex"] == burst.hex().upper()
        assert "ABCDEFGH"[round(time_s % 0.5 * 16)] == row["slot"]


def test_an_export_does_not_replace_someone_elses_readme(tmp_path):
    (tmp_path / "README.md").write_text("Mine")
    with pytest.raises(GbasError, match="would be lost"):
        export(load_procedures(["needle-signs"]), tmp_path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["Mine"]


def test_the_version_1_sample_passes_and_fails_with_a_sign_turned(sample):
    assert score(sample).status == "passed"
    replace(sample / "columns.toml", "sign = -1", "sign = 1")
    assert {each.field for each in score(sample).mismatches} == {"vertical_ddm"}


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("columns.toml", "lateral_ddm", "lateral_dmm", "did you mean 'lateral_ddm'"),
        ("columns.toml", '"LOC"', '"LOK"', "no column 'LOK'"),
        ("columns.toml", '"ms"', '"s"', "give the time's unit"),
        ("columns.toml", '"uA"', '"ft"', "unknown unit"),
        ("columns.toml", "version = 1", "version = 2", "this release reads 1"),
        ("needle-signs/log.csv", "209805000", "#REF!", "line 7: .*not a number"),
        ("needle-signs/log.csv", "NORMAL", "TEST", "line 2: .*'TEST' means nothing yet"),
        ("needle-signs/procedure.json", '"edition": 1', '"edition": 9', "another release"),
    ],
)
def test_a_bad_log_or_map_is_refused_and_not_held_against_the_receiver(
    sample, file, old, new, cause
):
    replace(sample / file, old, new)
    with pytest.raises(GbasError, match=cause):
        score(sample)


def test_a_log_that_stops_short_or_is_misnamed_is_not_a_pass(sample):
    log = sample / "needle-signs" / "log.csv"
    shutil.copy(log, sample / "needle-sings.csv")
    log.write_text("".join(log.read_text().splitlines(keepends=True)[:30]))
    with pytest.warns(GbasWarning, match="did you mean 'needle-signs'"):
        assert score(sample).status == "unsupported"


def test_a_word_with_even_parity_is_refused_by_line(tmp_path):
    (tmp_path / "needle-signs.csv").write_text("time_s,bus,word\n500,landing,600000DE\n")
    with pytest.raises(GbasError, match=r"line 2: .*even parity"):
        score(tmp_path)
