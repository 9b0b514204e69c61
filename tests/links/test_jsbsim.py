import sys
from pathlib import Path

import numpy as np
import pytest

from examples.jsbsim_approach import FRONT, fly_approach, trimmed_airliner
from gbas_air.errors import GbasError
from gbas_air.links import load_jsbsim

FOOT_M = 0.3048


@pytest.mark.parametrize(("faults", "lost"), [([], 0), ([FRONT], 1)], ids=["nominal", "front"])
def test_a_737_captures_the_path_and_tracks_it_to_50_ft(faults, lost):
    places_m, outputs = fly_approach("gast-d", faults)
    height_m, left_m, above_m = np.abs(places_m).T
    assert min(left_m[0], above_m[0]) > 250
    assert height_m[-1] == pytest.approx(50 * FOOT_M, abs=0.1)
    assert outputs[-1].threshold_distance_m < 50
    # 12 ft is the customary Category II window about the glide path.
    assert (
        max(left_m[height_m < 1000 * FOOT_M].max(), above_m[height_m < 1000 * FOOT_M].max())
        < 12 * FOOT_M
    )
    assert max(left_m[height_m < 200 * FOOT_M].max(), above_m[height_m < 200 * FOOT_M].max()) < 1.5
    final = [each for each, low in zip(outputs, height_m < 1000 * FOOT_M, strict=True) if low]
    assert all(each.valid and each.service == "gast-d" for each in final)
    assert final[0].satellites_used - final[-1].satellites_used == lost


def test_the_model_opens_no_socket():
    def sockets():
        return {each.name for each in Path("/dev/fd").iterdir() if each.is_socket()}

    before, fdm = sockets(), trimmed_airliner()
    assert fdm.run()
    assert sockets() <= before


def test_an_unknown_model_or_a_missing_jsbsim_is_named(monkeypatch):
    with pytest.raises(GbasError, match="did you mean '737'"):
        load_jsbsim("7377")
    monkeypatch.setitem(sys.modules, "jsbsim", None)
    with pytest.raises(GbasError, match="its jsbsim extra"):
        load_jsbsim()
