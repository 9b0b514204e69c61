import numpy as np
import pytest

from tests.ground.site import (
    ANTENNAS_ENU_M,
    START_S,
    elevation_deg,
    entries,
    frames,
    last_frame,
    measured,
    new_station,
    on_first,
    record_of,
    sky,
)

LONG_S = np.arange(0.0, 400.0)
BRIEF_S = np.arange(0.0, 10.0, 0.5)


def invalid(frame):
    """The sets in which G01 is marked."""
    keys = {"long": "m", "short": "d_m", "dfree": "m", "ifree": "m"}
    return [n for n, key in keys.items() if entries(frame, n)[1][f"sigma_pr_gnd_{key}"] is None]


def diverging(rate_mps, until_s=np.inf):
    observations = measured(LONG_S)
    observations.rows["code_m"][:, 0] += rate_mps * np.minimum(LONG_S, until_s)
    return [observations]


def under_gradient(gradient, elapsed_s=BRIEF_S):
    """G01's delay grows eastward by `gradient`, which may change with time."""
    east_m = [east_m for east_m, _, _ in ANTENNAS_ENU_M]
    slope = np.broadcast_to(gradient, elapsed_s.shape)
    return [measured(elapsed_s, n, iono_m=on_first(slope * east_m[n])) for n in range(4)]


@pytest.mark.parametrize(("share", "marked"), [(0.99, []), (1.01, ["long", "short"])])
@pytest.mark.parametrize("sign", [1, -1])
def test_ccd_trips_just_over_pullens_threshold_and_not_just_under(share, marked, sign):
    assert invalid(last_frame(new_station().run(diverging(sign * share * 0.04078)))) == marked


@pytest.mark.parametrize("receivers", [1, 2, 4])
def test_the_ccd_threshold_rises_for_few_receivers_and_low_satellites(receivers):
    station = new_station(receivers)
    station.run(under_gradient(0.0)[:receivers])
    assert elevation_deg(sky()[-1]) < 24.0 < 65.0 < elevation_deg(sky()[0])
    highest, lowest = (record_of(station, "ccd", sky()[n].satellite).threshold for n in (0, -1))
    assert (highest, lowest) == pytest.approx((0.04078, 0.04078 * (4 / receivers) ** 0.5))


def test_ccd_follows_the_step_response_of_two_25_s_filters():
    """1 - (1 + t / 25) exp(-t / 25) reaches 0.4078 at 35 s; sampling at 1 Hz takes a second off."""
    station = new_station()
    station.run(diverging(0.1))
    assert record_of(station, "ccd").first_alarm_s - START_S == pytest.approx(35.0, abs=1.5)
    assert [each.satellite for each in station.monitors if each.alarms] == ["G01"]


def test_a_satellite_comes_back_when_the_hold_has_passed():
    station = new_station(monitor_hold_s=100.0)
    sent = frames(station.run(diverging(0.1, until_s=60.0)))
    marked_s = [at_s for at_s, frame in sent.items() if invalid(frame)]
    assert len(marked_s) == record_of(station, "ccd").alarms + 100
    assert not invalid(sent[LONG_S[-1]])


def test_without_exclusion_a_monitor_only_reports():
    station = new_station(exclusion=False)
    assert invalid(last_frame(station.run(diverging(0.1)))) == []
    assert record_of(station, "ccd").value == pytest.approx(0.1, rel=1e-3)


@pytest.mark.parametrize(("share", "marked"), [(0.97, []), (1.03, ["long", "short"])])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_gradient_monitor_trips_just_over_its_threshold_and_not_just_under(share, marked, sign):
    station = new_station(4)
    frame = last_frame(station.run(under_gradient(sign * share * 92.5e-6)))
    assert invalid(frame) == marked
    assert record_of(station, "gradient").value == pytest.approx(share * 92.5e-6, abs=1.5e-6)
    assert record_of(station, "gradient", "G02").value < 1.5e-6


def test_a_gradient_is_followed_past_whole_cycles():
    """At 634 mm/km the baselines hold one whole cycle, which alone would look like none."""
    elapsed_s = np.arange(0.0, 40.0, 0.5)
    station = new_station(4)
    station.run(under_gradient(634e-6 * np.minimum(elapsed_s / 20.0, 1.0), elapsed_s))
    assert record_of(station, "gradient").value == pytest.approx(634e-6, rel=0.01)


def test_a_whole_cycle_slip_is_no_gradient_though_it_looks_like_an_ionosphere_rate():
    observations, station = under_gradient(0.0), new_station(4)
    observations[1].rows["carrier_m"][10:, 0] += 0.190293673
    assert invalid(last_frame(station.run(observations))) == ["dfree"]


def test_antennas_too_close_together_have_no_gradient_monitor():
    places_m = ((0.0, 0.0, 0.0), (150.0, 0.0, 0.0))
    station = new_station(antennas_enu_m=places_m)
    station.run([measured(BRIEF_S, n, enu_m=place) for n, place in enumerate(places_m)])
    assert {each.monitor for each in station.monitors} == {"ccd", "iono_rate", "b_value"}


@pytest.mark.parametrize(("share", "marked"), [(0.95, []), (1.05, ["dfree"])])
def test_the_ionosphere_rate_marks_only_dfree_just_over_konnos_threshold(share, marked):
    elapsed_s = np.arange(0.0, 60.0, 0.5)
    el = elevation_deg(sky()[0], 60.0)
    sigma_mps = 1.56 * (
        2.00e-11 * el**4 - 7.29e-9 * el**3 + 9.75e-7 * el**2 - 5.99e-5 * el + 1.59e-3
    )
    observations = measured(elapsed_s, iono_m=on_first(share * 6 * sigma_mps * elapsed_s))
    assert invalid(last_frame(new_station().run([observations]))) == marked
