"""The compiled reader and writer, where they go beyond the tables."""

import math

import numpy as np
import pytest

from gbas_air.vdb import records
from gbas_air.vdb.division import as_octets
from gbas_air.vdb.messages import decode_block, encode_block
from gbas_air.vdb.reading import (
    block_header,
    block_length,
    read_corrections,
    read_fas,
    read_station,
)
from gbas_air.vdb.writing import close_burst, write_corrections
from tests.vdb.samples import BLOCKS, record, sealed


def type_1():
    message = record(records.CorrectionMessage.dtype)
    assert read_corrections(as_octets(BLOCKS[1]), message)
    return message


def test_a_block_is_found_among_others_and_never_past_the_end():
    data = as_octets(BLOCKS[1] + BLOCKS[2])
    assert block_length(data, 28, len(data)) == 43
    assert block_length(data, 28, len(data) - 1) == block_length(data, 27, len(data)) == -1
    assert block_length(np.zeros(30, np.uint8), 0, 30) == -1  # although its CRC is zero
    assert block_header(data) == (0xAA, 0x08530C, 1)


def test_type_11_leaves_nothing_of_an_earlier_type_1():
    message = type_1()
    assert read_corrections(as_octets(BLOCKS[11]), message)
    first = message.measurements[0]
    assert (first.iod, first.sigma_pr_gnd_m, first.sigma_pr_gnd_30_m) == (0, 0.96, 1.0)
    assert np.isnan(first.b_m).all()


@pytest.mark.parametrize(
    "unchecked",
    [
        BLOCKS[1][:6],
        BLOCKS[1][:-5],
        BLOCKS[1][:-4] + b"\0",
        BLOCKS[1][:6] + (12_000).to_bytes(2, "little") + BLOCKS[1][8:-4],
        BLOCKS[11][:8] + bytes([19, 0]) + bytes(7 * 19),
    ],
    ids=["no body", "short", "long", "Z-count of 1200 s", "19 measurements"],
)
def test_malformed_corrections_are_refused(unchecked):
    assert not read_corrections(
        as_octets(sealed(unchecked)), record(records.CorrectionMessage.dtype)
    )


def test_station_data_comes_in_the_receivers_units_and_forgets_absent_blocks():
    station = record(records.StationMessage.dtype)
    assert read_station(as_octets(BLOCKS[2]), station)
    assert (station.reference_receivers, station.dmax_m, station.slot_group) == (4, 50_000, 0x30)
    bare = decode_block(BLOCKS[2]) | {"additional_data_blocks": [], "reference_receivers": None}
    assert read_station(as_octets(encode_block(bare)), station)
    assert not any((station.has_block_1, station.has_block_3, station.has_block_4))
    assert (station.reference_receivers, station.rsds, station.kmd_e_d_gps) == (1, 255, 0.0)


@pytest.mark.parametrize(
    ("tail", "good"),
    [("04090000", True), ("00", False), ("01", False), ("0909", False), ("030300", False)],
)
def test_an_unknown_additional_block_is_skipped_and_a_broken_one_refused(tail, good):
    block = sealed(BLOCKS[2][:-4] + bytes.fromhex(tail))
    assert read_station(as_octets(block), record(records.StationMessage.dtype)) == good


def test_an_approach_is_picked_by_its_selector():
    fas, block = record(records.FasBlock.dtype), as_octets(BLOCKS[4])
    assert (read_fas(block, 4, fas), read_fas(block, 21, fas)) == (0, 1)
    assert (fas.runway_number, fas.path_letter, fas.tch_m) == (33, 7, 15.25)


def test_a_bad_fas_crc_spoils_only_its_own_approach():
    block = as_octets(sealed(BLOCKS[4][:20] + b"\0" + BLOCKS[4][21:-4]))
    assert [read_fas(block, rpds, record(records.FasBlock.dtype)) for rpds in (3, 21)] == [-1, 1]


def test_feet_designator_0_and_do_not_use_reach_the_record():
    message, fas = decode_block(BLOCKS[4]), record(records.FasBlock.dtype)
    message["data_sets"][0] |= {"tch": 50, "tch_unit": "ft", "fasval_m": 50.8, "faslal_m": None}
    message["data_sets"][0]["approach_performance_designator"] = 0
    assert read_fas(as_octets(encode_block(message)), 3, fas) == 1
    assert (fas.tch_m, fas.fasval_m) == pytest.approx((15.24, 50.8))
    assert math.isnan(fas.faslal_m)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("prc_m", 327.68),
        ("prc_m", math.nan),
        ("rrc_m_per_s", -math.inf),
        ("sigma_pr_gnd_m", 5.1),
        ("b_m", -6.4),
        ("iod", 256),
    ],
)
def test_the_writer_refuses_what_does_not_fit(name, value):
    message = type_1()
    message.measurements[name][0] = value
    assert write_corrections(records.application_buffer(), 0, 1, 1, message) == -1


def test_the_writers_never_pass_the_end_of_their_buffer():
    out = np.zeros(44, np.uint8)
    assert [write_corrections(out, start, 1, 1, type_1()) for start in (16, 17)] == [44, -1]
    assert [close_burst(as_octets(BLOCKS[1]), 28, 0, out, start) for start in (0, 1)] == [44, -1]
