"""A take-off, and then a circuit to each of several approaches, going around between them.

A circuit is straight out, a turn, a straight, a turn the same way, and the final. Points of the
level plane are complex numbers, east + i north, so that a left turn is a positive angle.
"""

import cmath
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gbas_air.integrity.limits import DECISION_HEIGHT_M
from gbas_air.jit import Floats
from gbas_air.sim.flight import ROLLING_HEIGHT_M, Flight
from gbas_air.sim.frame import Frame, along_course, threshold_frame
from gbas_air.sim.tracks.track import Track
from gbas_air.vdb.fas import FinalApproach

_GRAVITY_MPS2 = 9.80665
_TAKE_OFF_MPS2 = 2.0
_CLIMB_GRADIENT = 0.08
_STRAIGHT_OUT_M = 4000.0  # from the start of the roll, or of the go-around, to the first turn
_LEVEL_FINAL_M = 1500.0  # on the course, before the glide path comes down to the circuit's height
_EASING_S = 2.5  # a change of bank or of climb begins this early, and ends this late


class _Leg(NamedTuple):
    length_m: float
    curvature_per_m: float = 0.0


class _Fix(NamedTuple):
    place_m: complex
    up_m: float
    ahead: complex  # of length one


def circuits_track(
    flight: Flight, channel: int, channels: Mapping[int, FinalApproach], frame: Frame
) -> Track:
    """From the threshold of `channel`'s runway, to that of the last of `flight.circuits`."""
    radius_m = flight.speed_mps**2 / (_GRAVITY_MPS2 * math.tan(math.radians(flight.bank_deg)))
    roll_m = flight.speed_mps**2 / (2.0 * _TAKE_OFF_MPS2)
    first = start = _fix(channels[channel], frame, 0.0, ROLLING_HEIGHT_M)
    legs, heights_m, turns_m, flown_m = list[_Leg](), [(roll_m, start.up_m)], [], 0.0
    for number, each in enumerate(flight.circuits, 1):
        is_last = number == len(flight.circuits)
        top = _on_path(channels[each], frame, flight.intercept_height_m)
        end = _on_path(channels[each], frame, 0.0 if is_last else DECISION_HEIGHT_M)
        turns_m.append(flown_m + _STRAIGHT_OUT_M)
        legs += _circuit(start, top, end, radius_m)
        flown_m = sum(leg.length_m for leg in legs)
        descent_m = flown_m - abs(end.place_m - top.place_m)
        climb_m = heights_m[-1][0] + abs(top.up_m - start.up_m) / _CLIMB_GRADIENT
        heights_m += [(min(climb_m, descent_m), top.up_m), (descent_m, top.up_m)]
        heights_m.append((flown_m, end.up_m))
        start = end

    # The roll takes twice as long as it would at full speed.
    times_s = flight.times_s((flown_m + roll_m) / flight.speed_mps)
    rolling_s = times_s.clip(0.0, flight.speed_mps / _TAKE_OFF_MPS2)
    along_m = 0.5 * _TAKE_OFF_MPS2 * rolling_s**2
    along_m += flight.speed_mps * (times_s.clip(0.0) - rolling_s)
    place_m, ahead, curvature_per_m = _walk(first, legs, along_m)
    up_m = _eased(np.interp(along_m, *np.transpose(heights_m)), flight.interval_s)
    attitude_deg = (
        _eased(-flight.bank_deg * np.sign(curvature_per_m), flight.interval_s),
        np.degrees(np.arctan2(np.gradient(up_m, flight.interval_s), flight.speed_mps)),
        (90.0 - np.angle(ahead, deg=True)) % 360.0,
    )
    retunes = tuple(
        (float(np.interp(turn_m, along_m, times_s)), new)
        for turn_m, old, new in zip(
            turns_m, (channel, *flight.circuits), flight.circuits, strict=False
        )
        if new != old
    )
    enu_m = np.column_stack((place_m.real, place_m.imag, up_m))
    return Track(times_s, enu_m, np.column_stack(attitude_deg), retunes)


def _on_path(approach: FinalApproach, frame: Frame, height_m: float) -> _Fix:
    """Where the glide path has this height, or the threshold if it never comes so low."""
    height_m = max(height_m, approach.tch_m)
    slope = math.tan(math.radians(approach.glide_path_angle_deg))
    return _fix(approach, frame, (height_m - approach.tch_m) / slope, height_m)


def _fix(approach: FinalApproach, frame: Frame, to_go_m: float, height_m: float) -> _Fix:
    local_m = along_course(approach, np.arange(2.0) - to_go_m, np.zeros(2), np.full(2, height_m))
    here_m, next_m = frame.moved_from(threshold_frame(approach), local_m)
    step_m = complex(*(next_m - here_m)[:2])
    return _Fix(complex(*here_m[:2]), float(here_m[2]), step_m / abs(step_m))


def _circuit(start: _Fix, top: _Fix, end: _Fix, radius_m: float) -> list[_Leg]:
    """Left-hand, unless right-hand is shorter. The straight joins the two turns' circles."""
    out_m = start.place_m + _STRAIGHT_OUT_M * start.ahead
    in_m = top.place_m - _LEVEL_FINAL_M * top.ahead
    choices = []
    for hand in (1.0, -1.0):
        straight_m = in_m - out_m + 1j * hand * radius_m * (top.ahead - start.ahead)
        first, second = (
            _Leg(hand * cmath.phase(turn) % math.tau * radius_m, hand / radius_m)
            for turn in (straight_m / start.ahead, top.ahead * straight_m.conjugate())
        )
        choices.append([first, _Leg(abs(straight_m)), second])
    left_m, right_m = (sum(leg.length_m for leg in legs) for legs in choices)
    return [_Leg(_STRAIGHT_OUT_M), *choices[right_m < left_m - 1.0], _Leg(abs(end.place_m - in_m))]


def _walk(
    start: _Fix, legs: list[_Leg], along_m: Floats
) -> tuple[NDArray[np.complex128], NDArray[np.complex128], Floats]:
    """The place, direction and curvature at each distance along the legs."""
    lengths_m, curvatures_per_m = np.transpose(legs)
    begins_m = np.cumsum(lengths_m) - lengths_m
    place_m, ahead = np.full(len(along_m), start.place_m), np.full(len(along_m), start.ahead)
    for leg, begin_m in zip(legs, begins_m, strict=True):
        done_m = (along_m - begin_m).clip(0.0, leg.length_m)
        turned = done_m * leg.curvature_per_m
        place_m += ahead * np.exp(0.5j * turned) * done_m * np.sinc(turned / math.tau)  # the chord
        ahead *= np.exp(1j * turned)
    return place_m, ahead, curvatures_per_m[begins_m.searchsorted(along_m, "right") - 1]


def _eased(values: Floats, interval_s: float) -> Floats:
    """A moving mean, which rounds corners and leaves straight lines as they are."""
    half = round(_EASING_S / interval_s)
    padded = np.pad(values, half, "reflect", reflect_type="odd")
    return np.convolve(padded, np.full(2 * half + 1, 1.0 / (2 * half + 1)), "valid")
