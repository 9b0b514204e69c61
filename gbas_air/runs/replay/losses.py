"""Names what cost a replay its satellites, its epochs or its smoothing, and what can be done."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import attrs
import numpy as np

from gbas_air.gnss.satellites import sv_of
from gbas_air.jit import Ints
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.output import Table
from gbas_air.receiver.reasons import EXCLUSIONS, Exclusion, Flag, Reason, flag_reasons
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
    "no_correction": "The base does not track them then, or not on the second band: try another",
    "ground_invalid": "A ground monitor caught them, or their ranges at the base are wild",
    "ephemeris_crc": "Give the navigation data that the station had",
    "no_second_frequency": "Older GPS satellites send no L5: try the other --second-band",
    "second_frequency_lost": "Record the second band throughout, or try the other --second-band",
    "galileo_lost": "Rover, base and navigation file must all hold Galileo, which has no L2",
    "gps_lost": "Rover, base and navigation file must all hold GPS",
    "iono_rate": _IONOSPHERE,
    "ground_iono_rate": _IONOSPHERE,
    "dsigma": _MULTIPATH,
    "ccd": _MULTIPATH,
    "residual": "Multipath or a slip at either end does this",
    "not_tuned": f"{_MORE_BASE}, and check --channel",
    "no_station_data": _MORE_BASE,
    "no_corrections": "It needs satellites that the base tracks, each with a healthy ephemeris",
    "corrections_timeout": _MORE_BASE,
    "corrections_stale": _MORE_BASE,
    "too_few_satellites": "Mend what is said of the satellites left out",
    "singular_geometry": "More satellites are needed",
    "correction_magnitude": "Check the base position",
}
_TOO_FEW = ("too_few_satellites", "singular_geometry", "no_second_frequency")
_GAST_D_WAITS = " GAST D takes a satellite only after {:g} s of unbroken smoothing."
_UNSMOOTHED_SHARE = 0.3
_CARRIER_CAUSES = {
    slips.MISSING: "is empty there: record or convert it with carrier phase",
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

    def __init__(self, config: ReceiverConfig) -> None:
        self._config = config
        self._flags, self._fallbacks = Counter[Reason](), Counter[Reason]()
        self._left_out: dict[Reason, Counter[str]] = defaultdict(Counter)

    @property
    def has_flags(self) -> bool:
        return bool(self._flags)

    def add(self, recording: Recording, table: Table) -> None:
        for name, counts in (("flags", self._flags), ("fallback", self._fallbacks)):
            for bits, count in zip(
                *np.unique(table.records[name], return_counts=True), strict=True
            ):
                counts.update(dict.fromkeys(flag_reasons(int(bits)), int(count)))
        causes = self._causes(table, {each.satellite for each in recording.ephemerides})
        for code in np.flatnonzero(np.bincount(causes.ravel())).tolist():
            if EXCLUSIONS[code] not in _ORDINARY:
                times = (causes == code).sum(axis=0).tolist()
                self._left_out[EXCLUSIONS[code]] += Counter(
                    dict(zip(table.satellites.names, times, strict=True))
                )

    def _causes(self, table: Table, with_orbits: set[str]) -> Ints:
        """A satellite that the rover could not have used anyway is no fault of the base's."""
        records = table.satellites.records
        causes = records["reason"].astype(np.int64)
        uncorrected = causes == Exclusion.NO_CORRECTION
        low = records["elevation_deg"] < self._config.mask_deg
        causes[uncorrected & low] = Exclusion.BELOW_MASK
        silent = table.records["flags"] & _SILENT != 0
        orbitless = np.array([name not in with_orbits for name in table.satellites.names], bool)
        causes[silent] = Exclusion.NO_SOLUTION
        causes[uncorrected & orbitless] = Exclusion.NO_EPHEMERIS
        return np.asarray(causes)

    def notes(self, navigation: str) -> Iterator[str]:
        for reason, counts in sorted(self._left_out.items(), key=lambda item: -item[1].total()):
            names, why = ", ".join(sorted(counts, key=sv_of)), reason.message
            if reason == "no_ephemeris":
                why = f"{navigation} has no ephemeris for that time, or not the station's"
            advice = self._advice(reason)
            yield f"Left out {counts.total()} times ({reason}): {names}; {why}.{advice}"
        for reason, count in self._flags.most_common():
            yield f"Flagged at {count} epochs ({reason}): {reason.message}.{self._advice(reason)}"
        for reason, count in self._fallbacks.most_common():
            if reason == "too_few_satellites" and "second_frequency_lost" in self._fallbacks:
                count -= self._fallbacks[Reason("second_frequency_lost")]
            if count > 0:
                waits = self._config.service == "gast-d" and reason == "too_few_satellites"
                advice = _GAST_D_WAITS.format(self._config.dsigma_wait_s) * waits
                advice = advice or self._advice(reason)
                yield f"Fell back at {count} epochs ({reason}): {reason.message}.{advice}"

    def _advice(self, reason: str) -> str:
        advice = f" {_ADVICE[reason]}." if reason in _ADVICE else ""
        return advice + _galileo(self._config) * (reason in _TOO_FEW)


def _galileo(config: ReceiverConfig) -> str:
    return " --systems GE adds Galileo." * (config.systems == "G")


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
                "band at both ends; DFree's level also grows with the distance to the base, and "
                "IFree's with its noise. Try the other --second-band, or --service gast-c."
                + _galileo(self._config)
            )
