import copy
import gzip
import math
from pathlib import Path

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gbas_air.errors import GbasError
from gbas_air.gnss.measurements import Measurements, Observations
from gbas_air.ground.config import StationConfig
from gbas_air.ground.screening.config import ScreeningConfig
from gbas_air.ground.station import Station
from gbas_air.vdb.broadcast import Broadcast
from gbas_air.vdb.fas import FinalApproach
from tests.ground.site import (
    column,
    ecef_m,
    entries,
    frames,
    last_frame,
    measured,
    new_station,
    sky,
)

ELAPSED_S = np.arange(0.0, 20.0, 0.5)
SAVED = Path(__file__).parents[1] / "fixtures" / "v1" / "station.json.gz"


def noisy(receivers=4):
    observations, draws = (
        [measured(ELAPSED_S, n) for n in range(receivers)],
        np.random.default_rng(1),
    )
    for each in observations:
        each.rows["code_m"] += draws.normal(0.0, 0.5, each.rows.shape)
    return observations


def part(observations, epochs):
    return [each.select(epochs) for each in observations]


def test_step_gives_the_bytes_of_run():
    station = new_station(4, [FinalApproach()])
    stepped = Broadcast.joined([station.step(epoch) for epoch in zip(*noisy(), strict=True)])
    assert list(stepped) == list(new_station(4, [FinalApproach()]).run(noisy()))


@pytest.mark.parametrize("twin", [lambda station: Station.restore(station.save()), copy.deepcopy])
def test_a_saved_or_copied_station_carries_on_to_the_bit(twin):
    whole, station = (
        new_station(4, [FinalApproach()], gradient_threshold_m_per_m=math.inf) for _ in "ab"
    )
    first = station.run(part(noisy(), slice(15)))
    restored = twin(station)
    assert [*first, *restored.run(part(noisy(), slice(15, None)))] == list(whole.run(noisy()))
    assert restored.monitors == whole.monitors


def test_a_version_1_station_opens_and_carries_on():
    """It was saved after the first 20 epochs of one antenna."""
    station = Station.restore(gzip.decompress(SAVED.read_bytes()))
    frame = last_frame(station.run([measured(ELAPSED_S[20:21])]))
    assert column(frame, "prc_m") == pytest.approx(0.0, abs=0.006)
    assert {each.frames for each in station.monitors} == {21}


def test_antennas_may_miss_epochs_and_differ_in_their_tags():
    late = measured(ELAPSED_S + 0.004, 1).select(ELAPSED_S != 10.0)
    sent = frames(new_station(2).run([measured(ELAPSED_S), late]))
    assert list(sent) == ELAPSED_S.tolist()
    assert entries(sent[10.0])[1]["b_m"] == [0.0, None, None, None]
    assert entries(sent[10.5])[1]["b_m"] == [0.0, 0.0, None, None]
    assert max(abs(column(frame, "prc_m")).max() for frame in sent.values()) == 0.0


def test_a_repeated_backward_or_unfinite_epoch_is_ignored():
    station, (first, second, third) = new_station(), measured(ELAPSED_S[:3])
    assert len(station.step([first])) == len(station.step([second])) > 0
    for epoch in (second, first, Measurements.from_rows(math.nan, third.rows), None):
        assert len(station.step([epoch])) == 0
    assert len(station.step([third])) > 0


@given(st.lists(st.tuples(st.integers(0, 10_000), st.floats()), min_size=1, max_size=40))
def test_any_numbers_in_the_measurements_still_give_well_formed_frames(changes):
    observations = [measured(ELAPSED_S[:3], n) for n in range(3)]
    for place, value in changes:
        name = ("code_m", "carrier_m", "code2_m", "carrier2_m")[place % 4]
        observations[place // 4 % 3].rows[name].flat[place // 12 % (3 * len(sky()))] = value
    assert list(frames(new_station(3).run(observations))) == [0.0, 0.5, 1.0]


def test_screening_inflates_gast_c_alone_and_holds_its_values():
    elapsed_s = np.arange(0.0, 630.0, 3.0)
    observations = [measured(elapsed_s, n) for n in range(4)]
    plain = last_frame(new_station(4).run(observations))
    station = new_station(4, [FinalApproach()], screening=ScreeningConfig())
    type_2s = {at_s: frame[1] for at_s, frame in frames(station.run(observations)).items()}
    sigma_vigs = [
        each["sigma_vert_iono_gradient_m_per_m"] for at_s, each in type_2s.items() if at_s >= 600
    ]
    assert len(set(sigma_vigs)) == 1
    assert sigma_vigs[0] > plain[0]["sigma_vert_iono_gradient_m_per_m"]
    assert type_2s[627.0]["additional_data_blocks"] == plain[0]["additional_data_blocks"]


def test_screening_that_finds_no_safe_values_withdraws_type_1():
    screening = ScreeningConfig(tel_m=1.0, decision_distances_m=[7000.0])
    station = new_station(screening=screening, sigma_scale=0.01, divergence_rate_mps=0.0)
    assert np.isnan(column(last_frame(station.run([measured(ELAPSED_S)])), "sigma_pr_gnd_m")).all()


@pytest.mark.parametrize(
    ("antennas_m", "message"),
    [
        ([], "1 to 4 antennas"),
        ([ecef_m((n, 0, 0)) for n in range(5)], "1 to 4 antennas"),
        ("here", "1 to 4 antennas"),
        ([[43.6, 1.3, 200.0]], "not on the Earth's surface"),
        ([[math.nan] * 3], "not on the Earth's surface"),
        ([ecef_m((0, 0, 0)), ecef_m((10_100, 0, 0))], "over 10000 m"),
    ],
)
def test_impossible_antennas_are_refused(antennas_m, message):
    with pytest.raises(GbasError, match=message):
        Station(StationConfig(), antennas_m)


@pytest.mark.parametrize(
    "settings",
    [
        {"gbas_id": "TOOLONG"},
        {"slots": "AZ"},
        {"services": ["gast-e"]},
        {"rsds": 49},
        {"dmax_m": 500.0},
        {"p_value_m_per_m": 1.0},
        {"sigma_scale": math.nan},
    ],
)
def test_a_setting_that_cannot_be_broadcast_is_refused_by_name(settings):
    with pytest.raises(GbasError, match=next(iter(settings)).removesuffix("s")):
        StationConfig(**settings)


def test_bad_calls_are_refused():
    one = measured(ELAPSED_S)
    on_l2 = Observations.from_rows(one.time_s, one.satellites, one.rows, "L2")
    for call, message in (
        (lambda: new_station(2).run([one]), "list of 2 Observations"),
        (lambda: new_station().run(one), "list of 1 Observations"),
        (lambda: new_station().run([one.select(slice(None, None, -1))]), "rise"),
        (lambda: new_station().run([on_l2]), "second band is L2"),
        (lambda: new_station().add_ephemeris("G01"), "takes an Ephemeris"),
        (lambda: new_station(1, [attrs.evolve(FinalApproach(), rpds=48)]), "48 is used twice"),
    ):
        with pytest.raises(GbasError, match=message):
            call()
