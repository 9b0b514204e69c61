import random

import pytest
import reedsolo

from gbas_air.errors import GbasError
from gbas_air.vdb.burst import decode_burst, demodulate, encode_burst, modulate
from gbas_air.vdb.division import as_octets, crc_octets
from gbas_air.vdb.reading import is_burst, open_burst
from gbas_air.vdb.records import application_buffer
from gbas_air.vdb.reed_solomon import check_symbols, repair
from tests.vdb.samples import BLOCKS, check_corruption

CODEC = reedsolo.RSCodec(6, nsize=255, fcr=120, prim=0x187, generator=2)
FIRST_DATA_BIT = 48 + 25


def flipped(burst, *bits):
    mask = sum(1 << 8 * len(burst) - 1 - bit for bit in bits)
    return (int.from_bytes(burst) ^ mask).to_bytes(len(burst))


def reedsolo_checks(data):
    """b0 to b5, with the zeros after the data as the standard has them."""
    return bytes(CODEC.encode(data.ljust(249, b"\0"))[:248:-1])


def test_check_symbols_are_reedsolos_at_every_length():
    chance = random.Random(1)
    for length in range(1, 223):
        data = chance.randbytes(length)
        ours = int(check_symbols(as_octets(data), length)).to_bytes(6, "little")
        assert ours == reedsolo_checks(data)


def test_repair_decides_as_reedsolo_does_even_past_three_errors():
    chance, verdicts = random.Random(2), set()
    for _ in range(300):
        length = chance.choice((10, 100, 222))
        data = chance.randbytes(length)
        word = bytearray(data + reedsolo_checks(data))
        errors = chance.randrange(1, 7)
        for place in chance.sample(range(len(word)), errors):
            word[place] ^= chance.randrange(1, 256)
        ours, checks = as_octets(word[:length]), word[length:]
        difference = check_symbols(ours, length) ^ int.from_bytes(checks, "little")
        mended = repair(ours, length, difference) >= 0
        try:
            theirs = bytes(CODEC.decode(word[:length].ljust(249, b"\0") + checks[::-1])[0])
        except reedsolo.ReedSolomonError:
            theirs = None
        if theirs is None or any(theirs[length:]):  # a repair in the padding is a failure
            assert not mended
        else:
            assert mended
            assert ours.tobytes() == theirs[:length]
        verdicts.add((errors > 3, mended))
    assert verdicts == {(False, True), (True, False), (True, True)}


def test_the_crc_is_the_catalogued_crc_32q_with_each_octet_reflected():
    def reflected(octets):
        return bytes(int(f"{octet:08b}"[::-1], 2) for octet in octets)

    assert reflected(crc_octets(reflected(b"123456789"))).hex() == "3010bf7f"


def test_any_one_wrong_bit_after_the_synchronisation_word_is_mended():
    burst = encode_burst(5, BLOCKS[1])
    for bit in range(48, FIRST_DATA_BIT + 8 * (len(BLOCKS[1]) + 6)):
        found = decode_burst(flipped(burst, bit))
        assert (found.ssid, found.application, found.corrected_symbols) == (5, BLOCKS[1], 1)


def test_three_ruined_octets_and_a_training_bit_are_mended():
    ruined = [FIRST_DATA_BIT + 8 * octet + bit for octet in (0, 50, 97) for bit in range(8)]
    found = decode_burst(flipped(encode_burst(0, BLOCKS[4]), 55, *ruined))
    assert (found.application, found.corrected_symbols) == (BLOCKS[4], 4)


def test_fill_bits_may_be_anything():
    burst = encode_burst(0, BLOCKS[2])
    assert decode_burst(burst[:-1] + bytes([burst[-1] | 0x7F])).corrected_symbols == 0


def test_a_burst_cut_anywhere_is_refused():
    burst = encode_burst(0, BLOCKS[2])
    for length in range(len(burst)):
        assert open_burst(as_octets(burst[:length]), application_buffer())[0] == -1
        assert is_burst(as_octets(burst[:length])) == (length >= 6)


def test_two_bursts_run_together_are_not_read_as_the_first():
    with pytest.raises(GbasError, match="follow the end"):
        decode_burst(encode_burst(0, BLOCKS[2]) * 2)


def test_damage_never_yields_another_message():
    chance = random.Random(3)
    outcomes = {check_corruption(chance) for _ in range(5000)}
    assert outcomes == {"accepted", "refused", "caught by the CRC"}


@pytest.mark.parametrize(("ssid", "size"), [(8, 10), (-1, 10), (1.5, 10), (0, 0), (0, 223)])
def test_what_no_burst_can_carry_is_refused(ssid, size):
    with pytest.raises(GbasError):
        encode_burst(ssid, bytes(size))


def test_every_burst_begins_with_the_same_21_phases_and_the_longest_fits_its_slot():
    phases = modulate(encode_burst(7, bytes(range(222))))
    assert "".join(map(str, phases[:21])) == "000000351120454631650"
    assert len(phases) == 5 + 16 + 617 + 3


@pytest.mark.parametrize("size", [28, 29, 30])
def test_phases_are_read_from_any_starting_phase_and_after_noise(size):
    burst = encode_burst(1, bytes(range(size)))
    assert demodulate([3, 1, 4] + [(phase + 5) % 8 for phase in modulate(burst)]) == burst


@pytest.mark.parametrize("phases", [[], [0] * 40, [8] * 40])
def test_phases_that_are_no_burst_are_refused(phases):
    with pytest.raises(GbasError, match="phase"):
        demodulate(phases)
