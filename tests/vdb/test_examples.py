"""Every outside example, both ways, at every layer that it states."""

import json

import numpy as np
import pytest

from gbas_air.vdb import layouts, records
from gbas_air.vdb.burst import decode_burst, demodulate, encode_burst, modulate
from gbas_air.vdb.division import as_octets, crc_octets
from gbas_air.vdb.ephemeris_crc import crc_field
from gbas_air.vdb.fields import pack, unpack
from gbas_air.vdb.framing import training_word
from gbas_air.vdb.messages import decode_block, encode_block, identifier_code, split_blocks
from gbas_air.vdb.reading import read_corrections
from gbas_air.vdb.reed_solomon import check_symbols
from gbas_air.vdb.subframes import subframes_crc
from gbas_air.vdb.writing import write_corrections
from tests.vdb.samples import check_block, record


@pytest.fixture(scope="module")
def examples(shared):
    listed = json.loads((shared / "reference" / "vdb-examples.json").read_text())["examples"]
    assert {each["kind"] for each in listed} == {"burst", "sbas_fas_block", "gps_ephemeris_crc"}

    def having(key):
        found = [each for each in listed if key in each]
        assert found
        return found

    return having


def on_the_air(example):
    """The printed scrambler output, behind the synchronisation word, as bytes."""
    first, *pairs = example["scrambler_output"].split()
    bits = "000010011110000001101110001100011111101111100010" + first
    bits += "".join(f"{int(pair, 16):08b}" for pair in pairs)
    return np.packbits([int(bit) for bit in bits]).tobytes()


def test_each_burst_encodes_to_its_printed_bits(examples):
    for example in examples("scrambler_output"):
        application = bytes.fromhex(example["application_data_octets"])
        burst = encode_burst(example["ssid"], application)
        assert burst == on_the_air(example), example["id"]
        assert burst.hex().upper() == example.get("sync_to_fill_hex", burst.hex().upper())


def test_each_burst_decodes_to_its_blocks(examples):
    for example in examples("scrambler_output"):
        burst = decode_burst(on_the_air(example))
        assert (burst.ssid, burst.corrected_symbols) == (example["ssid"], 0)
        blocks = [block.hex().upper() for block in split_blocks(burst.application)]
        assert blocks == [message["octets"] for message in example["messages"]]


def test_both_codes_give_the_printed_check_bits(examples):
    for example in examples("training_fec_bits"):
        word = training_word(example["ssid"], example["transmission_length_bits"])
        assert f"{word >> 20:05b}"[::-1] == example["training_fec_bits"]
        data = as_octets(bytes.fromhex(example["application_data_octets"]))
        checks = int(check_symbols(data, len(data))).to_bytes(6, "little")
        assert checks.hex().upper() == example["application_fec_b0_to_b5"]


def test_the_phases_are_the_printed_ones(examples):
    for example in examples("d8psk_phases"):
        phases = [int(digit) for digit in example["d8psk_phases"]]
        assert modulate(on_the_air(example)) == phases
        assert demodulate(phases) == on_the_air(example)


def test_each_message_decodes_to_its_stated_values_and_encodes_from_them(examples):
    types = set()
    for example in examples("messages"):
        for stated in example["messages"]:
            block = bytes.fromhex(stated["octets"])
            decoded = decode_block(block)
            if example["id"] == "asv-type101":  # its body is not the standard's, and states nothing
                assert decoded.pop("warning")
                stated = stated | {"body_octets": block[6:-4].hex().upper()}
            assert decoded == stated
            derived = ("octets", "crc_octets", "length_bytes")
            assert encode_block({k: v for k, v in stated.items() if k not in derived}) == block
            types.add(stated["type"])
    assert types == {1, 2, 3, 4, 5, 11, 101}


def test_the_kernels_read_and_write_the_same_messages(examples):
    out, message = records.application_buffer(), record(records.CorrectionMessage.dtype)
    for stated in (each for example in examples("messages") for each in example["messages"]):
        block = bytes.fromhex(stated["octets"])
        assert check_block(block) == "accepted"
        if stated["type"] in (1, 11):
            assert read_corrections(as_octets(block), message)
            gbas_id = identifier_code(stated["gbas_id"])
            assert (
                out[3 : write_corrections(out, 3, gbas_id, stated["type"], message)].tobytes()
                == block
            )


def test_real_approach_records_have_our_fas_fields_and_crc(examples):
    """These are in the SBAS form: the same 34 octets, then two limits inside the CRC."""
    for example in examples("arinc424_record"):
        octets, stated = bytes.fromhex(example["octets"]), example["fields"]
        table = layouts.FAS_BLOCKS[stated["tch_unit"]]
        assert unpack(table, octets[:34]).items() <= stated.items()
        assert pack(table, stated) == octets[:34]
        assert crc_octets(octets[:36]).hex().upper() in example["arinc424_record"]


def test_the_ephemeris_crcs_come_out_in_both_orders(examples):
    for example in examples("unmasked_bytes"):
        crc = subframes_crc(bytes.fromhex(example["unmasked_bytes"]))
        assert f"{crc:016b}"[::-1] == example["r1_to_r16"]
        for key, r9_first in (("octets_if_r9_first", True), ("octets_if_r1_first", False)):
            assert crc_field(crc, r9_first).to_bytes(2, "little").hex().upper() == example[key]
