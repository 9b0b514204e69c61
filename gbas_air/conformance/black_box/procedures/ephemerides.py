"""The aircraft must use the very ephemeris that the station used."""

import attrs

from gbas_air.conformance.black_box.catalogue import procedure
from gbas_air.conformance.black_box.expecting import Script
from gbas_air.conformance.black_box.stimuli import sky
from gbas_air.conformance.black_box.stimuli.clock import during
from gbas_air.conformance.black_box.stimuli.sky import SATELLITES
from gbas_air.conformance.black_box.stimuli.track import Track
from gbas_air.gnss.ephemeris import BROADCAST_STEP

_G30 = SATELLITES.index("G30")
_LEADS_WITHIN_S = 5.0  # each of nine satellites comes first in a Type 1 that often


@procedure("issue-of-data")
def ephemeris_change() -> Script:
    """The position makes no step when new ephemerides arrive, nor when the station takes them.

    Three satellites send a new set at 510 s, with clocks several metres from the old. The station
    changes over, one at a time, 130 s later.
    """
    run = Script(670, Track(distance_m=16e3))
    for turn, (column, step_s) in enumerate(((0, 2e-8), (4, -3e-8), (_G30, -1e-8))):
        issue = sky.after_upload(run.ephemerides[column], step_s)
        run.later_ephemerides.append((510.0, issue))
        run.correct_for(issue, 640 + 5 * turn)
    run.expect_guidance(500)
    run.expect_truth(500)
    run.expect_count(9, 500)
    return run


@procedure("issue-of-data")
def issue_not_held() -> Script:
    """A satellite is dropped when the station uses an issue that the aircraft never had."""
    run = Script(540)
    run.correct_for(sky.after_upload(run.ephemerides[_G30], 4e-9), 520)
    run.expect_count(9, 500, 520)
    run.expect_count(8, 520.5)
    run.expect_truth(500)
    return run


@procedure("issue-of-data")
def clock_of_another_issue() -> Script:
    """A satellite whose IODE is the broadcast IOD, but whose IODC is not, is not used."""
    run = Script(520)
    whole = run.ephemerides[_G30]
    mixed = sky.as_broadcast(attrs.evolve(whole, iodc=(whole.iodc + 1) % 256))
    run.reissue("G30", iodc=mixed.iodc, cic_rad=mixed.cic_rad, cis_rad=mixed.cis_rad)
    run.expect_count(8, 500)
    run.expect_guidance(500)
    return run


@procedure("ephemeris-crc-match")
def ephemeris_crc_differs() -> Script:
    """A satellite is dropped when the station's CRC of its ephemeris is not the aircraft's."""
    run = Script(545)
    run.type_1.crc[during(520), _G30] ^= 0x1111
    run.expect_count(9, 500, 520)
    run.expect_count(8, 521 + _LEADS_WITHIN_S)
    run.expect_guidance(500)
    return run


@procedure("ephemeris-crc-order")
def ephemeris_crc_order() -> Script:
    """The ephemeris CRC is sent with r9 first.

    In every other procedure the two octets of each CRC are the same, so either order passes.
    """
    run = Script(520)
    for each in run.ephemerides:
        run.reissue(each.satellite, crs_m=each.crs_m + BROADCAST_STEP["crs_m"])
    run.expect_guidance(500)
    run.expect_count(9, 500)
    return run


@procedure("satellite-clock")
def clock_reference_time() -> Script:
    """A satellite's clock runs from toc, where that is not its toe."""
    run = Script(520)
    for each in run.ephemerides[::2]:
        earlier = sky.as_broadcast(each, toc_s=each.toc_s - 3600.0)
        run.reissue(
            each.satellite, toc_s=earlier.toc_s, cic_rad=earlier.cic_rad, cis_rad=earlier.cis_rad
        )
    run.expect_truth(500)
    return run
