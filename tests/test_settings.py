import math

import pytest

from gbas_air.errors import GbasError
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.settings import read_toml, structure


def test_keys_and_names_may_be_in_any_letter_case():
    table = {"Service": "GAST_D", "MASK-DEG": 7}
    assert structure(table, ReceiverConfig, "a") == ReceiverConfig(service="gast-d", mask_deg=7.0)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"mask_degs": 5}, "did you mean 'mask_deg'"),
        ({"exclusion": "false"}, "exclusion: expected true or false"),
        ({"channel": 21237.5}, "channel: expected a whole number"),
        ({"mask_deg": math.nan}, "mask_deg must be from 0 to 90"),
        ({"mask_deg": 1, "Mask_Deg": 2}, "given twice"),
        ({"channel": 20411}, "outside the VDB band"),
        ({"strategy": "I"}, "needs interfrequency_bias_m"),
    ],
)
def test_a_bad_setting_is_named(table, message):
    with pytest.raises(GbasError, match=f"^a.toml: .*{message}"):
        structure(table, ReceiverConfig, "a.toml")


@pytest.mark.parametrize(
    ("line", "hint"), [("b = 2,5", "with a point"), (r'b = "C:\sky.alm"', "single quotes")]
)
def test_a_toml_slip_is_quoted_with_its_cure(tmp_path, line, hint):
    (tmp_path / "a.toml").write_text(f"a = 1\n{line}\n")
    with pytest.raises(GbasError, match=f"line 2.*b = .*{hint}"):
        read_toml(tmp_path / "a.toml")
