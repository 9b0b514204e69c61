"""The broadcast values that screening inflates, and the whole steps that they travel in."""

from typing import Self

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.jit import Floats, Ints

# The methods work on one array of step counts: sigma_vig, then each satellite's sigma_pr_gnd
# and P in turn. So whatever is checked is exactly what is sent.
VIG, SIGMAS, P_VALUES = slice(0, 1), slice(1, None, 2), slice(2, None, 2)
VIG_STEP, SIGMA_STEP_M, P_STEP = 1e-7, 0.02, 5e-6
MAX_VIG_STEPS, MAX_SIGMA_STEPS, MAX_P_STEPS = 255, 254, 255


def _array(values: object) -> Floats:
    return np.array(values, float, ndmin=1)


@attrs.frozen(eq=False)
class Parameters:
    """sigma_vig of Type 2 in m/m, and each satellite's sigma_pr_gnd and P of Type 1."""

    sigma_vig: float
    sigma_pr_gnd_m: Floats = attrs.field(converter=_array)
    p_values: Floats = attrs.field(converter=_array)
    """One value stands for all satellites."""

    def steps(self) -> Ints:
        """The values in broadcast steps, rounded up."""
        count = len(self.sigma_pr_gnd_m)
        if len(self.p_values) not in (1, count):
            raise GbasError(f"{len(self.p_values)} P-values do not suit {count} satellites")
        steps = np.empty(1 + 2 * count, np.int64)
        for name, part, step, most in (
            ("sigma_vig", VIG, VIG_STEP, MAX_VIG_STEPS),
            ("sigma_pr_gnd_m", SIGMAS, SIGMA_STEP_M, MAX_SIGMA_STEPS),
            ("p_values", P_VALUES, P_STEP, MAX_P_STEPS),
        ):
            counts = steps_up(_array(getattr(self, name)), step)
            if not ((counts >= 0) & (counts <= most)).all():
                raise GbasError(f"{name} can be broadcast only from 0 to {most * step:g}")
            steps[part] = counts
        return steps

    @classmethod
    def from_steps(cls, steps: Ints) -> Self:
        return cls(
            round(int(steps[0]) * VIG_STEP, 7),
            np.round(steps[SIGMAS] * SIGMA_STEP_M, 2),
            np.round(steps[P_VALUES] * P_STEP, 6),
        )


def steps_up(values: Floats, step: float) -> Floats:
    """Whole steps, rounded up; but 0.26 / 0.02 is 13, whatever its last bit."""
    return np.ceil(values / step - 1e-9)


def highest(steps: Ints) -> Ints:
    """The largest counts that can be broadcast."""
    most = np.empty_like(steps)
    most[VIG], most[SIGMAS], most[P_VALUES] = MAX_VIG_STEPS, MAX_SIGMA_STEPS, MAX_P_STEPS
    return most
