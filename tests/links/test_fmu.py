"""The unit as FMPy loads it, through its compiled FMI interface."""

import zipfile
from pathlib import Path

import attrs
import numpy as np
import pytest

from gbas_air import FinalApproach, LiveReceiver, VdbLoss, load_scenario
from gbas_air.errors import GbasError
from gbas_air.links.fmu.building import write_fmu
from tests.links.flights import THRESHOLD, VELOCITY, place

fmpy = pytest.importorskip("fmpy")
validation = pytest.importorskip("fmpy.validation")
pytestmark = pytest.mark.skipif(
    not pytest.importorskip("pythonfmu").FmuBuilder.has_binary(),
    reason="PythonFMU has no binary for this platform",
)

SCENARIO = load_scenario("nominal").with_approach(FinalApproach.from_course(*THRESHOLD, 0.0))
PLACE = ("latitude_deg", "longitude_deg", "height_m")
STEP_S = 0.125
COMPARED = ("lateral_m", "vertical_m", "vertical_ddm", "vpl_m", "lpl_m", "val_m", "d_v_m")


@pytest.fixture(scope="module")
def unit(tmp_path_factory):
    path = tmp_path_factory.mktemp("fmu") / "gls receiver.fmu"
    write_fmu(SCENARIO, path)
    return path


def simulate(path, stop_s, start_values=None, **signals):
    """The test flight, and other inputs as functions of the time."""
    if signals and fmpy.__version__ == "0.3.22":  # the last that takes numpy 2.0
        pytest.skip("this FMPy passes on no discrete input after the start")
    times_s = np.arange(0.0, stop_s + STEP_S, STEP_S)
    columns = dict(zip(PLACE, np.transpose([*map(place, times_s)]), strict=True))
    for number, speed_mps in enumerate(VELOCITY, 1):
        columns[f"velocity_enu_mps[{number}]"] = np.full(len(times_s), speed_mps)
    columns |= {name: signal(times_s) for name, signal in signals.items()}
    table = np.rec.fromarrays([times_s, *columns.values()], names=["time", *columns])
    described = [each.variable for each in fmpy.read_model_description(path).outputs]
    outputs = [each.name for each in described if each.type != "String"]
    return fmpy.simulate_fmu(
        path,
        stop_time=stop_s,
        output_interval=STEP_S,
        input=table,
        start_values=start_values or {},
        output=outputs,
    )


def test_the_command_writes_a_unit_that_fmpy_finds_valid(cli, tmp_path):
    printed = cli(
        "fmu",
        "iono-front",
        "--service",
        "hybrid",
        "--systems",
        "GE",
        "--out",
        "out/unit.fmu",
        "--json",
    ).json
    assert validation.validate_fmu(str(tmp_path / "out/unit.fmu")) == []
    described = fmpy.read_model_description(tmp_path / "out/unit.fmu").modelVariables
    assert [each.name for each in described] == [each["name"] for each in printed["variables"]]
    shown = ["valid", "service", "satellites_used"]
    flown = fmpy.simulate_fmu(tmp_path / "out/unit.fmu", stop_time=1.0, output=shown)
    assert (flown["valid"].all(), set(flown["service"])) == (True, {4})
    assert flown["satellites_used"].min() > 12


def test_it_gives_what_the_library_gives_at_the_same_times(unit):
    flown = simulate(unit, 20.0, {"seed": 4}, **{"fault.vdb_loss": lambda t: (t >= 5) & (t < 15)})
    live = LiveReceiver(SCENARIO, seed=4)
    for row in flown:
        time_s = row["time"]
        output = (live.update if time_s else live.warm_start)(time_s, *place(time_s), VELOCITY)
        if time_s == 5.0 + STEP_S:
            live.add_fault(VdbLoss())
        elif time_s == 15.0 + STEP_S:
            live.remove_faults()
        assert (row["gps_time_s"], row["valid"]) == (output.time_s, output.valid)
        assert row["flag.corrections_timeout"] == ("corrections_timeout" in output.flags)
        # The flight's velocity is level at the threshold, and so 0.07 m/s off here.
        expected = [getattr(output, name) for name in COMPARED]
        assert [row[name] for name in COMPARED] == pytest.approx(expected, abs=0.02, nan_ok=True)
    assert 0 < flown["flag.corrections_timeout"].sum() < len(flown) / 2


def test_a_fault_takes_its_parameters_and_one_that_is_refused_leaves_the_needles(unit):
    def used(satellite):
        values = {"fault.satellite_loss": True, "satellite_loss.satellite": satellite}
        return simulate(unit, 2.0, values)["satellites_used"][[0, -1]].tolist()

    n = LiveReceiver(SCENARIO).warm_start(0.0, *place(0.0), VELOCITY).satellites_used
    assert (used("highest"), used("all"), used("G35")) == ([n, n - 1], [n, 0], [n, n])


def test_a_channel_retunes_and_a_switch_held_true_acts_once(unit):
    tuned = SCENARIO.receiver.channel
    flown = simulate(
        unit, 3.0, channel=lambda t: np.where(t < 2, 0, tuned + 1), reposition=lambda t: t >= 1
    )
    assert flown["output.channel"][[0, -1]].tolist() == [tuned, tuned + 1]
    assert flown["flag.not_tuned"][[0, -1]].tolist() == [False, True]
    # A warm start moves the clock on by one epoch, in place of the step.
    assert flown["gps_time_s"][-1] - flown["gps_time_s"][0] == 3.0 + 0.5 - STEP_S


def test_an_impossible_state_ends_the_run(unit):
    flown = simulate(unit, 2.0, height_m=lambda t: np.where(t < 1.0, 340.0, 1e9))
    assert flown["time"][-1] == 1.0


def test_a_sky_file_travels_in_the_unit_and_is_never_overwritten(tmp_path, shared):
    sky = tmp_path / "day.nav"
    sky.write_bytes(next((shared / "data/geonet_static").glob("*.??n")).read_bytes())
    scenario = attrs.evolve(SCENARIO, sky=attrs.evolve(SCENARIO.sky, navigation=str(sky)))
    with pytest.raises(GbasError, match="would be overwritten"):
        write_fmu(scenario, sky)
    write_fmu(scenario, tmp_path / "unit.fmu")
    zero_s = LiveReceiver(scenario).zero_s
    sky.unlink()
    assert simulate(tmp_path / "unit.fmu", 1.0)["gps_time_s"][0] == zero_s


def test_a_unit_of_version_1_still_runs(unit, tmp_path):
    """Its own resources, with today's copy of the parts that are PythonFMU's."""
    stored = Path(__file__).parents[1] / "fixtures/v1/unit.fmu"
    (old := tmp_path / "old.fmu").write_bytes(stored.read_bytes())
    with zipfile.ZipFile(unit) as new, zipfile.ZipFile(old, "a") as archive:
        for name in new.namelist():
            if name.startswith(("binaries", "resources/pythonfmu")):
                archive.writestr(name, new.read(name))
    flown = simulate(old, 1.0)
    assert (flown["lateral_m"][-1], flown["vertical_m"][-1]) == pytest.approx((30, 10), abs=2)
