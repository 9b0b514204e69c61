"""Which messages count, and what a receiver must make of their special codes."""

import math

from gbas_air.conformance.black_box.catalogue import procedure
from gbas_air.conformance.black_box.expecting import Script
from gbas_air.conformance.black_box.stimuli import airport
from gbas_air.conformance.black_box.stimuli.clock import START_UP_S, Z_COUNT_RESTART_S, during
from gbas_air.conformance.black_box.stimuli.messages import Notice
from gbas_air.conformance.black_box.stimuli.sky import SATELLITES
from gbas_air.conformance.black_box.stimuli.track import Track
from gbas_air.vdb.layouts import CRC_OCTETS, HEADER_OCTETS
from gbas_air.vdb.messages import encode_block

_G30 = SATELLITES.index("G30")


def _until_530(run: Script) -> Script:
    """The Type 1s from 530 s on must count for nothing, so the approach times out."""
    run.type_1.prc_m[during(530)] += run.moving(up_m=30.0)[during(530)]
    run.expect_guidance(500, 532)
    run.expect_truth(500, 532)
    run.expect_flagged(533.5)
    return run


@procedure("message-block")
def bad_block_crc() -> Script:
    """A Type 1 whose CRC fails is not used."""
    run = Script(545)
    run.type_1.bad_crc[during(530)] = True
    return _until_530(run)


@procedure("message-screening")
def blocks_marked_test() -> Script:
    """A Type 1 that is marked as a test is not used."""
    run = Script(545)
    run.type_1.marked_test[during(530)] = True
    return _until_530(run)


@procedure("message-screening", "type-4")
def bad_path_crc() -> Script:
    """An approach whose own CRC fails is not flown, though its message block is sound."""
    run = Script(760, Track(distance_m=25e3))
    sound = run.type_4.versions[0.0]
    body = bytearray(encode_block({"gbas_id": airport.GBAS_ID, **sound})[HEADER_OCTETS:-CRC_OCTETS])
    body[-3] ^= 1  # the last octet of the CRC, before the two alert limits
    run.type_4.versions = {0.0: {"type": 4, "body_octets": body.hex()}, 530.0: sound}
    run.expect_flagged(500, 530)
    run.expect_guidance(540 + START_UP_S)
    return run


@procedure("message-screening", "type-3")
def unknown_messages() -> Script:
    """Filler, an unknown message type and an unknown Type 2 block are passed over."""
    run = Script(530)
    unknown = {"number": 77, "data_octets": "0102030405"}
    blocks = [airport.BLOCK_1, unknown, airport.BLOCK_3, airport.BLOCK_4]
    run.type_2.change(additional_data_blocks=blocks)
    others = {"type": 3, "filler_octets": "55" * 9}, {"type": 77, "body_octets": "FF" * 9}
    run.streams[:0] = [Notice(len(run.times_s), "C", each) for each in others]
    run.expect_guidance(500)
    run.expect_truth(500)
    return run


@procedure("type-1")
def linked_pair() -> Script:
    """Corrections that are split over a linked pair are used as one set."""
    run = Script(530)
    first, second = run.type_1, run.also(run.type_1, "E")
    first.additional_message_flag, second.additional_message_flag = 1, 3
    first.listed[:, 5:] = second.listed[:, :5] = False
    run.expect_guidance(500)
    run.expect_count(9, 500)
    return run


@procedure("newest-set")
def older_set() -> Script:
    """A set with an older Z-count does not replace a newer one."""
    run = Script(530)
    older = run.also(run.type_1, "E")
    older.delay_s[:] = 1.2
    older.prc_m += run.moving(up_m=30.0)
    older.sent[during(0, 510)] = False
    run.expect_guidance(500)
    run.expect_truth(500)
    return run


@procedure("newest-set", "timeout-approach")
def repeated_set() -> Script:
    """A station that sends one set again and again times out like a silent one."""
    run = Script(545)
    run.type_1.delay_s[during(530)] = run.times_s[during(530)] - 529.5
    run.expect_guidance(500, 532)
    run.expect_flagged(533.5)
    return run


@procedure("empty-set")
def empty_set() -> Script:
    """A Type 1 with no measurements ends guidance at once."""
    run = Script(540)
    run.type_1.listed[during(530)] = False
    run.expect_guidance(500, 530)
    run.expect_flagged(530.5)
    return run


@procedure("invalid-sigma")
def invalid_sigma() -> Script:
    """A satellite whose sigma is the invalid code is dropped at once, and guidance goes on."""
    run = Script(540)
    run.type_1.sigma_m[during(520), _G30] = math.nan
    run.expect_count(9, 500, 520)
    run.expect_count(8, 520.5)
    run.expect_guidance(500)
    return run


@procedure("z-count")
def z_count_restart() -> Script:
    """Guidance is steady while the Z-count restarts, with a set from before it heard after it."""
    run = Script(Z_COUNT_RESTART_S + 15, Track(distance_m=22e3))
    run.type_1.delay_s[:] = 0.3
    run.type_1.sent[during(Z_COUNT_RESTART_S + 0.5, Z_COUNT_RESTART_S + 2)] = False
    run.expect_guidance(Z_COUNT_RESTART_S - 15)
    run.expect_truth(Z_COUNT_RESTART_S - 15)
    return run


@procedure("correction-magnitude")
def correction_magnitude() -> Script:
    """Corrections may move the position by 194 m, and not by 206 m."""
    run = Script(545)
    run.share(run.moving(left_m={520: 194.0, 530: 206.0}) - run.shared_m)
    run.expect_guidance(500, 520)
    run.expect_truth(500, 520)
    run.expect_flagged(530.5)
    return run


@procedure("authentication")
def wrong_ssid() -> Script:
    """Bursts whose SSID is not the one that the path identifier names deny the approach."""
    run = Script(530, service="gast-d")
    for stream in run.streams:
        stream.ssid = 1
    run.expect_flagged(500)
    return run


@procedure("authentication")
def station_data_in_another_slot() -> Script:
    """A Type 2 that never comes in the named slot denies the approach."""
    run = Script(530, service="gast-d")
    run.type_2.slot = "E"
    run.expect_flagged(500)
    return run


@procedure("slot-group")
def corrections_outside_the_slot_group() -> Script:
    """Corrections in a slot that is not the station's are not used."""
    run = Script(545, service="gast-d")
    for stream in (run.type_1, run.type_11):
        run.also(stream, "G").sent[during(0, 530)] = False
        stream.sent[during(530)] = False
    run.expect_guidance(500, 530)
    run.expect_flagged(533.5)
    return run
