"""How long each kind of data lasts. A gap that must be outlasted comes first."""

import numpy as np

from gbas_air.conformance.black_box.catalogue import procedure
from gbas_air.conformance.black_box.expecting import Script
from gbas_air.conformance.black_box.stimuli import airport
from gbas_air.conformance.black_box.stimuli.clock import during, epoch_at, sampled
from gbas_air.conformance.black_box.stimuli.track import Track
from gbas_air.gnss.geodesy import NAUTICAL_MILE_M


@procedure("timeout-approach")
def approach_timeout() -> Script:
    """Guidance outlasts 3 s without a Type 1, and is flagged after 3.5 s."""
    run = Script(545)
    run.type_1.sent[during(510, 512.5)] = run.type_1.sent[during(530)] = False
    run.expect_guidance(500, 532.5)
    run.expect_flagged(533.5)
    return run


@procedure("timeout-approach")
def scattered_losses() -> Script:
    """Guidance is steady while two bursts in three are lost."""
    run = Script(560)
    for stream in run.streams:
        stream.sent[during(500)] &= np.arange(121) % 3 == 0
    run.expect_guidance(500)
    run.expect_truth(500)
    return run


@procedure("timeout-positioning")
def positioning_timeout() -> Script:
    """A corrected position outlasts 7 s without a Type 1, and ends after 7.5 s."""
    run = Script(550, channel=airport.POSITIONING)
    run.type_1.sent[during(510, 516.5)] = run.type_1.sent[during(530)] = False
    run.expect_valid("position", True, 500, 536.5)
    run.expect_valid("position", False, 537.5)
    return run


@procedure("correction-age")
def old_corrections() -> Script:
    """Corrections that keep coming may be 5.9 s old, and not over 6 s."""
    run = Script(560)
    run.type_1.delay_s[:] = np.round(
        sampled({500: 0.0, 515: 5.3, 540: 5.3, 542: 5.9}, run.times_s), 1
    )
    run.expect_guidance(500, 540)
    run.expect_flagged(542.5)
    return run


@procedure("correction-age")
def corrections_just_too_old() -> Script:
    """Corrections that are 6.2 s old at each epoch give no guidance.

    They come in the frame's last slot, so that they are over 6 s old on arrival too.
    """
    run = Script(560, station={"slot_group": "CDEH"})
    run.type_1.slot = "H"
    run.type_1.delay_s[:] = np.round(sampled({510: 0.0, 540: 5.7}, run.times_s), 1)
    run.expect_guidance(500, 535)
    run.expect_flagged(540.5)
    return run


@procedure("p-value-age")
def old_p_value() -> Script:
    """A satellite is dropped 120 s after it last came first in a Type 1."""
    run = Script(545)
    run.type_1.may_lead[during(405.5), 0] = False  # its last turn is at 405 s
    run.expect_count(9, 500, 523)
    run.expect_count(8, 527)
    return run


def _entering_with_station_data_aged(age_s: float) -> tuple[Script, float]:
    run = Script(550, Track(distance_m=20.5e3))
    enters_s = run.time_at(10 * NAUTICAL_MILE_M)
    for stream in (run.type_2, run.type_4):
        stream.sent[during(enters_s - age_s)] = False
        stream.sent[epoch_at(enters_s - age_s)] = True
    return run, enters_s


@procedure("station-data-age", "approach-region")
def station_data_fresh_enough() -> Script:
    """Types 2 and 4 that are 58 s old admit the aircraft to the approach region."""
    run, enters_s = _entering_with_station_data_aged(58.0)
    run.type_2.sent[during(enters_s + 1.5)] = run.type_4.sent[during(enters_s + 1.5)] = True
    run.expect_guidance(500)
    return run


@procedure("station-data-age", "approach-region")
def station_data_too_old() -> Script:
    """Types 2 and 4 that are 62 s old leave no guidance in the approach region."""
    run, enters_s = _entering_with_station_data_aged(62.0)
    run.expect_guidance(500, enters_s - 4)
    run.expect_flagged(enters_s + 1)
    return run
