"""Replay of simulated recordings, whose rates, gaps and positions can be chosen."""

import re
import tracemalloc

import attrs
import numpy as np
import pytest

from gbas_air.errors import GbasError
from gbas_air.formats.rinex.navigation import read_ephemerides
from gbas_air.formats.rinex.writing import write_ephemerides, write_observations
from gbas_air.formats.tables.truth import Truth
from gbas_air.runs.replay.replaying import replay
from gbas_air.sim.radio_faults import VdbLoss
from gbas_air.sim.range_faults import ClockRamp, Divergence, ReferenceBias
from tests.runs.replay.recordings import Field

SECONDS = np.arange(300.0)


@pytest.fixture
def field(tmp_path):
    return Field(tmp_path)


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    return Field(tmp_path_factory.mktemp("pair")).pair(SECONDS)


def notes(run):
    return "\n".join(run.summary["notes"])


def assert_sound(run, epochs):
    summary = run.summary
    assert summary["epochs"] == summary["valid_epochs"] == epochs
    assert summary["errors"]["over_bound"] == 0
    assert summary["errors"]["vertical_95_m"] < 2.0


@pytest.mark.parametrize(
    ("rover_s", "base_s"),
    [
        pytest.param(np.arange(0, 60, 0.05), np.arange(0, 60, 0.05), id="20 Hz"),
        pytest.param(np.arange(0, 60, 0.05), np.arange(61.0), id="20 Hz on 1 Hz"),
        pytest.param(np.arange(0, 1800, 30), np.arange(0, 1800, 30), id="30 s"),
        pytest.param(np.arange(900.0), np.arange(0, 901, 30), id="1 Hz on 30 s"),
        pytest.param(np.arange(0, 900, 30), np.arange(900.0), id="30 s on 1 Hz"),
        pytest.param(SECONDS + 0.004, SECONDS - 0.003, id="tags milliseconds apart"),
        pytest.param(SECONDS + 0.44, SECONDS + 0.1, id="tags off the second"),
    ],
)
def test_every_epoch_is_solved_at_any_rate_and_tag(field, rover_s, base_s):
    assert_sound(field.replay(rover_s, base_s), len(rover_s))


def test_a_gap_in_the_rover_restarts_its_filters_and_loses_no_epoch(field):
    run = field.replay(np.r_[SECONDS[:100], SECONDS[200:]], SECONDS)
    assert_sound(run, 200)
    assert np.nanmax(run.table.satellites.smoothing_age_s[99:101], axis=1).tolist() == [99.0, 0.0]


def test_a_gap_in_the_base_is_flagged_after_the_time_out(field):
    run = field.replay(SECONDS, np.r_[SECONDS[:100], SECONDS[200:]])
    assert np.flatnonzero(~run.table.valid).tolist() == list(range(107, 200))
    assert run.summary["flags"]["corrections_timeout"] == 93


def test_a_base_that_covers_only_a_part_is_named(field):
    run = field.replay(SECONDS, SECONDS[100:])
    assert run.summary["valid_epochs"] == 200
    assert "base.obs covers only" in notes(run)


@pytest.mark.parametrize("shift_s", [-400.0, 400.0, -90_000.0])
def test_a_base_of_another_time_is_refused_and_nothing_is_written(field, tmp_path, shift_s):
    with pytest.raises(GbasError, match=r"base\.obs and .*rover\.obs do not overlap in time"):
        field.replay(SECONDS, SECONDS + shift_s, out=tmp_path / "out")
    assert not list((tmp_path / "out").iterdir())


def test_navigation_data_or_a_truth_of_another_time_is_refused(field, pair):
    with pytest.raises(GbasError, match=r"late\.nav and .* do not overlap"):
        replay(**pair | {"nav": field.write_nav(90_000.0, 90_001.0, "late.nav")})
    truth = Truth(np.tile(field.position_m(0), (2, 1)), field.world.zero_s + np.array([900.0, 901]))
    with pytest.raises(GbasError, match="truth and the rover do not overlap"):
        replay(**pair | {"truth": truth})


@pytest.mark.parametrize("service", ["gast-d", "hybrid"])
def test_its_own_log_replays_to_the_same_files(pair, tmp_path, service):
    replay(**pair, service=service, out=tmp_path / "first")
    from_log = {role: pair[role] for role in ("rover", "nav", "truth")}
    replay(**from_log, vdb=tmp_path / "first/vdb.log", service=service, out=tmp_path / "second")
    for name in ("epochs.csv", "satellites.csv", "vdb.log"):
        assert (tmp_path / "first" / name).read_bytes() == (tmp_path / "second" / name).read_bytes()
    with pytest.raises(GbasError, match="would be overwritten"):
        replay(**from_log, vdb=tmp_path / "first/vdb.log", out=tmp_path / "first")


def test_recordings_split_over_files_give_the_same_as_whole_ones(pair, tmp_path):
    split = dict(pair)
    for role, cuts in (("rover", (0, 70, 300)), ("base", (0, 31, 200, 300))):
        header, *epochs = re.split(r"(?m)^(?=>)", pair[role].read_text())
        split[role] = [tmp_path / f"{role}{cut}.obs" for cut in cuts[:-1]]
        for path, first, last in zip(split[role], cuts, cuts[1:], strict=False):
            path.write_text(header + "".join(epochs[first:last]))
        split[role].reverse()
    joined, whole = replay(**split).table, replay(**pair).table
    assert (joined.x_m.tolist(), joined.vpl_m.tolist()) == (
        whole.x_m.tolist(),
        whole.vpl_m.tolist(),
    )


def test_four_bases_make_one_station_with_b_values_and_a_gradient_monitor(field, pair):
    bases = [field.write(f"base{n}.obs", n, SECONDS + 0.001 * n) for n in range(1, 5)]
    places_m = [field.position_m(n) for n in range(1, 5)]
    run = replay(**pair | {"base": bases, "base_ecef_m": places_m})
    assert_sound(run, 300)
    assert np.isfinite(run.table.vpl_h1_m).all()
    seen = {(each["monitor"], each["alarms"]) for each in run.summary["ground_monitors"]}
    assert seen == {("ccd", 0), ("gradient", 0), ("b_value", 0)}
    with pytest.raises(GbasError, match="one X Y Z for each"):
        replay(**pair | {"base": bases})
    with pytest.raises(GbasError, match="the limit is 4"):
        replay(**pair | {"base": [*bases, pair["rover"]]})


@pytest.mark.parametrize("offset_m", [(30.0, 0.0, 0.0), (0.0, 30.0, 0.0), (500.0, 2e4, -900.0)])
def test_a_wrong_base_position_is_found_without_a_truth(pair, offset_m):
    run = replay(**pair | {"base_ecef_m": pair["base_ecef_m"] + offset_m, "truth": None})
    assert "The base position looks wrong" in notes(run)
    fix_m = run.summary["bases"][0]["own_fix"]["position_m"]
    assert fix_m == pytest.approx(pair["base_ecef_m"], abs=6.0)


def test_a_wrong_station_position_shows_in_a_log_too(pair, tmp_path):
    replay(**pair | {"base_ecef_m": pair["base_ecef_m"] + (0.0, 30.0, 0.0)}, out=tmp_path)
    run = replay(pair["rover"], pair["nav"], vdb=tmp_path / "vdb.log")
    assert "the station's position is probably wrong" in notes(run)


def test_a_sound_recording_draws_no_remark(pair):
    assert notes(replay(**pair)) == "Rover signals: C1C/L1C. Base: C1C/L1C."


def test_each_sigma_scale_widens_the_bounds(pair):
    plain, rover, base = (
        replay(**pair, **scale).table.vpl_m[-1]
        for scale in ({}, {"sigma_scale": 5.0}, {"base_sigma_scale": 5.0})
    )
    assert min(rover, base) > 2.0 * plain


def test_an_approach_in_the_settings_gives_guidance(pair, tmp_path):
    (path := tmp_path / "replay.toml").write_text(
        'version = 1\n[Receiver]\nService = "gast-d"\n[approach]\nrpds = 7\n'
    )
    run = replay(**pair, settings=path)
    assert run.summary["receiver"]["channel"] == 20004 + 7 * 411
    assert np.isfinite(run.table.lateral_ddm).all()
    assert "gast-d" in run.summary["services"]


def test_a_limit_that_the_user_sets_is_not_widened(field):
    settings = {"receiver": {"positioning_timeout_s": 7.5}}
    run = field.replay(SECONDS[:60], SECONDS[::30], settings=settings)
    assert run.summary["valid_epochs"] == 16


def test_faults_strike_the_base_the_rover_and_the_broadcast(pair):
    faults = [
        Divergence(start_s=100.0, satellite="lowest", rate_mps=0.2),
        ClockRamp(start_s=250.0, at="aircraft", rate_mps=0.4),
        VdbLoss(start_s=20.0, duration_s=20.0),
    ]
    run = replay(**pair, faults=faults)
    assert f"CCD monitor caught {run.summary['faults'][0]['satellite']}" in notes(run)
    assert run.summary["exclusions"]["residual"] > 0
    assert run.summary["flags"]["corrections_timeout"] == 13


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"base": ()}, "either base recordings"),
        ({"vdb": "vdb.log"}, "either base recordings"),
        ({"base": (), "vdb": "vdb.log"}, "takes no base position"),
        ({"sigma_scale": float("nan")}, "sigma_scale must be"),
        ({"latency_s": 2.0}, "latency_s must be"),
        ({"base_ecef_m": (43.6, 1.3, 200.0)}, "not on the Earth's surface"),
        ({"service": "ifree", "second_band": "L2"}, "holds no GPS L2"),
        ({"settings": {"reciever": {}}}, "did you mean 'receiver'"),
        ({"settings": {"station": {"mask": 5}}}, "did you mean 'mask_deg'"),
        ({"settings": {"version": 2}}, "version 2"),
        ({"faults": [ReferenceBias(at="reference-2")]}, "has only 1"),
    ],
)
def test_bad_arguments_are_refused_by_name(pair, changes, message):
    with pytest.raises(GbasError, match=message):
        replay(**pair | changes)


def test_a_fault_at_the_station_cannot_be_put_into_a_log(pair, tmp_path):
    replay(**pair, out=tmp_path)
    with pytest.raises(GbasError, match="already in the log"):
        replay(pair["rover"], pair["nav"], vdb=tmp_path / "vdb.log", faults=[Divergence()])


def test_memory_does_not_grow_with_a_base_that_runs_on_while_the_rover_is_silent(field):
    def peak_bytes(length_s):
        pair = field.pair(np.r_[SECONDS[:10], length_s + SECONDS[:10]], np.arange(length_s + 10))
        tracemalloc.start()
        try:
            assert replay(**pair).summary["valid_epochs"] == 20
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    replay(**field.pair(SECONDS[:5]))  # loads the kernels
    assert peak_bytes(14_000.0) < 1.15 * peak_bytes(7000.0)


@pytest.mark.parametrize("iod_step", [0, 1])
def test_a_satellite_is_dropped_when_it_begins_to_send_unhealthy(field, pair, iod_step):
    sets, zero_s = read_ephemerides(pair["nav"]), field.world.zero_s
    name = next(each.satellite for each in replay(**pair).table[0].satellites if each.used)
    own = min(
        (each for each in sets if each.satellite == name), key=lambda e: abs(e.toe_s - zero_s)
    )
    iods = dict.fromkeys(("iode", "iodc"), own.iode + 100 * iod_step)
    sets = [each for each in sets if each.satellite != name]
    sets.append(attrs.evolve(own, transmitted_s=zero_s - 600.0))
    sets.append(attrs.evolve(own, health=63, transmitted_s=zero_s + 100.0, **iods))
    write_ephemerides(nav := field.folder / "sick.nav", sets)
    satellites = replay(**pair | {"nav": nav}).table.satellites
    reasons = satellites.reason[:, satellites.names.index(name)]
    assert (set(reasons[:100]), set(reasons[110:])) == ({"used"}, {"unhealthy"})


def test_an_interval_that_grows_along_the_recording_loses_no_epoch(field):
    elapsed_s = np.r_[SECONDS, np.arange(300.0, 900.0, 30.0)]
    run = field.replay(elapsed_s)
    assert_sound(run, len(elapsed_s))
    assert np.nanmax(run.table.satellites.smoothing_age_s[-1]) == elapsed_s[-1]


def test_a_recording_without_carriers_is_said_to_be_unsmoothed(field, pair):
    rover = field.measured(0, SECONDS[:20])
    rover.rows["carrier_m"] = np.nan
    write_observations(path := field.folder / "code.obs", rover, field.position_m(0))
    assert re.search("Nothing is smoothed on L1.*is empty", notes(replay(**pair | {"rover": path})))
