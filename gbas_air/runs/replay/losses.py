"""Names what cost a replay its satellites, its epochs or its smoothing, and what can be done."""

from collections import Counter
from collections.abc import Iterator

import attrs
import numpy as np

from gbas_air.gnss.satellites import sv_of
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.output import Table
from gbas_air.receiver.reasons import EXCLUSIONS, Flag, Reason, flag_reasons
from gbas_air.receiver.receiver import Receiver, Recording
from gbas_air.runs.replay import slips
from gbas_air.runs.replay.inputs import Cursor
from gbas_air.runs.results.summary import Spread
from gbas_air.smoothing.filters import LONG_SMOOTHING_S

_ORDINARY = ("used", "not_tracked", "below_mask", "no_solution", "dsigma_wait", "system_off")
# Without a broadcast no satellite has a correction, and the flag says why.
_SILENT = Flag.NOT_TUNED | Flag.NO_STATION_DATA | Flag.NO_CORRECTIONS | Flag.CORRECTIONS_TIMEOUT
_FETCH = "Add a navigation file that has them, such as the day's merged broadcast file"
_MORE_BASE = "Give base data, or a log, that covers those times"
_IONOSPHERE = "An active ionosphere, a turning antenna or a slip does this; ifree is not affected"
_MULTIPATH = "A front does this, and so does heavy multipath: see the report's monitors"
_ADVICE = {
    "no_ephemeris": _FETCH,
    "unhealthy": "No receiver may use them",
    "no_correction": "The base lacks them then, or has them under its mask: try a nearer base",
    "ground_invalid": "A ground monitor caught them, or their ranges at the base are wild",
    "ephemeris_crc": "Give the navigation data that the station had",
    "no_second_frequency": "Try the other --second-band, or --systems GE",
    "iono_rate": _IONOSPHERE,
    "ground_iono_rate": _IONOSPHERE,
    "dsigma": _MULTIPATH,
    "ccd": _MULTIPATH,
    "residual": "Multipath or a slip at either end does this",
    "not_tuned": f"{_MORE_BASE}, and check --channel",
    "no_station_data": _MORE_BASE,
    "no_corrections": _MORE_BASE,
    "corrections_timeout": _MORE_BASE,
    "corrections_stale": _MORE_BASE,
    "too_few_satellites": "Mend what is said of the satellites left out, or try --systems GE",
    "singular_geometry": "More satellites are needed: try --systems GE",
    "correction_magnitude": "Check the base position",
}
_UNSMOOTHED_SHARE = 0.3
_CARRIER_CAUSES = {
    slips.MISSING: "is empty: record or convert it with carrier phase",
    slips.DOUBTED: "is flagged as perhaps half a cycle off: convert it with that resolved",
    slips.FLAGGED: "is flagged as having lost lock: on a phone, turn duty cycling off",
    slips.ADRIFT: (
        "disagrees with the code by over 10 m an epoch: check that it is in cycles, grows with "
        "range, and has the code's clock"
    ),
    slips.SLIPPED: "slips, as the other carriers or Doppler show: the antenna needs a clearer sky",
}
_MUCH_WIDER, _MUCH_FEWER = 2.0, 0.9


class Losses:
    """Counts a table at a time."""

    def __init__(self) -> None:
        self._flags: Counter[Reason] = Counter()
        self._left_out: dict[Reason, Counter[str]] = {}

    @property
    def has_flags(self) -> bool:
        return bool(self._flags)

    def add(self, table: Table) -> None:
        flags, names = table.records["flags"], table.satellites.names
        for bits, count in zip(*np.unique(flags[flags != 0], return_counts=True), strict=True):
            self._flags.update(dict.fromkeys(flag_reasons(int(bits)), int(count)))
        reasons = table.satellites.records["reason"][flags & _SILENT == 0]
        for code in np.flatnonzero(np.bincount(reasons.ravel())).tolist():
            if EXCLUSIONS[code] not in _ORDINARY:
                counts = zip(names, (reasons == code).sum(axis=0).tolist(), strict=True)
                self._left_out[EXCLUSIONS[code]] = Counter(dict(counts)) + self._left_out.get(
                    EXCLUSIONS[code], Counter()
                )

    def notes(self, navigation: str) -> Iterator[str]:
        for reason, counts in sorted(self._left_out.items(), key=lambda item: -item[1].total()):
            names = ", ".join(sorted(counts, key=sv_of))
            why = reason.message
            if reason == "no_ephemeris":
                why = f"{navigation} has no ephemeris for that time, or not the station's"
            yield f"Left out {counts.total()} times ({reason}): {names}; {why}.{_advice(reason)}"
        for reason, count in self._flags.most_common():
            yield f"Flagged at {count} epochs ({reason}): {reason.message}.{_advice(reason)}"


def _advice(reason: str) -> str:
    return f" {_ADVICE[reason]}." if reason in _ADVICE else ""


def carrier_notes(each: Cursor, max_gap_s: float) -> Iterator[str]:
    """If a recording's filters start again so often that they smooth little."""
    if each.interval_s > max_gap_s or each.interval_s >= LONG_SMOOTHING_S:
        yield (
            f"Nothing is smoothed in {each.name}: its epochs are {each.interval_s:g} s apart, "
            "more than max_gap_s or the filters' length. Record it at a higher rate."
        )
    for band, steps in zip(("L1", each.second_band), each.slips.steps, strict=False):
        share = 1.0 - steps[slips.WHOLE] / steps.sum() if steps.any() else 0.0
        if share > _UNSMOOTHED_SHARE:
            cause = _CARRIER_CAUSES[max(_CARRIER_CAUSES, key=steps.tolist().__getitem__)]
            yield (
                f"{'Nothing' if share > 0.995 else 'Little'} is smoothed on {band} in "
                f"{each.name}: the filters restart at {share:.0%} of the epochs, as the "
                f"carrier {cause}."
            )


class Baseline:
    """GAST C on the same data, beside a dual-frequency service."""

    def __init__(self, config: ReceiverConfig) -> None:
        self._config, self._receiver = config, Receiver(attrs.evolve(config, service="gast-c"))
        self._valid, self._levels_m = [0, 0], (Spread(), Spread())

    def add(self, recording: Recording, table: Table) -> None:
        for index, each in enumerate((table, self._receiver.run(recording))):
            self._valid[index] += int(each.valid.sum())
            self._levels_m[index].add(each.vpl_m[each.valid])

    def notes(self) -> Iterator[str]:
        ours_m, theirs_m = (
            each.percentiles(50.0)[0] if each.count else 0.0 for each in self._levels_m
        )
        ours, theirs = self._valid
        if theirs and (ours < _MUCH_FEWER * theirs or ours_m > _MUCH_WIDER * theirs_m):
            yield (
                f"{self._config.service} on {self._config.second_band} is much weaker than GAST C "
                f"would be here: {ours} valid epochs with a median VPL of {ours_m:.1f} m, against "
                f"{theirs} and {theirs_m:.1f} m. It needs satellites that have the second "
                "band at both ends. Try --systems GE, the other --second-band, or --service gast-c."
            )
