"""Scenario files as people write and save them."""

from pathlib import Path

import attrs
import pytest

from gbas_air.errors import GbasError
from gbas_air.runs.fly.flying import fly, simulate
from gbas_air.sim.faults import KINDS, read_faults
from gbas_air.sim.range_faults import ClockRamp
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.scenario_file import built_in_scenarios, load_scenario, scenario_toml

SAMPLE = Path(__file__).parents[1] / "fixtures" / "v1" / "scenario.toml"


@pytest.fixture
def load(tmp_path):
    def loaded(text, encoding="utf-8"):
        (tmp_path / "mine.toml").write_bytes(text.encode(encoding))
        return load_scenario(tmp_path / "mine.toml")

    return loaded


def test_a_version_1_scenario_still_flies():
    run = fly(SAMPLE)
    assert run.title == "Zürich 28, hybrid"
    assert run.table.course_deg[0] == pytest.approx(276, abs=0.001)
    assert run.table.glide_path_deg[0] == pytest.approx(3.3)
    assert [fault["kind"] for fault in run.summary["faults"]] == ["iono-front", "vdb-loss"]


def test_the_least_file_is_the_default_scenario(load):
    assert load("version = 2") == Scenario(name="mine")
    assert Scenario().receiver.channel == 21237


def test_every_kind_of_fault_has_a_built_in_scenario():
    for kind in KINDS:
        assert [fault.kind for fault in load_scenario(kind).faults] == [kind]


@pytest.mark.parametrize("name", [*built_in_scenarios(), SAMPLE], ids=lambda name: Path(name).stem)
def test_a_written_scenario_reads_back_exactly(load, name):
    scenario = load_scenario(name)
    assert load(scenario_toml(scenario)) == scenario


def test_text_survives_the_round_trip(load):
    scenario = Scenario(name='a "b" \\ <c>\n[[faults]]', description="°é")
    assert load(scenario_toml(scenario)) == scenario


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends_make_no_difference(load, encoding, line_end):
    text = SAMPLE.read_text("utf-8").replace("\n", line_end)
    assert load(text, encoding) == load_scenario(SAMPLE)


def test_letter_case_and_hyphens_make_no_difference(load):
    loud = '[Receiver]\nService="GAST_C"\n[APPROACH]\nCourse-Deg=90\n[[Faults]]\nKIND="Clock_Ramp"'
    calm = '[receiver]\nservice="gast-c"\n[approach]\ncourse_deg=90\n[faults]\nkind="clock-ramp"'
    assert load(loud) == load(calm)
    assert load_scenario("Iono_Front") == load_scenario("iono-front")


def test_a_dual_frequency_setting_at_one_end_holds_for_both(load):
    scenario = load('[receiver]\nsecond_band = "L2"\n[station]\ndual_smoothing_s = 30')
    assert (scenario.station.second_band, scenario.receiver.dual_smoothing_s) == ("L2", 30)


def test_the_channel_follows_the_approach(load):
    assert load("[approach]\nrpds = 5").receiver.channel == 20000 + 411 * 5 + 4
    moved = Scenario().with_approach(attrs.evolve(Scenario().approach, rpds=48))
    assert fly(moved).table.valid.all()


def test_a_sky_file_is_found_beside_the_scenario(load, tmp_path):
    scenario = load("[sky]\nalmanac = 'orbits\\week.alm'")
    with pytest.raises(GbasError, match=f"{tmp_path}/orbits/week.alm: cannot read it"):
        simulate(scenario)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it is empty"),
        ("version = 3", "has version 3; this release reads versions 1 to 2"),
        ("[flihgt]", "did you mean 'flight'"),
        ("[flight]\nspeed = 70", "flight: unknown key 'speed'; did you mean 'speed_mps'"),
        ("[flight]\nspeed_mps = 70,5", "not valid TOML.*line 2"),
        ("[flight]\nspeed_mps = '70'", "speed_mps: expected a number"),
        ("[flight]\nspeed_mps = nan", "speed_mps must be from 0 to 350"),
        ("[flight]\ninterval_s = 0.3", "interval_s must divide 0.5"),
        ("[flight]\nduration_s = 1e6", "the limit is 200000"),
        ("[flight]\nduration_s = 1e4", "starts 721 km out"),
        ("receiver = 3", "receiver: expected a table"),
        ("seed = -1", "seed must be"),
        ("seed = 1\nSEED = 2", "'seed' is given twice"),
        ("[sky]\ntow_s = 0.3", "whole or half second"),
        ("[sky]\nalmanac = 'a'\nnavigation = 'b'", "not both"),
        ("[approach]\ncourse = 90", "did you mean 'course_deg'"),
        ("[approach]\nltp_latitude_deg = 50", "needs course_deg"),
        ("[approach]\ncourse_deg = 9\ndelta_fpap_latitude_deg = 0.02", "not both"),
        ("[approach]\nrpds = 48", "both 48"),
        ("[[other_approaches]]\nrunway = '33'", "two approaches of GBAS have the rpds 3"),
        ("[[other_approaches]]\ncourse = 1", "other_approaches 1: .*'course_deg'"),
        ("[[other_airports]]\ngbas_id = 'ZRH'", "other_airports 1: .*'frequency_mhz' is missing"),
        ("[station]\nfrequency_mhz = 110.01", "not a 25 kHz step"),
        ("[flight]\ncircuits = [21238]", "has no channel 21238; choose from 21237"),
        ("[flight]\ncircuits = [21237]\nspeed_mps = 0", "in circuits, speed_mps must be"),
        ("[receiver]\nsecond_band = 'L2'\n[station]\nsecond_band = 'L5'", "same second_band"),
        ("[[faults]]\nstart_s = 1", "fault 1: key 'kind' is missing"),
        ("[[faults]]\nkind = 'iono-frnt'", "did you mean 'iono-front'"),
        (
            "[[faults]]\nkind = 'vdb-loss'\n[[faults]]\nkind = 'divergence'\nrate = 1",
            "fault 2: .*'rate_mps'",
        ),
        ("[[faults]]\nkind = 'divergence'\nsatellite = 'R05'", "nor one of highest"),
        ("[[faults]]\nkind = 'vdb-loss'\n" * 65, "the limit is 64"),
        ("#" * 2**20 + "\nversion = 1", "larger than the limit"),
    ],
    ids=lambda text: text[:24],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(load, text, message):
    with pytest.raises(GbasError, match=f"mine.toml: .*{message}"):
        load(text)


def test_an_unknown_name_suggests_the_nearest_and_a_missing_file_says_so():
    with pytest.raises(GbasError, match="did you mean 'nominal'"):
        load_scenario("nomnal")
    with pytest.raises(GbasError, match=r"nominal\.toml: cannot read it"):
        load_scenario("nominal.toml")


def test_the_manual_names_every_key_and_built_in_scenario():
    page = (Path(__file__).parents[2] / "docs" / "scenarios.md").read_text("utf-8")
    default = Scenario()
    tables = [
        getattr(default, name)
        for name in ("approach", "site", "sky", "flight", "atmosphere", "errors")
    ]
    kinds = [*map(type, tables), *KINDS.values()]
    names = {*built_in_scenarios(), *(name for kind in kinds for name in attrs.fields_dict(kind))}
    assert not {name for name in names if f"`{name}`" not in page}


def test_faults_are_read_from_a_scenario_or_from_a_file_of_their_own(tmp_path):
    assert read_faults(SAMPLE) == load_scenario(SAMPLE).faults
    (path := tmp_path / "faults.toml").write_text("[[faults]]\nkind = 'clock-ramp'\nstart_s = 4")
    assert read_faults(path) == (ClockRamp(start_s=4),)
    path.write_text("[[fault]]\nkind = 'clock-ramp'")
    with pytest.raises(GbasError, match=r"no \[\[faults\]\] table"):
        read_faults(path)
