"""A flight with what it must show: statements, each of which any of several outputs can prove."""

import functools
from collections.abc import Iterable, Mapping

import attrs
import numpy as np
from numpy.typing import ArrayLike

from gbas_air.conformance.black_box import model
from gbas_air.conformance.black_box.bus import SERVICES
from gbas_air.conformance.black_box.stimuli.clock import epoch_at
from gbas_air.conformance.black_box.stimuli.flight import Flight
from gbas_air.jit import Floats, Ints

SHORTEST_S = 4.0  # of a statement, so that a slow log and the longest latency leave a sample
_METRE_DEG = 1.0 / 111e3
_LEVEL_SLACK = 0.005  # for what the texts leave open, such as slant or level distance
# A bound is rounded up to a step of its ARINC 429 word.
_LEVEL_STEP_M = {"vpl_m": 0.04, "lpl_m": 0.04, "hpl_m": 0.23}
_DDM_SLACK, _DDM_STEP = 0.005, 2e-4
_DISTANCE_SLACK_M = 15.0  # a step of its word; slant distance is nearly the same
_VELOCITY_SLACK_MPS = 0.3


@attrs.frozen(eq=False)
class Check:
    """One output lies between two values, at each epoch of its statement."""

    output: str
    low: Floats
    high: Floats
    per_metre: Floats | float = 0.0
    """How much wider it gets for each metre of the position allowance."""
    unless: tuple[str, ...] = ()
    """It only stands in, for a receiver that gives none of these outputs."""


@attrs.frozen(eq=False)
class Statement:
    words: str
    from_s: float
    to_s: float
    checks: tuple[Check, ...]


class Script(Flight):
    """State the expectations after the stimuli. Times include both ends; None is the last."""

    @functools.cached_property
    def statements(self) -> list[Statement]:
        return []

    def expect_guidance(self, from_s: float, to_s: float | None = None) -> None:
        self._flags("both deviations are valid", from_s, to_s, lateral_valid=1, vertical_valid=1)

    def expect_flagged(self, from_s: float, to_s: float | None = None) -> None:
        self._flags("both deviations are flagged", from_s, to_s, lateral_valid=0, vertical_valid=0)

    def expect_valid(
        self, part: str, valid: bool, from_s: float, to_s: float | None = None
    ) -> None:
        """`part` is lateral, vertical or position."""
        what = "corrected position" if part == "position" else f"{part} deviation"
        words = f"the {what} is {'valid' if valid else 'flagged'}"
        self._flags(words, from_s, to_s, **{f"{part}_valid": int(valid)})

    def expect_count(self, count: int, from_s: float, to_s: float | None = None) -> None:
        checks = [self._equal("satellites_used", count, self._epochs(from_s, to_s))]
        self._state(f"{count} satellites are used", from_s, to_s, checks)

    def expect_service(
        self, service: str, from_s: float, to_s: float | None = None, without: Iterable[str] = ()
    ) -> None:
        """Where the two services' VPLs lie well apart, the VPL stands in for a service word."""
        epochs = self._epochs(from_s, to_s)
        checks = [self._equal("service", SERVICES.index(service), epochs)]
        other = "gast-c" if service == "gast-d" else "gast-d"
        (low_m, high_m), (other_low_m, other_high_m) = (
            self.level_span("vpl_m", each, epochs, without) for each in (service, other)
        )
        if (1.1 * high_m < other_low_m).all():
            checks.append(Check("vpl_m", 0 * low_m, (high_m + other_low_m) / 2, 0, ("service",)))
        if (1.1 * other_high_m < low_m).all():
            checks.append(Check("vpl_m", (low_m + other_high_m) / 2, 9 * low_m, 0, ("service",)))
        self._state(f"GAST {service[-1].upper()} is active", from_s, to_s, checks)

    def expect_truth(
        self,
        from_s: float,
        to_s: float | None = None,
        *,
        within_m: float = 0.0,
        errors_m: Floats | None = None,
    ) -> None:
        """The position is the true one, or as far off as these range errors must put it."""
        epochs, moves_m = self._epochs(from_s, to_s), [np.zeros(3)]
        if errors_m is not None:
            solutions = model.lawful_solutions(self, epochs, self.service)
            moves_m = [np.einsum("tas,ts->ta", each.s, errors_m[epochs]) for each in solutions]
        checks = self._deviations(("lateral_m", "vertical_m"), epochs, moves_m)
        for axis in ("lateral", "vertical"):
            (needle,) = self._deviations([f"{axis}_ddm"], epochs, moves_m)
            checks.append(attrs.evolve(needle, unless=(f"{axis}_m",)))
        if errors_m is None:
            unless = ("vertical_m", "vertical_ddm")
            checks += [attrs.evolve(each, unless=unless) for each in self._position(epochs)]
        wider = [
            attrs.evolve(each, low=each.low - more, high=each.high + more)
            for each in checks
            for more in [within_m * each.per_metre]
        ]
        words = "the true one" if errors_m is None else "where the weighted errors put it"
        words += f", within {within_m:g} m more" if within_m else ""
        self._state(f"the position that steers is {words}", from_s, to_s, wider)

    def expect_deviations(
        self, *outputs: str, from_s: float, to_s: float | None = None, sign_only: bool = False
    ) -> None:
        checks = self._deviations(outputs, self._epochs(from_s, to_s), [np.zeros(3)])
        if sign_only:
            spans = (model.span([0.1 * each.low, 10.0 * each.low]) for each in checks)
            checks = [Check(name, *each) for name, each in zip(outputs, spans, strict=True)]
        words = "have the signs" if sign_only else "are those"
        self._state(f"the deviations {words} of the true path", from_s, to_s, checks)

    def expect_position(self, from_s: float, to_s: float | None = None) -> None:
        checks = self._position(self._epochs(from_s, to_s))
        self._state("latitude, longitude and height are true", from_s, to_s, checks)

    def expect_velocity(self, from_s: float, to_s: float | None = None) -> None:
        true_mps = self.velocity_mps[self._epochs(from_s, to_s)].T
        checks = [
            Check(name, each - _VELOCITY_SLACK_MPS, each + _VELOCITY_SLACK_MPS)
            for name, each in zip(("east_mps", "north_mps", "up_mps"), true_mps, strict=True)
        ]
        self._state("the velocity is true", from_s, to_s, checks)

    def expect_levels(
        self, *levels: str, from_s: float, least_multipath: float = model.LEAST_MULTIPATH
    ) -> None:
        epochs, checks = self._epochs(from_s, None), []
        for level in levels:
            low_m, high_m = self.level_span(level, self.service, epochs, (), least_multipath)
            checks.append(Check(level, low_m, high_m + _LEVEL_STEP_M[level]))
        self._state(
            "the levels are the equations', for a lawful airborne sigma", from_s, None, checks
        )

    def level_span(
        self,
        level: str,
        service: str,
        epochs: Ints,
        without: Iterable[str] = (),
        least_multipath: float = model.LEAST_MULTIPATH,
        *,
        whole: bool = False,
    ) -> model.Span:
        """An approach's reported level may leave the ephemeris bound out, unless `whole`."""
        choices_m, dsigma_m = [], model.dsigma_m(self, epochs, service)
        for each in model.lawful_solutions(self, epochs, service, without, least_multipath):
            level_m, ephemeris_m = np.array(each.bounds_m(level)) + each.shift_m(level, dsigma_m)
            choices_m.append(np.maximum(level_m, ephemeris_m))
            if not (whole or level == "hpl_m"):
                choices_m.append(level_m)
        low_m, high_m = model.span(choices_m)
        return (1.0 - _LEVEL_SLACK) * low_m, (1.0 + _LEVEL_SLACK) * high_m

    def crossing_s(self, level: str, from_s: float) -> tuple[float, float]:
        """Until when every lawful level is under its limit, and from when this one is over it."""
        epochs = self._epochs(from_s, None)
        limits_m = model.alert_limits_m(self, epochs)
        spans_m = {
            each: self.level_span(each, self.service, epochs, whole=True) for each in limits_m
        }
        under = np.all([spans_m[each][1] < limits_m[each] for each in limits_m], axis=0)
        return self.either_side_s(epochs, under, spans_m[level][0] > limits_m[level])

    def either_side_s(
        self, epochs: Ints, before: ArrayLike, after: ArrayLike
    ) -> tuple[float, float]:
        """The end of the first run of `before` and the start of the last run of `after`."""
        last, first = np.argmin(before) - 1, len(epochs) - np.argmin(np.flip(after))
        return float(self.times_s[epochs[0] + last - 1]), float(self.times_s[epochs[0] + first])

    def _epochs(self, from_s: float, to_s: float | None) -> Ints:
        return np.arange(epoch_at(from_s), epoch_at(self.end_s if to_s is None else to_s) + 1)

    def _state(self, words: str, from_s: float, to_s: float | None, checks: list[Check]) -> None:
        first_s, last_s = self.times_s[self._epochs(from_s, to_s)[[0, -1]]].tolist()
        if last_s - first_s < SHORTEST_S:
            raise ValueError(f"{words!r} lasts only from {first_s} to {last_s} s")
        self.statements.append(Statement(words, first_s, last_s, tuple(checks)))

    def _flags(self, words: str, from_s: float, to_s: float | None, **wanted: int) -> None:
        epochs = self._epochs(from_s, to_s)
        checks = [self._equal(name, value, epochs) for name, value in wanted.items()]
        if "vertical_valid" in wanted or "position_valid" in wanted or 0 in wanted.values():
            single = self._equal("valid", min(wanted.values()), epochs)
            checks.append(attrs.evolve(single, unless=tuple(wanted)))
        self._state(words, from_s, to_s, checks)

    def _equal(self, output: str, value: float, epochs: Ints) -> Check:
        return Check(output, *np.full((2, len(epochs)), float(value)))

    def _deviations(
        self, outputs: Iterable[str], epochs: Ints, moves_m: list[Floats]
    ) -> list[Check]:
        places_m = self.places_m[epochs]
        choices = [model.deviations(self, places_m + each) for each in moves_m]
        true, moved = (model.deviations(self, places_m + each) for each in ((0, 0, 0), (0, 1, 1)))
        checks = []
        for name in outputs:
            low, high = model.span(each[name] for each in choices)
            slack = _slack(name, true)
            checks.append(Check(name, low - slack, high + slack, np.abs(moved[name] - true[name])))
        return checks

    def _position(self, epochs: Ints) -> list[Check]:
        latitude_deg, longitude_deg, height_m = self.geodetic[epochs].T
        east_deg = _METRE_DEG / np.cos(np.radians(latitude_deg))
        return [
            Check("latitude_deg", latitude_deg, latitude_deg, _METRE_DEG),
            Check("longitude_deg", longitude_deg, longitude_deg, east_deg),
            Check("height_m", height_m, height_m, 1.0),
        ]


def _slack(name: str, true: Mapping[str, Floats]) -> Floats | float:
    """For the forms that the sources do not tell apart, such as an angle and its tangent."""
    if name == "threshold_distance_m":
        return _DISTANCE_SLACK_M + 0.002 * true[name]
    return _DDM_SLACK * np.abs(true[name]) + _DDM_STEP * name.endswith("ddm")
