"""Runs the receiver's own filters over ranges, and keeps what its monitors would test."""

import math

from gbas_air.gnss.measurements import Observation
from gbas_air.gnss.signals import iono_ratio
from gbas_air.jit import Floats, kernel
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.records import Array, Grid, Record
from gbas_air.smoothing.divergence import AIR_CCD_SMOOTHING_S
from gbas_air.smoothing.filters import LONG_SMOOTHING_S
from gbas_air.smoothing.track import LONG, SHORT, Smoothing, Track, update_track

RECEIVER = ReceiverConfig(service="gast-d")


class Statistics(Record):
    smoothed_m: float
    dsigma_m: float
    ccd_mps: float


class Monitors:
    """One antenna's filters. A statistic is NaN until the filters have run for `wait_s`."""

    def __init__(
        self, satellites: int, wait_s: float, max_gap_s: float, slip_threshold_m: float
    ) -> None:
        row = (max_gap_s, slip_threshold_m, AIR_CCD_SMOOTHING_S, LONG_SMOOTHING_S, iono_ratio("L5"))
        self._settings = Smoothing.array([row])
        self._tracks = Track.zeros(satellites)
        self._wait_s, self._last_s = wait_s, -math.inf

    def run(self, times_s: Floats, rows: Grid[Observation]) -> Grid[Statistics]:
        """For each observation. Another call carries on."""
        found = Statistics.grid(*rows.shape)
        _run(self._settings, self._tracks, self._wait_s, self._last_s, times_s, rows, found)
        self._last_s = float(times_s.max(initial=self._last_s))
        return found


@kernel
def _run(
    settings: Array[Smoothing],
    tracks: Array[Track],
    wait_s: float,
    last_s: float,
    times_s: Floats,
    rows: Grid[Observation],
    found: Grid[Statistics],
) -> None:
    for epoch in range(len(times_s)):
        for column in range(len(tracks)):
            track, out = tracks[column], found[epoch, column]
            update_track(track, rows[epoch, column], times_s[epoch], last_s, settings[0])
            unready = 0.0 if track.samples > 0 and track.age_s >= wait_s else math.nan
            out.smoothed_m = track.smoothed_m[LONG] + unready
            out.dsigma_m = track.smoothed_m[LONG] - track.smoothed_m[SHORT] + unready
            out.ccd_mps = track.ccd_mps + unready
        last_s = times_s[epoch]
