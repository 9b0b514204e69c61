"""Which station and which approach a channel selects, and when the station allows them."""

from typing import Any

import numpy as np

from gbas_air.conformance.black_box.catalogue import procedure
from gbas_air.conformance.black_box.expecting import Script
from gbas_air.conformance.black_box.stimuli import airport
from gbas_air.conformance.black_box.stimuli.clock import START_UP_S, during
from gbas_air.conformance.black_box.stimuli.track import Track
from gbas_air.gnss.geodesy import NAUTICAL_MILE_M

_REGION_M = 10 * NAUTICAL_MILE_M


def _two_runways(channel: int, flown: dict[str, Any]) -> Script:
    run = Script(540, channel=channel, fas=flown)
    run.type_4.change(data_sets=[airport.FAS, airport.OTHER_FAS])
    run.expect_guidance(500)
    run.expect_truth(500)
    return run


@procedure("channel-number", "station-selection")
def first_of_two_approaches() -> Script:
    """The channel selects the first of two approaches in one Type 4."""
    return _two_runways(airport.APPROACH, airport.FAS)


@procedure("channel-number", "station-selection")
def second_of_two_approaches() -> Script:
    """The channel selects the second of two approaches in one Type 4."""
    return _two_runways(airport.OTHER_APPROACH, airport.OTHER_FAS)


@procedure("channel-number", "station-selection")
def approach_not_offered() -> Script:
    """There is no guidance until the station offers the channel's approach."""
    run = Script(760, Track(distance_m=25e3))
    run.type_4.change(data_sets=[airport.OTHER_FAS])
    run.type_4.change(530, data_sets=[airport.OTHER_FAS, airport.FAS])
    run.expect_flagged(500, 530)
    run.expect_guidance(540 + START_UP_S)
    return run


@procedure("station-selection")
def another_station() -> Script:
    """Another station on the frequency is not listened to, even when ours falls silent.

    It sends in slot A, with corrections that would move the position by 30 m.
    """
    run = Script(545)
    station, corrections = run.also(run.type_2, "A"), run.also(run.type_1, "A")
    station.change(rsds=airport.RSDS + 1, height_m=900.0, slot_group="A")
    corrections.prc_m += run.moving(up_m=30.0)
    for stream in (station, corrections):
        stream.gbas_id, stream.ssid = "AWAY", 0
    run.type_1.sent[during(530)] = False
    run.expect_guidance(500, 530)
    run.expect_truth(500, 530)
    run.expect_flagged(533.5)
    return run


@procedure("positioning-service", "channel-number")
def positioning_channel() -> Script:
    """The station's own selector gives a corrected position and no guidance."""
    run = Script(540, channel=airport.POSITIONING)
    run.expect_valid("position", True, 500)
    run.expect_position(500)
    run.expect_valid("vertical", False, 500)
    return run


@procedure("positioning-service")
def no_positioning_service() -> Script:
    """With an RSDS of 255 there is guidance, but no corrected position for other uses."""
    run = Script(530, station={"rsds": None})
    run.expect_guidance(500)
    run.expect_valid("position", False, 500)
    return run


@procedure("dmax")
def leaving_dmax() -> Script:
    """The corrected position ends at Dmax from the station."""
    outbound = Track(distance_m=39e3, speed_mps=-70.0)
    run = Script(560, outbound, channel=airport.POSITIONING, station={"dmax_km": 42})
    leaves_s = run.times_s[np.argmax(run.station_distance_m >= 42e3)]
    run.expect_valid("position", True, 500, leaves_s - 2)
    run.expect_valid("position", False, leaves_s + 1)
    return run


@procedure("dmax")
def entering_dmax() -> Script:
    """Guidance begins only inside Dmax."""
    run = Script(760, Track(distance_m=26.5e3), station={"dmax_km": 26})
    enters_s = run.times_s[np.argmax(run.station_distance_m < 26e3)]
    run.expect_flagged(500, enters_s - 2)
    run.expect_guidance(enters_s + 10 + START_UP_S)
    return run


@procedure("dmax")
def dmax_of_zero() -> Script:
    """A Dmax of zero sets no limit."""
    run = Script(520, Track(distance_m=30e3), station={"dmax_km": 0})
    run.expect_guidance(500)
    return run


@procedure("station-health")
def unhealthy_before_the_region() -> Script:
    """A GCID of 7 before the approach region leaves no guidance inside it."""
    run = Script(560, Track(distance_m=21e3))
    run.type_2.change(510, gcid=7)
    run.expect_guidance(500, 510)
    run.expect_flagged(run.time_at(_REGION_M) + 2)
    return run


@procedure("station-health", "approach-region")
def unhealthy_inside_the_region() -> Script:
    """A GCID of 7 inside the approach region does not end a GAST C approach."""
    run = Script(540)
    run.type_2.change(510, gcid=7)
    run.expect_guidance(500)
    return run


@procedure("approach-forbidden")
def approach_forbidden() -> Script:
    """A FASLAL of 255, heard before the approach region, forbids the approach."""
    run = Script(560, Track(distance_m=21e3))
    run.type_4.change(510, faslal_m=None)
    run.expect_guidance(500, 510)
    run.expect_flagged(run.time_at(_REGION_M) + 2)
    return run


@procedure("approach-forbidden")
def vertical_guidance_forbidden() -> Script:
    """A FASVAL of 255, heard before the approach region, leaves only lateral guidance."""
    run = Script(560, Track(distance_m=21e3))
    run.type_4.change(510, fasval_m=None)
    run.expect_guidance(500, 510)
    run.expect_valid("vertical", False, run.time_at(_REGION_M) + 2)
    run.expect_valid("lateral", True, 510)
    return run


@procedure("approach-frozen", "approach-region")
def limits_frozen() -> Script:
    """Alert limits that shrink inside the approach region are not taken up."""
    run = Script(540, Track(distance_m=3200.0))
    run.type_1.sigma_m[:] = 2.4
    run.type_4.change(510, fasval_m=2.0, faslal_m=2.0)
    run.expect_guidance(500)
    return run
