"""Real receivers' data, through real VDB bytes, against carrier-phase truth."""

import json

import numpy as np
import pytest

from gbas_air.receiver.config import SERVICES
from gbas_air.runs.replay.replaying import replay
from gbas_air.sim.range_faults import IonoRamp
from tests.runs.replay.recordings import real_pair


def noted(run, words):
    return any(words in note for note in run.summary["notes"])


def assert_accurate(summary, epochs, horizontal_m, vertical_m):
    assert summary["epochs"] == summary["solved_epochs"] == summary["valid_epochs"] == epochs
    assert summary["errors"]["horizontal_95_m"] <= horizontal_m
    assert summary["errors"]["vertical_95_m"] <= vertical_m
    assert summary["errors"]["over_bound"] == 0
    assert summary["residuals"]["suggested_sigma_scale"] is None
    assert not summary["bases"][0]["own_fix"]["disagrees"]


@pytest.mark.parametrize(
    ("name", "epochs", "horizontal_m", "vertical_m"),
    [("fujisawa_drive", 360, 0.45, 1.05), ("nagoya_static", 301, 0.45, 0.45)],
)
def test_the_1_hz_pairs_meet_their_accuracy(shared, name, epochs, horizontal_m, vertical_m):
    assert_accurate(replay(**real_pair(shared, name)).summary, epochs, horizontal_m, vertical_m)


def test_the_30_s_pair_is_no_worse_than_rtklib_and_a_tenth(shared):
    pair = real_pair(shared, "geonet_static")
    theirs = json.loads(pair["truth"].read_text())["rtklib_dgps"]
    limits_m = 1.1 * theirs["horizontal_95_m"], 1.1 * theirs["vertical_95_m"]
    assert_accurate(replay(**pair).summary, 120, *limits_m)


def test_the_pair_with_unflagged_slips_errs_no_more_than_rtklib_at_its_worst(shared):
    run = replay(**real_pair(shared, "pasaia_static"))
    assert run.summary["valid_epochs"] == run.summary["epochs"] == 240
    assert run.summary["errors"]["vertical_max_m"] <= 1.55
    satellites, at = run.table.satellites, np.searchsorted(run.table.time_s % 604_800, 386_760)
    assert satellites.smoothing_age_s[at, satellites.names.index("G01")] == 0.0
    assert noted(run, "G07, G10, G26, G27; ")


@pytest.mark.parametrize(
    ("name", "service", "vertical_m"),
    [
        ("nagoya_static", "dfree", 0.45),
        ("nagoya_static", "ifree", 0.8),
        ("fujisawa_drive", "dfree", 1.7),
        ("fujisawa_drive", "ifree", 2.9),
        ("pasaia_static", "dfree", 1.6),
    ],
)
def test_with_galileo_l5_serves_every_epoch(shared, name, service, vertical_m):
    """The limits are a little over what a separate single-difference script gave."""
    pair = real_pair(shared, name)
    summary = replay(**pair, service=service, second_band="L5", systems="GE").summary
    assert summary["services"] == {service: summary["valid_epochs"]}
    assert summary["errors"]["over_bound"] == 0
    assert summary["errors"]["vertical_95_m"] <= vertical_m


@pytest.mark.parametrize("service", SERVICES)
def test_under_a_forest_nothing_misleads_and_the_sigmas_are_called_unfit(shared, service):
    run = replay(**real_pair(shared, "rosalia_forest"), service=service)
    assert run.summary["errors"]["vertical_95_m"] > 10.0
    assert run.summary["errors"]["over_bound"] == 0
    assert noted(run, "The sigmas do not fit")


def test_the_suggested_sigma_scale_gives_the_forest_bounds_that_hold(shared):
    pair = real_pair(shared, "rosalia_forest")
    scale = replay(**pair).summary["residuals"]["suggested_sigma_scale"]
    run = replay(**pair, sigma_scale=scale)
    assert run.summary["valid_epochs"] > 0.95 * run.summary["epochs"]
    assert run.summary["errors"]["over_bound"] == 0
    assert not noted(run, "The sigmas do not fit")


@pytest.mark.parametrize("name", ["fujisawa_drive", "nagoya_static"])
@pytest.mark.parametrize("service", SERVICES[1:])
def test_every_service_becomes_active_and_stays_within_its_bounds(shared, name, service):
    summary = replay(**real_pair(shared, name), service=service).summary
    assert summary["services"]["dfree" if service == "hybrid" else service] > 100
    assert summary["errors"]["over_bound"] == 0
    assert list(summary["rover"]["codes"]) == (["L1"] if service == "gast-d" else ["L1", "L2"])


def test_l5_is_used_when_asked_for_though_few_satellites_have_it(shared):
    summary = replay(
        **real_pair(shared, "nagoya_static"), service="ifree", second_band="l5"
    ).summary
    assert (summary["services"], summary["satellites_used"]["max"]) == ({"ifree": 301}, 5)


def test_the_header_position_that_is_4_m_off_is_pointed_out(shared):
    run = replay(**real_pair(shared, "fujisawa_drive") | {"base_ecef_m": None})
    assert noted(run, "its RINEX header's")
    assert noted(run, "steady offset of 3.9 m")  # 4.4 m, less this pair's own bias


def test_files_of_different_days_are_refused(shared):
    pair, other = real_pair(shared, "nagoya_static"), real_pair(shared, "fujisawa_drive")
    for role in ("base", "nav"):
        with pytest.raises(ValueError, match=f"{other[role].name} and .* do not overlap in time"):
            replay(**pair | {role: other[role]})


def test_a_ramp_put_into_real_data_moves_each_filter_as_konno_found(shared):
    """A delay I(t) leaves I - 2 tau dI/dt after single-frequency smoothing, I after DFree."""
    pair, ramp = real_pair(shared, "nagoya_static"), IonoRamp(satellite="G13", rate_mps=0.028)
    settings = {"receiver": {"exclusion": False, "position_dsigma_threshold_m": np.inf}}
    for service, expected_m in (("gast-d", 0.028 * (300 - 2 * 29)), ("dfree", 8.4), ("ifree", 0.0)):
        clean, struck = (
            replay(**pair, service=service, settings=settings, faults=faults).table
            for faults in ([], [ramp])
        )
        column = clean.satellites.names.index("G13")
        moved_m = struck.satellites.smoothed_m[-1] - clean.satellites.smoothed_m[-1]
        assert struck.service[-1] == service
        assert moved_m[column] == pytest.approx(expected_m, abs=0.01)
        assert np.nansum(np.abs(np.delete(moved_m, column))) == 0.0


def test_the_hybrid_leaves_dfree_when_that_ramp_begins(shared):
    faults = [IonoRamp(start_s=200.0, rate_mps=0.028)]
    settings = {"receiver": {"strategy": "III"}}
    run = replay(
        **real_pair(shared, "nagoya_static"), service="hybrid", settings=settings, faults=faults
    )
    assert set(run.table.service[:200]) == {"dfree"}
    assert set(run.table.service[202:]) == {"ifree"}
    assert run.table.valid.all()
    assert run.summary["errors"]["over_bound"] == 0
