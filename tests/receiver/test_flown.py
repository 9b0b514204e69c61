"""Calls and settings whose effect shows only over a simulated approach."""

import attrs
import numpy as np
import pytest

from gbas_air import IonoRamp, Receiver, load_scenario, simulate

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
