"""Sums up a run of any length in bounded memory."""

import math
from collections import Counter
from typing import Any

import numpy as np

from gbas_air.gnss.time import week_and_tow
from gbas_air.jit import Bools, Floats, Ints
from gbas_air.receiver.output import NONE, SERVICE_NAMES, Table
from gbas_air.receiver.reasons import EXCLUSIONS, Exclusion, flag_reasons
from gbas_air.runs.results.errors import Errors

MAX_EVENTS = 200
MAX_SAMPLES = 500_000


class Spread:
    """Count and extremes of all values; percentiles of an even sample once they are many."""

    def __init__(self) -> None:
        self.count, self.least, self.most = 0, math.inf, -math.inf
        self._samples, self._stride = bytearray(), 1

    def add(self, values: Floats) -> None:
        values = values[np.isfinite(values)].astype(np.float64)
        self._samples += values[-self.count % self._stride :: self._stride].tobytes()
        self.count += len(values)
        self.least = float(values.min(initial=self.least))
        self.most = float(values.max(initial=self.most))
        while len(self._samples) > 8 * MAX_SAMPLES:
            self._samples = bytearray(np.frombuffer(self._samples)[::2].tobytes())
            self._stride *= 2

    def percentiles(self, *percents: float) -> list[float]:
        """As numpy's percentile, whose overhead would be a tenth of a short replay."""
        ordered = np.sort(np.frombuffer(self._samples))
        ranks = np.multiply(percents, (len(ordered) - 1) / 100.0)
        return list(map(float, np.interp(ranks, np.arange(len(ordered)), ordered)))

    def described(self) -> dict[str, float] | None:
        if not self.count:
            return None
        median, p95 = self.percentiles(50.0, 95.0)
        return {"min": self.least, "median": median, "p95": p95, "max": self.most}


class _ErrorTally:
    def __init__(self) -> None:
        self._sizes = {axis: Spread() for axis in ("horizontal", "vertical")}
        self._total_m, self._over_bound = np.zeros(3), 0

    def add(self, errors: Errors, among: Bools) -> None:
        known = among & np.isfinite(errors.up_m)
        self._sizes["horizontal"].add(errors.horizontal_m[known])
        self._sizes["vertical"].add(np.abs(errors.up_m[known]))
        self._total_m += [
            axis[known].sum() for axis in (errors.east_m, errors.north_m, errors.up_m)
        ]
        self._over_bound += int(errors.over_bound[known].sum())

    def described(self) -> dict[str, Any] | None:
        if not (epochs := self._sizes["vertical"].count):
            return None
        return {
            "epochs": epochs,
            **{f"{axis}_95_m": each.percentiles(95.0)[0] for axis, each in self._sizes.items()},
            **{f"{axis}_max_m": each.most for axis, each in self._sizes.items()},
            "mean_enu_m": (self._total_m / epochs).tolist(),
            "over_bound": self._over_bound,
        }


class Tally:
    """The figures of summary.json, gathered a table at a time."""

    def __init__(self) -> None:
        self.epochs = 0
        self._valid = self._changes = 0
        self._counts: dict[str, Counter[str]] = {
            name: Counter() for name in ("services", "flags", "fallback", "exclusions")
        }
        self._spreads = {name: Spread() for name in ("satellites_used", "vpl_m", "lpl_m", "hpl_m")}
        self._errors, self._valid_errors = _ErrorTally(), _ErrorTally()
        self._start_s, self._end_s = math.inf, -math.inf
        self._state = np.full((1, 3), -1)
        self._events: list[dict[str, Any]] = []

    def add(self, table: Table, errors: Errors | None) -> Bools:
        """Returns the epochs at which the service, a flag or the reason for a fallback changed."""
        records = table.records
        self.epochs += len(table)
        self._valid += int(table.valid.sum())
        times_s = table.time_s[np.isfinite(table.time_s)]
        self._start_s = float(times_s.min(initial=self._start_s))
        self._end_s = float(times_s.max(initial=self._end_s))
        self._count_names("services", SERVICE_NAMES, records["service"])
        self._count_names("exclusions", EXCLUSIONS, table.satellites.records["reason"])
        for name in ("flags", "fallback"):
            for bits, count in zip(*np.unique(records[name], return_counts=True), strict=True):
                self._counts[name].update(dict.fromkeys(flag_reasons(int(bits)), int(count)))
        solved = records["service"] != NONE
        for name, spread in self._spreads.items():
            spread.add(records[name][solved])
        if errors is not None:
            self._errors.add(errors, solved)
            self._valid_errors.add(errors, table.valid)
        return self._note_changes(table)

    def described(self) -> dict[str, Any]:
        counts = {
            name: {str(key): count for key, count in sorted(each.items()) if count}
            for name, each in self._counts.items()
        }
        for ordinary in (Exclusion.USED, Exclusion.NOT_TRACKED):
            counts["exclusions"].pop(EXCLUSIONS[ordinary], None)
        return {
            "epochs": self.epochs,
            "solved_epochs": self.epochs - counts["services"].get("none", 0),
            "valid_epochs": self._valid,
            "start": _when(self._start_s),
            "duration_s": max(self._end_s - self._start_s, 0.0),
            **counts,
            **{name: spread.described() for name, spread in self._spreads.items()},
            "errors": self._errors.described(),
            "valid_errors": self._valid_errors.described(),
            "event_count": self._changes,
            "events": list(self._events),
        }

    def _count_names(self, what: str, names: tuple[str, ...], codes: Ints) -> None:
        counts = np.bincount(codes.ravel(), minlength=len(names)).tolist()
        self._counts[what].update(dict(zip(names, counts, strict=True)))

    def _note_changes(self, table: Table) -> Bools:
        states = np.column_stack([table.records[name] for name in ("service", "flags", "fallback")])
        states = np.concatenate((self._state, states))
        changed = np.asarray(np.diff(states, axis=0).any(axis=1))
        self._state, self._changes = states[-1:].copy(), self._changes + int(changed.sum())
        for index in np.flatnonzero(changed)[: MAX_EVENTS - len(self._events)].tolist():
            output = table[index]
            self._events.append(
                {
                    **_when(output.time_s),
                    "service": output.service,
                    "valid": output.valid,
                    "flags": list(map(str, output.flags)),
                    "fallback": list(map(str, output.fallback)),
                }
            )
        return changed


def _when(time_s: float) -> dict[str, float | None]:
    week, tow_s = week_and_tow(time_s) if math.isfinite(time_s) else (None, None)
    return {"gps_week": week, "tow_s": tow_s}
