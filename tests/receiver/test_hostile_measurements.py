"""Whatever is measured, an output that is marked valid is finite and within its bounds."""

import functools
import math

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gbas_air.gnss.measurements import Measurements
from gbas_air.receiver.config import SERVICES
from gbas_air.receiver.receiver import Receiver
from tests.receiver.flights import epochs, exactly, flight, new_receiver, step_through

SETTLED = 800
RANGES = ("code_m", "carrier_m", "code2_m", "carrier2_m")
RUBBISH = [math.nan, math.inf, -math.inf, 0.0, -2e7, 1e300, 5e-324, 2.3e7, 9.9e7]


@functools.cache
def settled(service):
    receiver = new_receiver(service)
    assert step_through(receiver, epochs()[:SETTLED])[-1].valid
    return receiver


def spoiled(index, changes):
    bursts, measurements = epochs()[index]
    rows = measurements.rows.copy()
    for name, column, value in changes:
        rows[name][column] = value
    return bursts, Measurements.from_rows(measurements.time_s, rows)


@pytest.mark.parametrize("service", SERVICES)
@given(
    st.lists(
        st.tuples(st.sampled_from(RANGES), st.integers(0, 6), st.sampled_from(RUBBISH)), max_size=9
    )
)
def test_rubbish_ranges_never_mislead(service, changes):
    fed = [spoiled(SETTLED + n, changes if n < 3 else []) for n in range(8)]
    outputs = step_through(settled(service).copy(), fed)
    for output, truth_m in zip(outputs, flight().truth_m[SETTLED:], strict=False):
        assert output.valid == (not output.flags)
        if output.valid:
            error_m = math.dist((output.x_m, output.y_m, output.z_m), truth_m)
            assert error_m <= math.hypot(output.vpl_m, output.hpl_m) < math.inf


@pytest.mark.parametrize("service", SERVICES)
@pytest.mark.parametrize("value", RUBBISH)
def test_an_epoch_of_nothing_but_rubbish_is_flagged(service, value):
    fed = spoiled(SETTLED, [(name, slice(None), value) for name in RANGES])
    assert not step_through(settled(service).copy(), [fed])[0].valid


@pytest.mark.parametrize("shift_s", [0.0, -5.0, math.nan, math.inf, -math.inf])
def test_a_repeated_backward_or_endless_time_is_flagged_and_changes_nothing(shift_s):
    receiver, last = settled("gast-d").copy(), epochs()[SETTLED - 1][1]
    output = receiver.step(Measurements.from_rows(last.time_s + shift_s, last.rows))
    assert (output.valid, output.flags) == (False, ("bad_time",))
    later = epochs()[SETTLED : SETTLED + 3]
    expected = exactly(step_through(settled("gast-d").copy(), later))
    assert exactly(step_through(receiver, later)) == expected


def test_an_epoch_with_no_satellites_is_flagged():
    nothing = Measurements(epochs()[SETTLED][1].time_s, [], [], [])
    assert "too_few_satellites" in settled("hybrid").copy().step(nothing).flags


def test_satellites_all_in_one_place_fix_no_position():
    recording, receiver = flight().recording, Receiver(settled("gast-c").config)
    first = next(each for each in recording.ephemerides if each.satellite in visible())
    for each in recording.ephemerides:
        names = {"satellite": each.satellite, "iode": each.iode, "iodc": each.iodc}
        receiver.add_ephemeris(attrs.evolve(first, **names))
    outputs = step_through(receiver, epochs()[:4])
    assert not any(output.valid for output in outputs)
    assert "singular_geometry" in {flag for output in outputs for flag in output.flags}


def visible():
    measurements = epochs()[0][1]
    return np.array(measurements.satellites)[np.isfinite(measurements.code_m)]


@pytest.mark.parametrize(("hold_s", "valid_epochs"), [(0.0, 7), (2.0, 4)])
def test_a_failed_residual_test_can_be_held(hold_s, valid_epochs):
    receiver = Receiver(attrs.evolve(settled("gast-c").config, inconsistent_hold_s=hold_s))
    for ephemeris in flight().recording.ephemerides:
        receiver.add_ephemeris(ephemeris)
    step_through(receiver, epochs()[:20])
    every_code_off_m = epochs()[20][1].code_m + 300.0 * np.arange(len(epochs()[20][1].rows)) ** 2
    fed = [spoiled(20, [("code_m", slice(None), every_code_off_m)]), *epochs()[21:28]]
    outputs = step_through(receiver, fed)
    assert "inconsistent_ranges" in outputs[0].flags
    assert sum(output.valid for output in outputs) == valid_epochs
