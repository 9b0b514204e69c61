"""Calls and settings whose effect shows only over a simulated approach."""

import attrs
import numpy as np
import pytest

from gbas_air import IonoRamp, Receiver, VdbLoss, fly, load_scenario, simulate

QUIET = load_scenario("noise-free")


@pytest.mark.parametrize(("airborne_s", "excluded"), [(299.0, False), (301.0, True)])
def test_the_gast_d_monitors_exclude_only_five_minutes_after_lift_off(airborne_s, excluded):
    flight = simulate(attrs.evolve(QUIET, faults=[IonoRamp()]))
    receiver = Receiver(flight.scenario.with_service("gast-d").receiver)
    receiver.lift_off(flight.recording.observations.time_s[-1] - airborne_s)
    last = receiver.run(flight.recording)[-1]
    assert any(each.preferred_reason in ("dsigma", "ccd") for each in last.satellites) == excluded


def test_strategy_i_without_the_true_bias_puts_it_in_the_position():
    """A bias b on L5 is b / (1 - 1.793) in an IFree range, and only one satellite takes one."""
    errors = attrs.evolve(QUIET.errors, interfrequency_bias_m=1.0)
    flight = simulate(attrs.evolve(QUIET, errors=errors, faults=[IonoRamp(start_s=170)]))
    config = attrs.evolve(flight.scenario.receiver, service="hybrid")
    calibrated, blind = (
        Receiver(attrs.evolve(config, strategy="I", interfrequency_bias_m=bias_m)).run(
            flight.recording
        )[-1]
        for bias_m in (1.0, 0.0)
    )
    assert (blind.service, blind.valid) == ("hybrid", True)
    assert (
        np.linalg.norm(flight.truth_m[-1] - (calibrated.x_m, calibrated.y_m, calibrated.z_m)) < 0.1
    )
    struck = max((each for each in blind.satellites if each.used), key=lambda s: s.elevation_deg)
    moved_m = abs(blind.vertical_m - calibrated.vertical_m)
    assert moved_m == pytest.approx(abs(struck.s_vert) / 0.793, abs=0.01)
    assert moved_m > 0.2


def quietly(faults=(), **settings):
    receiver = attrs.evolve(QUIET.receiver, **settings)
    return fly(attrs.evolve(QUIET, receiver=receiver, faults=faults)).table


@pytest.mark.parametrize("dwell_s", [0, 30])
def test_after_a_loss_gast_d_returns_when_it_has_been_sound_for_the_dwell(dwell_s):
    """Type 1 is back for the epoch at 30 s, and Type 11, in a later slot, for the next."""
    table = quietly([VdbLoss(start_s=20, duration_s=10)], gast_d_dwell_s=dwell_s)
    back = 60 + max(2 * dwell_s, 1)
    assert (table.service[59], set(table.service[back:])) == ("none", {"gast-d"})
    assert table.fallback[61:back] == [("gast_d_dwell",)] * (back - 61)
    assert table.valid[60:].all()


@pytest.mark.parametrize(("silent_s", "dwell_s"), [(30, 0), (10, 30)])
def test_gast_d_that_is_still_lost_at_200_ft_stays_lost(silent_s, dwell_s):
    """200 ft is passed at 167.5 s."""
    table = quietly([VdbLoss(start_s=140, duration_s=silent_s)], gast_d_dwell_s=dwell_s)
    assert (table[-1].service, table[-1].fallback) == ("gast-c", ("no_return_below_200_ft",))


def test_e_ig_grows_with_the_thresholds_distance_and_is_screened_on():
    """The station is 1500 m along the runway and 400 m beside it."""
    table = quietly()
    assert table.e_ig_m == pytest.approx(1.2 + 0.5 * np.hypot(1.5, 0.4), abs=1e-4)
    for axis, slopes in (
        ("vertical", table.satellites.s_vert),
        ("lateral", table.satellites.s_lat),
    ):
        worst_m = table.e_ig_m * np.sort(np.abs(np.nan_to_num(slopes)))[:, -2:].sum(axis=1)
        assert getattr(table, f"iono_error_{axis}_m") == pytest.approx(worst_m)
        limit_m = worst_m.mean()
        screened = quietly(**{f"max_iono_error_{axis}_m": limit_m})
        flagged = ["iono_error_over_limit" in each for each in screened.fallback]
        assert flagged == (worst_m > limit_m).tolist()
        assert set(screened.service[flagged]) == {"gast-c"}
