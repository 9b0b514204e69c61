"""The antenna's path, in metres along, to the left of and above the landing threshold."""

import attrs
import numpy as np

from gbas_air.conformance.black_box.stimuli.clock import READY_S, Schedule, epoch_at, sampled
from gbas_air.gnss.geodesy import EQUATOR_RADIUS_M
from gbas_air.jit import Floats
from gbas_air.vdb.records import FRAME_S

_ROLLING_HEIGHT_M = 5.0
_CLIMB_MPS = 7.0
_HOLD_RADIUS_M = 3000.0
_ROUNDING = np.hanning(17) / np.hanning(17).sum()  # a corner takes 8 s


@attrs.frozen(kw_only=True)
class Track:
    """Level until it meets the glide path, then down it and along the runway."""

    distance_m: float = 10_000.0
    """To go to the threshold when the lead-in ends."""
    speed_mps: Schedule = 70.0
    left_m: Schedule = 0.0
    above_m: Schedule = 0.0
    ceiling_m: float = 1500.0
    hold_until_s: float = 0.0
    """It circles until then, at the place where it then leaves for the runway."""
    takeoff_s: float | None = None
    """It is on the ground at another airfield until then."""

    def places_m(self, times_s: Floats, tch_m: float, tan_gpa: float) -> Floats:
        """A row an epoch."""
        flown_m = FRAME_S * np.cumsum(sampled(self.speed_mps, times_s))
        forward_m = flown_m - flown_m[epoch_at(READY_S)] - self.distance_m
        held_m = (forward_m[epoch_at(self.hold_until_s)] - forward_m) * (
            times_s < self.hold_until_s
        )
        forward_m += held_m
        turn = held_m / _HOLD_RADIUS_M
        up_m = np.clip(tch_m - forward_m * tan_gpa, _ROLLING_HEIGHT_M, self.ceiling_m)
        up_m += sampled(self.above_m, times_s)
        if self.takeoff_s is not None:
            ground_m = _ROLLING_HEIGHT_M - forward_m**2 / (2.0 * EQUATOR_RADIUS_M)
            up_m = np.minimum(up_m, ground_m + _CLIMB_MPS * (times_s - self.takeoff_s).clip(0.0))
        left_m = sampled(self.left_m, times_s) + _HOLD_RADIUS_M * (1.0 - np.cos(turn))
        forward_m -= _HOLD_RADIUS_M * np.sin(turn)
        return np.column_stack([_rounded(each) for each in (forward_m, left_m, up_m)])


def _rounded(values: Floats) -> Floats:
    padded = np.pad(values, len(_ROUNDING) // 2, "reflect", reflect_type="odd")
    return np.convolve(padded, _ROUNDING, "valid")
