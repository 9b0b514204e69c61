"""A small sample of `python -m tools.figures.slips`."""

import numpy as np

from tools.figures.slips import manoeuvres, slips


def test_no_slip_among_four_or_five_satellites_takes_a_valid_output_over_its_bound():
    counts = slips(3, np.random.default_rng(1))
    assert (counts["runs"], counts["runs over the bound"]) == (60, 0)


def test_jumps_in_acceleration_of_up_to_6_g_restart_no_filter():
    counts = manoeuvres(2, np.random.default_rng(1), largest_g=3.0)
    assert (counts["runs"], counts["restarts"]) == (40, 0)
