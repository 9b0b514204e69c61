import copy
import math
import random

import pytest

from gbas_air.errors import GbasError
from gbas_air.vdb.messages import decode_block, encode_block, identifier_code, split_blocks
from tests.vdb.samples import BLOCKS, check_block, mangled_block, sealed


def changed(kind, *path, to):
    message = part = copy.deepcopy(decode_block(BLOCKS[kind]))
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = to
    return message


@pytest.mark.parametrize("kind", BLOCKS)
def test_the_standards_blocks_go_both_ways(kind):
    assert encode_block(decode_block(BLOCKS[kind])) == BLOCKS[kind]


def test_type_1_has_the_values_that_the_standard_prints():
    message = decode_block(BLOCKS[1])
    assert (message["gbas_id"], message["modified_z_count_s"]) == ("BELL", 100.0)
    [sent] = message["measurements"]
    assert list(sent.values()) == [122, 2, 1.0, -0.2, 1.96, [0.1, 0.15, -0.25, None]]


def test_an_identifier_is_sent_last_character_first():
    assert identifier_code("BELL") == identifier_code("bell") == 0x08530C


@pytest.mark.parametrize(
    ("kind", "path", "last", "beyond"),
    [
        (1, ("measurements", 0, "prc_m"), 327.67, 327.68),
        (1, ("measurements", 0, "prc_m"), -327.67, -327.68),
        (1, ("measurements", 0, "rrc_m_per_s"), 32.767, 32.768),
        (1, ("measurements", 0, "sigma_pr_gnd_m"), 5.08, 5.1),  # would be the code "invalid"
        (1, ("measurements", 0, "b_m", 0), -6.35, -6.4),  # would be the code "not used"
        (1, ("measurements", 0, "ranging_source_id"), 1, 0),
        (1, ("measurements", 0, "iod"), 255, 256),
        (1, ("modified_z_count_s",), 1199.9, 1200.0),
        (1, ("ephemeris_decorrelation_m_per_m",), 0.001275, 0.00128),
        (101, ("measurements", 0, "sigma_pr_gnd_m"), 50.8, 51.0),
        (2, ("latitude_deg",), 90.0, 90.001),
        (2, ("refractivity_index",), 16, 13),
        (2, ("additional_data_blocks", 0, "dmax_km"), 510, 512),
        (4, ("data_sets", 0, "ltp_height_m"), -512.0, -512.1),
        (4, ("data_sets", 0, "rpds"), 48, 49),
        (4, ("data_sets", 0, "fasval_m"), 25.4, 25.5),
        (5, ("impacted_sources", 0, "duration_s"), 1270, 1280),
    ],
)
def test_a_field_holds_its_last_value_and_refuses_the_next(kind, path, last, beyond):
    found = decode_block(encode_block(changed(kind, *path, to=last)))
    for key in path:
        found = found[key]
    assert found == last
    with pytest.raises(GbasError, match=next(key for key in path[::-1] if isinstance(key, str))):
        encode_block(changed(kind, *path, to=beyond))


@pytest.mark.parametrize("value", [math.nan, math.inf, 10**400, "1", True, None, [1.0], {}])
def test_only_a_finite_number_is_a_number(value):
    with pytest.raises(GbasError, match=r"measurements\[0\]: prc_m must be"):
        encode_block(changed(1, "measurements", 0, "prc_m", to=value))


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (changed(1, "measurements", 0, "iod", to=2.5), "whole number"),
        (changed(1, "measurements", 0, "prc", to=1), "did you mean 'prc_m'"),
        (changed(1, "measurements", 0, "b_m", to=[0, 0]), "list of 4"),
        (changed(1, "measurements", to=decode_block(BLOCKS[1])["measurements"] * 19), "18"),
        (changed(1, "gbas_id", to="BELLS"), "gbas_id"),
        (changed(1, "ephemeris_crc_octets", to="12"), "4 hex digits"),
        (changed(2, "accuracy_designator", to="D"), "one of"),
        (changed(2, "additional_data_blocks", 0, "number", to=3), "number must be 1"),
        (changed(2, "additional_data_blocks", 1, "slot_group", to="AZ"), "A to H"),
        (changed(4, "data_sets", to=decode_block(BLOCKS[4])["data_sets"] * 3), "limit of 222"),
        ({"gbas_id": "BELL", "type": 3}, "filler_octets is missing"),
        ({"gbas_id": "BELL"}, "type is missing$"),
        ({"GBAS ID": "BELL", "type": 3}, "gbas_id is missing; is 'GBAS ID' meant"),
        ({"gbas_id": "BELL", "type": 3, "filer_octets": ""}, "is 'filer_octets' meant"),
        ([], "table of keys"),
    ],
)
def test_a_bad_message_is_refused_by_name(message, cause):
    with pytest.raises(GbasError, match=cause):
        encode_block(message)


def test_designator_0_doubles_the_step_of_fasval():
    message = changed(4, "data_sets", 0, "approach_performance_designator", to=0)
    assert (BLOCKS[4][45], encode_block(message)[45]) == (100, 50)


def test_type_101_carries_four_b_values_when_flagged():
    message = changed(101, "b_parameters_flag", to=1)
    for sent in message["measurements"]:
        sent["b_m"] = [25.4, -0.2, 0.0, None]
    block = encode_block(message)
    assert (len(block), block[21:25].hex()) == (18 + 11 * 4, "7fff0080")
    assert decode_block(block)["measurements"] == message["measurements"]


def test_type_2_may_end_before_block_1():
    message = decode_block(BLOCKS[2])
    del message["additional_data_blocks"]
    assert decode_block(encode_block(message))["length_bytes"] == 28


@pytest.mark.parametrize(
    ("block", "kept"),
    [
        (sealed(BLOCKS[1][:4] + b"\x07\0\1\2"), "'body_octets': '0102'"),
        (sealed(BLOCKS[2][:-4] + b"\x04\x09\1\2"), "'number': 9, 'data_octets': '0102'"),
        (sealed(BLOCKS[4][:-4] + b"\x04\x01\1\2"), "'sbas_provider': 0, 'data_octets': '0102'"),
        (sealed(BLOCKS[1][:-5]), "not a Type 1 body"),
    ],
)
def test_what_is_not_understood_is_kept_whole(block, kept):
    message = decode_block(block)
    assert kept in str(message)
    assert encode_block(message) == block


def test_any_wrong_bit_fails_a_block():
    for bit in range(8 * len(BLOCKS[1])):
        with pytest.raises(GbasError):
            decode_block((int.from_bytes(BLOCKS[1]) ^ 1 << bit).to_bytes(len(BLOCKS[1])))


def test_a_changed_approach_fails_its_own_crc_inside_a_good_block():
    with pytest.raises(GbasError, match="FAS data block"):
        decode_block(sealed(BLOCKS[4][:20] + b"\0" + BLOCKS[4][21:-4]))


def test_blocks_are_split_by_their_lengths():
    assert split_blocks(BLOCKS[1] + BLOCKS[2]) == [BLOCKS[1], BLOCKS[2]]
    with pytest.raises(GbasError, match="more than one"):
        decode_block(BLOCKS[1] + BLOCKS[2])


def test_nonsense_under_a_good_crc_is_read_alike_by_kernels_and_python():
    chance = random.Random(4)
    outcomes = {check_block(mangled_block(chance)) for _ in range(1500)}
    assert outcomes == {"accepted", "refused", "out of range"}
