"""Tuning, several airports and the radio's reach, as a flight simulator meets them."""

import csv
import json
import math

import attrs
import pymap3d
import pytest

from gbas_air import (
    FinalApproach,
    GbasError,
    LiveReceiver,
    SatelliteLoss,
    Scenario,
    Site,
    load_scenario,
)

FOOT_M, NEWARK_GEOID_M = 0.3048, -33.08  # EGM96
HERE, THERE = (43.64, 1.35, 200.0), (43.2, 2.3, 1400.0)  # 91 km apart
TWO_AIRPORTS = {
    21237: FinalApproach.from_course(*HERE, 0, airport="HERE"),
    21648: FinalApproach.from_course(*HERE, 5, 3.5, airport="HERE", path_id="A01B"),
    22727: FinalApproach.from_course(*THERE, 0, airport="AWAY"),
}


def on_final(threshold, distance_m, course_deg=0.0, angle_deg=3.0, tch_m=15.0, left_m=0.0):
    """A place on the glide path, and the velocity there."""
    course, slope = math.radians(course_deg), math.tan(math.radians(angle_deg))
    east, north = math.sin(course), math.cos(course)
    enu_m = -distance_m * east - left_m * north, -distance_m * north + left_m * east
    place = pymap3d.enu2geodetic(*enu_m, tch_m + distance_m * slope, *threshold)
    return *place, (70 * east, 70 * north, -70 * slope)


def flown(live, start_s, end_s, threshold=HERE):
    steps = range(round(4 * start_s) + 1, round(4 * end_s) + 1)
    return [live.update(n / 4, *on_final(threshold, 7000 - 70 * n / 4)) for n in steps]


def warm(scenario=TWO_AIRPORTS):
    live = LiveReceiver(scenario)
    live.warm_start(0, *on_final(HERE, 7000))
    return live


def charted_newark(shared):
    """Each approach from the charts and OurAirports, with none of the product's geometry."""
    folder, ends = shared / "data" / "runways", {}
    for row in csv.DictReader((folder / "ourairports_runways.csv").read_text().splitlines()):
        for near, far in (("le", "he"), ("he", "le")) if row["airport_ident"] == "KEWR" else ():
            height_m = float(row[f"{near}_elevation_ft"]) * FOOT_M + NEWARK_GEOID_M
            start, end = (
                (float(row[f"{e}_latitude_deg"]), float(row[f"{e}_longitude_deg"]), height_m)
                for e in (near, far)
            )
            course_deg = pymap3d.geodetic2aer(*end, *start)[0]
            displaced_m = float(row[f"{near}_displaced_threshold_ft"] or 0) * FOOT_M
            place = pymap3d.aer2geodetic(course_deg, 0, displaced_m, *start)[:2]
            threshold = (*place, height_m)
            ends[row[f"{near}_ident"].lstrip("0")] = (
                threshold,
                pymap3d.geodetic2aer(*end, *threshold)[0],
            )
    charts = csv.DictReader((folder / "gls_approaches.csv").read_text().splitlines())
    return [(row, *ends[row["runway"].lstrip("0")]) for row in charts if row["airport"] == "KEWR"]


def test_newarks_five_approaches_are_flown_by_channel_in_one_run(shared):
    quiet = load_scenario("noise-free")
    newark = attrs.evolve(load_scenario("newark"), errors=quiet.errors, atmosphere=quiet.atmosphere)
    live, time_s, charted = LiveReceiver(newark), 0, charted_newark(shared)
    assert len(charted) == 5
    for chart, threshold, course_deg in charted:
        path = course_deg, float(chart["gpa_deg"]), float(chart["tch_ft"]) * FOOT_M
        live.warm_start(time_s, *on_final(threshold, 7700, *path, left_m=12))
        live.tune(int(chart["channel"]))
        for distance_m in range(7350, -1, -350):
            time_s += 5
            output = live.update(time_s, *on_final(threshold, distance_m, *path, left_m=12))
            names = output.channel, output.path_id, output.airport, output.runway
            assert names == (int(chart["channel"]), chart["path_id"], "KEWR", chart["runway"])
            assert output.valid
            assert (output.lateral_m, output.vertical_m) == pytest.approx((12, 0), abs=0.2)
            assert output.threshold_distance_m == pytest.approx(math.hypot(distance_m, 12), abs=0.2)


def test_a_retune_keeps_the_filters_and_the_faults_and_never_shows_the_old_needles():
    live = warm()
    fault = live.add_fault(SatelliteLoss(satellite="G06"))
    before = flown(live, 0, 1)[-1]
    live.tune(21648)
    first, *_, last = flown(live, 1, 2)
    assert (first.flags, first.channel, first.path_id) == (("not_tuned",), 21648, "")
    assert math.isnan(first.lateral_ddm)
    assert (last.service, last.valid, last.path_id) == ("gast-d", True, "A01B")
    assert (last.glide_path_deg, last.satellites_used) == (3.5, before.satellites_used)
    assert min(each.smoothing_age_s for each in last.satellites) == 302
    assert live.faults == (fault,)


@pytest.mark.parametrize(
    "channel", [21238, 21500, 20415, 22727], ids=["next", "far", "selector", "out of range"]
)
def test_a_channel_that_nobody_in_range_offers_is_a_flag(channel):
    live = warm()
    live.tune(channel)
    assert {each.flags for each in flown(live, 0, 3)} == {("not_tuned",)}
    live.tune(21237)
    assert flown(live, 3, 4)[-1].valid


@pytest.mark.parametrize("channel", [None, 12345, 20405, "21237"])
def test_what_is_no_channel_is_refused_and_changes_nothing(channel):
    live = warm()
    with pytest.raises(GbasError, match="channel"):
        live.tune(channel)
    assert flown(live, 0, 0.25)[-1].valid


def test_a_second_airport_has_its_own_station_and_survives_a_save():
    live = warm()
    live.tune(22727)
    output = live.reposition(*on_final(THERE, 7000))
    assert (output.service, output.valid, output.airport) == ("gast-d", True, "AWAY")
    assert output.station_distance_m == pytest.approx(8520, abs=20)
    assert (output.lateral_m, output.vertical_m) == pytest.approx((0, 0), abs=1.5)
    flown(live, 0, 1.25, THERE)
    restored = LiveReceiver.restore(live.save())
    assert repr(flown(restored, 1.25, 3, THERE)) == repr(flown(live, 1.25, 3, THERE))
    assert json.loads(restored.save())["body"] == json.loads(live.save())["body"]


@pytest.mark.parametrize(
    ("distance_km", "height_m", "flags"),
    [
        (41, 2000, ()),
        (43, 2000, ("beyond_dmax",)),
        (79, 2000, ("beyond_dmax",)),
        (81, 2000, ("not_tuned",)),
        # A radio horizon is 4.12 km times the root of the height: 13 km for a mast of 10 m.
        (32, 27, ()),
        (35, 27, ("not_tuned",)),
        (3000, 10_000, ("not_tuned",)),
    ],
)
def test_a_station_is_heard_within_its_range_and_horizon_and_used_within_dmax(
    distance_km, height_m, flags
):
    scenario = Scenario(site=Site(forward_m=0, left_m=0)).with_approach(TWO_AIRPORTS[21237])
    place = HERE[0] - distance_km / 111.1, HERE[1], HERE[2] + height_m
    output = LiveReceiver(scenario).warm_start(0, *place, (0, 0, 0))
    assert (output.flags, output.position_valid) == (flags, not flags)
