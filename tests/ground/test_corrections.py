import math

import attrs
import numpy as np
import pytest

from gbas_air.gnss.ephemeris import as_records
from gbas_air.gnss.signals import LIGHT_MPS, iono_ratio
from gbas_air.vdb.ephemeris_crc import ephemeris_crc
from tests.ground.site import (
    column,
    elevation_deg,
    entries,
    frames,
    last_frame,
    measured,
    messages,
    new_station,
    on_first,
    sky,
)

HALF_STEP_M = 0.0051
DELAYS_M = np.linspace(2.0, 11.0, len(sky()))
BRIEF_S = np.arange(0.0, 5.0, 0.5)
SETTLED_S = np.arange(0.0, 900.0, 3.0)


def four(elapsed_s=BRIEF_S):
    return [measured(elapsed_s, antenna, iono_m=DELAYS_M) for antenna in range(4)]


@pytest.mark.parametrize("receivers", [1, 2, 3, 4])
def test_a_correction_undoes_the_delay_less_its_mean_whatever_the_clocks(receivers):
    frame = last_frame(new_station(receivers).run(four()[:receivers]))
    assert column(frame, "prc_m") == pytest.approx(DELAYS_M.mean() - DELAYS_M, abs=HALF_STEP_M)
    assert column(frame, "rrc_m_per_s") == pytest.approx(0.0, abs=0.0011)
    assert entries(frame)[1]["b_m"] == [0.0] * receivers + [None] * (4 - receivers)


@pytest.mark.parametrize(
    ("name", "share"),
    [("short", 1.0), ("dfree", 1.0), ("ifree", 0.0), ("dfree2", iono_ratio("L5"))],
)
def test_every_set_keeps_the_clock_reference_of_type_1(name, share):
    frame = last_frame(new_station(4, dfree_on_second_band=name == "dfree2").run(four()))
    expected_m = DELAYS_M.mean() - share * DELAYS_M
    assert column(frame, "prc_m", name) == pytest.approx(expected_m, abs=HALF_STEP_M)


@pytest.mark.parametrize(("name", "lag_s"), [("long", 97.0), ("short", 27.0), ("dfree", 0.0)])
def test_a_growing_delay_shows_in_the_rate_and_lags_by_twice_the_filter(name, lag_s):
    """The lag of a filter with weight dt / tau is tau - dt, and code and carrier part twice."""
    observations = measured(SETTLED_S, iono_m=on_first(0.01 * SETTLED_S))
    frame = last_frame(new_station(exclusion=False).run([observations]))
    prc_m, rrc_mps = column(frame, "prc_m", name), column(frame, "rrc_m_per_s", name)
    assert prc_m[1] - prc_m[0] == pytest.approx(0.01 * (SETTLED_S[-1] - 2 * lag_s), abs=0.011)
    assert rrc_mps[1] - rrc_mps[0] == pytest.approx(0.01, abs=0.0011)


def test_an_error_in_one_receiver_gives_it_a_b_value_of_a_quarter():
    observations, count = four(), len(sky())
    observations[2].rows["code_m"][:, 0] += 4.0
    frame = last_frame(new_station(4).run(observations))
    error_m = -4.0 * (1 - 1 / count)  # the rest goes into that receiver's clock
    expected_m = [-error_m / 12, -error_m / 12, error_m / 4, -error_m / 12]
    assert entries(frame)[1]["b_m"] == pytest.approx(expected_m, abs=0.0251)


def test_a_receiver_whose_b_value_does_not_fit_is_left_out_and_leaves_no_trace():
    observations = four()
    observations[2].rows["code_m"][:, 0] += 60.0
    frame = last_frame(new_station(4).run(observations))
    assert entries(frame)[1]["b_m"] == [0.0, 0.0, None, 0.0]
    for name in ("long", "short", "dfree"):
        assert np.diff(column(frame, "prc_m", name)) == pytest.approx(-np.diff(DELAYS_M), abs=0.011)


def test_two_receivers_that_disagree_give_no_correction():
    observations = four()[:2]
    observations[1].rows["code_m"][:, 0] += 60.0
    frame = last_frame(new_station(2).run(observations))
    assert entries(frame)[1]["sigma_pr_gnd_m"] is None
    assert 1 not in entries(frame, "dfree")  # where an invalid sigma would mean the ionosphere


def test_a_bias_between_one_receivers_bands_stays_out_of_the_b_values():
    observations = four()
    observations[1].rows["code2_m"] += 3.0
    frame = last_frame(new_station(4).run(observations))
    assert column(frame, "b_m", "ifree") == pytest.approx(0.0)


def test_a_satellite_far_out_of_range_is_marked_and_spares_the_others():
    observations = measured(BRIEF_S, iono_m=DELAYS_M)
    observations.rows["code_m"][:, 0] += 50_000.0
    frame = last_frame(new_station().run([observations]))
    assert entries(frame)[1]["sigma_pr_gnd_m"] is None
    assert column(frame, "prc_m")[1:] == pytest.approx(DELAYS_M[1:].mean() - DELAYS_M[1:], abs=0.01)


def test_a_rising_satellite_puts_no_spike_in_the_rates():
    observations = measured(BRIEF_S, iono_m=DELAYS_M)
    observations.rows["code_m"][:5, -1] = math.nan
    sent = frames(new_station().run([observations]))
    assert abs(entries(sent[2.5])[1]["prc_m"] - entries(sent[2.0])[1]["prc_m"]) > 0.3
    assert max(abs(column(frame, "rrc_m_per_s")).max() for frame in sent.values()) <= 0.001


def test_a_receiver_that_sees_too_little_is_left_out():
    observations = four()
    observations[3].rows["code_m"][:, 3:] = math.nan
    frame = last_frame(new_station(4).run(observations))
    assert entries(frame)[1]["b_m"] == [0.0, 0.0, 0.0, None]


def test_a_millisecond_step_in_the_code_harms_nothing():
    plain = last_frame(new_station().run([measured(BRIEF_S)]))
    observations = measured(BRIEF_S)
    observations.rows["code_m"][5:] += LIGHT_MPS * 1e-3
    observations.rows["code2_m"][5:] += LIGHT_MPS * 1e-3
    observations.time_s[5:] += 1e-3
    frame = last_frame(new_station().run([observations]))
    assert column(frame, "prc_m") == pytest.approx(0.0, abs=HALF_STEP_M)
    assert column(frame, "sigma_pr_gnd_m") == pytest.approx(
        column(plain, "sigma_pr_gnd_m"), abs=0.021
    )


def test_a_slip_too_small_for_the_code_to_show_restarts_the_filters():
    observations = measured(SETTLED_S)
    observations.rows["carrier_m"][-2:, 0] += 3.0
    frame = last_frame(new_station().run([observations]))
    assert column(frame, "prc_m") == pytest.approx(0.0, abs=HALF_STEP_M)
    assert entries(frame)[1]["sigma_pr_gnd_m"] > 1.5 > entries(frame)[2]["sigma_pr_gnd_m"]


def test_antennas_at_different_heights_agree_through_the_troposphere():
    places_m = ((0.0, 0.0, -40.0), (50.0, 0.0, 40.0))
    sines = np.sin(np.radians([elevation_deg(each) for each in sky()]))
    observations = [measured(BRIEF_S, n, enu_m=place) for n, place in enumerate(places_m)]
    for each, (_, _, up_m) in zip(observations, places_m, strict=True):
        for name in ("code_m", "carrier_m"):
            each.rows[name] -= 322e-6 * up_m / sines
    station = new_station(antennas_enu_m=places_m)
    station.run(observations)
    assert max(each.peak for each in station.monitors if each.monitor == "b_value") < 0.003


@pytest.mark.parametrize("receivers", [1, 4])
def test_a_settled_sigma_is_the_designators_rounded_up(receivers):
    """GAD B of Annex 10 Table B-74, and Konno's IFree ratio of 2.35 for kappa 0.5."""
    observations = [measured(SETTLED_S, antenna) for antenna in range(receivers)]
    frame = last_frame(new_station(receivers, accuracy_designator="B").run(observations))
    elevations_deg = np.array([elevation_deg(each, SETTLED_S[-1]) for each in sky()])
    curve_m = (0.16 + 1.07 * np.exp(-elevations_deg / 15.5))[elevations_deg > 5] / receivers**0.5
    for name, key, ratio in (
        ("long", "sigma_pr_gnd_m", 1.0),
        ("short", "sigma_pr_gnd_d_m", 1.0),
        ("short", "sigma_pr_gnd_30_m", math.sqrt(110 / 40)),
        ("ifree", "sigma_pr_gnd_m", 2.3468),
    ):
        margin_m = column(frame, key, name) - np.hypot(ratio * curve_m, 0.08)
        assert ((margin_m > -1e-4) & (margin_m < 0.0201)).all()


def test_a_sigma_too_large_to_send_is_marked_invalid_never_clipped():
    frame = last_frame(new_station(sigma_scale=50.0).run([measured(BRIEF_S)]))
    assert np.isnan(column(frame, "sigma_pr_gnd_m")).all()
    assert not entries(frame, "ifree")


def test_low_unhealthy_and_unknown_satellites_get_no_correction():
    known = [attrs.evolve(sky()[0], health=1), *sky()[2:]]
    frame = last_frame(new_station(ephemerides=known, mask_deg=25.0).run([measured(BRIEF_S)]))
    high = [prn for prn, each in enumerate(sky(), 1) if elevation_deg(each) > 25.0]
    assert list(entries(frame)) == high[2:]
    assert len(high) < len(sky())


def test_the_station_stays_two_minutes_on_the_old_ephemeris_and_then_sends_the_new_crc_first():
    old = sky()[0]
    new = attrs.evolve(old, iode=99, iodc=99, af0_s=old.af0_s + 2**-28)
    station, observations = new_station(), measured(np.arange(0.0, 200.0))
    station.run([observations.select(slice(20))])
    station.add_ephemeris(new)
    sent = frames(station.run([observations.select(slice(20, None))]))
    switch_s = min(at_s for at_s, frame in sent.items() if entries(frame)[1]["iod"] == 99)
    assert 140.0 <= switch_s <= 150.0
    (message,) = messages(sent[switch_s], "long")
    assert message["measurements"][0]["ranging_source_id"] == 1
    assert int(message["ephemeris_crc_octets"], 16) == ephemeris_crc(as_records([new])[0])
    assert abs(column(sent[switch_s], "rrc_m_per_s")).max() <= 0.001


def test_satellites_change_their_ephemerides_one_a_frame():
    station, observations = new_station(ephemeris_delay_s=0.0), measured(np.arange(0.0, 20.0, 0.5))
    station.run([observations.select(slice(1))])
    for each in sky():
        station.add_ephemeris(attrs.evolve(each, iode=99, iodc=99))
    sent = frames(station.run([observations.select(slice(1, None))]))
    changed = [int((column(frame, "iod") == 99).sum()) for frame in sent.values()]
    assert (np.diff(changed).max(), changed[-1]) == (1, len(sky()))
