"""NUMBA_DISABLE_JIT=1 gives what compiled code gives."""

import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest

from gbas_air.jit import kernel
from gbas_air.jit.interpreted import interpreted

FLIGHT = """
import json, sys
from gbas_air import Flight, Scenario, fly
summary = fly(Scenario(flight=Flight(duration_s=0.5, lead_in_s=4))).summary
figures = summary["solved_epochs"], summary["vpl_m"]["max"], summary["errors"]["vertical_max_m"]
print(json.dumps([figures, "gbas_air.jit.compiler" in sys.modules]))
"""


def awkward(octets, zero):
    octets[1] = octets[0] + 100
    return 1.0 / zero, math.sqrt(zero - 1.0), math.log(zero), octets[0] << 8, octets[1]


@pytest.mark.parametrize("way", [kernel, interpreted])
def test_what_python_would_refuse_has_the_processors_answer(way):
    answers = way(awkward)(np.array([200, 0], np.uint8), 0.0)
    np.testing.assert_equal(answers, (math.inf, math.nan, -math.inf, 51_200, 44))


def test_a_flight_is_the_same_with_nothing_compiled(tmp_path):
    def flown(**environment):
        command = [sys.executable, "-c", FLIGHT]
        return json.loads(subprocess.check_output(command, env=os.environ | environment))

    figures, has_compiled = flown(NUMBA_DISABLE_JIT="1", NUMBA_CACHE_DIR=str(tmp_path))
    assert not has_compiled
    assert figures[0] == 2
    assert figures == pytest.approx(flown()[0], rel=1e-6)
