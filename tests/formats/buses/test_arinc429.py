import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gbas_air.errors import GbasError
from gbas_air.formats.buses.arinc429 import (
    approach_words,
    bnr_word,
    gnss_words,
    landing_words,
    position_words,
    tuned_channel,
)
from tests.links.outputs import output

NO_COMPUTED_DATA, NORMAL = "01", "11"


def bits(word, high, low):
    return f"{word:032b}"[32 - high : 33 - low]


def value(word, range_):
    """The weights of a binary word's bits, from the sign in bit 29 down to bit 9."""
    sign, *digits = map(int, bits(word, 29, 9))
    return range_ * (sum(digit / 2 ** (place + 1) for place, digit in enumerate(digits)) - sign)


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        (("174", -0.125, 0.8, 12), 0xFD80003E),
        (("116", 51.0, 128, 15), 0xE6600072),
        (("117", 600, 2048, 11), 0x64B000F2),
        (("114", 275, 180, 12), 0x78720032),
        (("114", -85, 180, 12), 0x78720032),
    ],
)
def test_the_words_of_arinc_429_table_6_27_are_reproduced(arguments, word):
    assert bnr_word(*arguments) == word


def test_position_words_match_a_separate_implementation():
    expected = {"110": 0x63E12512, "120": 0x65A8000A, "111": 0xF9684092, "121": 0xE01C008A}
    assert position_words(43.6441075, -74.1687) == expected


@given(st.floats(-180, 180))
def test_coarse_and_fine_words_add_up_to_a_centimetre(longitude_deg):
    words = position_words(0.0, longitude_deg)
    decoded_deg = value(words["111"], 180) + value(words["121"], 180 / 2**20)
    assert abs((decoded_deg - longitude_deg + 180) % 360 - 180) < 180 / 2**31


def test_full_scale_does_not_wrap_to_the_other_side():
    assert value(bnr_word("173", 0.4, 0.4, 12), 0.4) == pytest.approx(0.4 - 0.4 / 4096)
    assert value(bnr_word("173", -1e308, 0.4, 12), 0.4) == -0.4


def test_every_word_carries_its_label_reversed_and_odd_parity():
    for state in (
        output(),
        output(sky=[], **dict.fromkeys(("time_s", "course_deg", "hpl_m"), math.nan)),
    ):
        for label, word in [*landing_words(state).items(), *gnss_words(state).items()]:
            assert f"{int(bits(word, 8, 1)[::-1], 2):03o}" == label
            assert bits(word, 32, 1).count("1") % 2 == 1


def test_the_landing_bus_carries_the_deviations():
    words = landing_words(output())
    assert (words["173"], words["174"]) == (0xE0D700DE, 0xFD80003E)
    assert value(words["116"], 24000) == pytest.approx(100, abs=0.05)
    assert value(words["117"], 1024) == -10
    assert value(words["177"], 512) == 12.75
    assert value(words["105"], 180) == pytest.approx(-84.7, abs=0.05)
    assert bits(words["017"], 31, 15) == "00" + "0" + "10" + "0111" + "0101" + "0011"
    assert bits(words["201"], 31, 11) == "00" + "000" + "0001" + "0010" + "0111" + "0101"


@pytest.mark.parametrize(
    ("label", "range_", "expected"),
    [
        ("370", 131072, 1000),
        ("076", 131072, 1100),
        ("112", 4096, 130),
        ("166", 4096, 50),
        ("174", 4096, -120),
        ("165", 32768, -700),
        ("136", 32768, 5),
        ("247", 16, 16 / 2**14),
        ("133", 32768, 10.125),  # 10.007 ft, rounded up
        ("130", 16, 9 * 16 / 2**17),  # 8.85 steps
        ("101", 1024, 37 / 32),
        ("102", 1024, 37 / 32),
        ("140", 1, 0.5),
    ],
)
def test_the_gnss_bus_carries_each_quantity_in_its_unit(label, range_, expected):
    word = gnss_words(output(), geoid_m=-30.48)[label]
    assert (value(word, range_), bits(word, 31, 30)) == (expected, NORMAL)


def test_the_gnss_bus_carries_track_time_and_satellite_counts():
    words = gnss_words(output(sky=[(20 * each, 5 * each, 1.0) for each in range(17)]))
    assert value(words["103"], 180) == pytest.approx(-math.degrees(math.atan(12 / 5)), abs=0.003)
    assert [int(bits(words["150"], *at), 2) for at in ((28, 24), (23, 18), (17, 12))] == [
        12,
        35,
        19,
    ]
    assert bits(words["273"], 29, 11) == "1" + "01100" + "0001" + "0001" + "0000" + "1"


def without_data(words):
    return {label for label, word in words.items() if bits(word, 31, 30) == NO_COMPUTED_DATA}


def test_flags_withdraw_only_their_own_words():
    assert without_data(landing_words(output())) == set()
    assert without_data(landing_words(output(vertical_valid=False))) == {"174", "117"}
    assert without_data(gnss_words(output())) == {"076"}
    lost = gnss_words(output(position_valid=False), 0.0)
    assert set(lost) - without_data(lost) == {"150", "140", "260", "273", "377"}


def test_a_value_beyond_its_words_range_is_not_sent_as_normal():
    assert without_data(landing_words(output(vertical_m=400.0))) == {"117"}
    assert without_data(gnss_words(output(hpl_m=math.inf), 0.0)) == {"130"}


@pytest.mark.parametrize(
    "arguments", [("178", 0, 1, 12), (173, 0, 1, 12), ("173", math.nan, 1, 12), ("173", 0, 1, 21)]
)
def test_what_cannot_be_coded_is_refused(arguments):
    with pytest.raises(GbasError, match="label"):
        bnr_word(*arguments)


def laid_out(label, *fields):
    """A word from its bits 31 to 9, written as the manual's tables have them."""
    text = "".join(fields) + f"{int(label, 8):08b}"[::-1]
    assert len(text) == 31
    return int(f"{1 - text.count('1') % 2}{text}", 2)


def test_the_approach_is_named_in_the_layouts_of_the_cma_5024():
    assert approach_words(21083, "G04B", "KEWR", "04R") == {
        "033": laid_out("033", "00", "101001001011011", "01", "00", "00"),
        "263": laid_out("263", "00", "0000", "0110000", "0", "1000111", "00"),
        "264": laid_out("264", "00", "0000", "1000010", "0", "0110100", "00"),
        "255": laid_out("255", "00", "00000", "001011", "00000000", "00"),
        "232": laid_out("232", "00", "010010", "010111", "000101", "0", "00"),
        "243": laid_out("243", "00", "00", "000100", "01", "00000", "0000", "00"),
    }
    short = approach_words(21083, "A1", "67L", "36L")
    assert (bits(short["232"], 29, 24), bits(short["243"], 27, 20)) == ("100000", "10010011")
    assert without_data(approach_words(21083, "", "", "")) == {"263", "264", "255", "232", "243"}
    assert "033" in without_data(approach_words(None, "", "", ""))


def test_the_landing_bus_names_the_approach_that_is_tuned():
    assert approach_words(21083, "G04B", "KEWR", "04R").items() <= landing_words(output()).items()


def test_the_date_and_the_equipment_are_sent():
    words = gnss_words(output(time_s=output().time_s + 305 * 86400))  # 31 December 2024
    assert words["260"] == laid_out("260", "00", "11", "0001", "1", "0010", "0010", "0100", "00")
    assert bits(words["377"], 31, 11) == f"{0x00B:021b}"
    assert bits(landing_words(output())["377"], 31, 11) == f"{0x055:021b}"


@pytest.mark.parametrize(
    ("fields", "channel"),
    [
        (("00", "101001001011011", "01", "00", "00"), 21083),
        (("00", "000001011010001", "01", "01", "10"), 33489),
        (("01", "101001001011011", "01", "00", "00"), None),
        (("00", "001000000110000", "00", "00", "00"), None),  # ILS on 110.30 MHz
    ],
)
def test_a_tuning_word_gives_its_gls_channel(fields, channel):
    assert tuned_channel(laid_out("033", *fields)) == channel


@given(st.integers(20001, 39999), st.integers(0, 31))
def test_a_tuning_word_is_read_back_unless_a_bit_has_changed(channel, bit):
    word = approach_words(channel, "", "", "")["033"]
    assert tuned_channel(word) == channel
    with pytest.raises(GbasError, match="parity"):
        tuned_channel(word ^ 1 << bit)


@pytest.mark.parametrize(
    ("word", "message"), [(0xFD80003E, "label 174"), (2**32, "32 bits"), ("1", "32 bits")]
)
def test_what_is_no_tuning_word_is_refused(word, message):
    with pytest.raises(GbasError, match=message):
        tuned_channel(word)
