"""A record's dtype, as derived from its annotations."""

from typing import Annotated

import numpy as np
import pytest

from gbas_air.records import Record


@pytest.mark.parametrize("element", [np.dtype[np.uint8], np.uint8], ids=["numpy 2.0", "numpy 2.5"])
def test_an_array_field_is_understood_as_either_numpy_spells_it(element):
    class Burst(Record):
        time_s: float
        octets: Annotated[np.ndarray[tuple[int], element], 3]

    assert Burst.dtype.descr[:2] == [("time_s", "<f8"), ("octets", "|u1", (3,))]
