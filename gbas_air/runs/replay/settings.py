"""The receiver's and the station's settings for a replay: the user's, over what the files need."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import attrs

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.gnss.satellites import MAX_PRN
from gbas_air.ground.config import StationConfig
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.settings import choose, read_toml, structure
from gbas_air.smoothing.divergence import GROUND_CCD_SMOOTHING_S
from gbas_air.smoothing.filters import LONG_SMOOTHING_S
from gbas_air.vdb.channels import channel_number
from gbas_air.vdb.fas import FinalApproach

_Config = TypeVar("_Config", ReceiverConfig, StationConfig)

VERSION = 1
DUAL_SERVICES = ("dfree", "ifree", "hybrid")
_TABLES = {"receiver": ReceiverConfig, "station": StationConfig, "approach": FinalApproach}
# No message says these, so the two ends must be told alike.
_AGREED = (
    "systems",
    "second_band",
    "dual_smoothing_s",
    "dfree_on_second_band",
    "kappa",
    "ephemeris_crc_order",
)
_FREQUENCY_MHZ = 108.1
_BRIDGED_INTERVALS = 2.5  # the filters go on over one missing epoch
_USUAL_INTERVAL_S = 1.0  # up to this, the station's sigmas and CCD threshold stay as published
# Where multipath is far beyond the sigmas, the residual test passes now and then by chance. Two
# time constants let the filters forget what failed it.
_INCONSISTENT_HOLD_S = 2.0 * LONG_SMOOTHING_S
_LONGEST_TIMEOUT_S = 599.0  # half the Z-count's period


class ReplaySettings:
    """The tables of a settings file, with the arguments that override them."""

    def __init__(
        self,
        settings: PathLike | Mapping[str, Any] | None,
        receiver: Mapping[str, Any],
        station: Mapping[str, Any],
    ) -> None:
        tables = _read_tables(settings)
        self._receiver = tables.get("receiver", {}) | _given(receiver)
        self._station = tables.get("station", {}) | _given(station)
        for name in _AGREED:
            if name in self._station:
                self._receiver.setdefault(name, self._station[name])
        self.approaches = [FinalApproach(**tables["approach"])] if "approach" in tables else []
        for approach in self.approaches:
            self._receiver.setdefault("channel", channel_number(_FREQUENCY_MHZ, approach.rpds))
        self._asked = ReceiverConfig(**self._receiver)
        StationConfig(**self._station)

    @property
    def systems(self) -> str:
        return self._asked.systems

    @property
    def second_band(self) -> str | None:
        """The band to read: "none" for a single-frequency service, None to choose the best."""
        if self._asked.service not in DUAL_SERVICES:
            return "none"
        return self._asked.second_band if "second_band" in self._receiver else None

    def receiver(
        self, band: str | None, interval_s: float, frames_apart_s: float
    ) -> ReceiverConfig:
        """Limits made for frames at 2 Hz grow with the recordings' intervals."""
        most_satellites = MAX_PRN * len(self.systems)
        needed = {
            "inconsistent_hold_s": _INCONSISTENT_HOLD_S,
            "max_gap_s": _BRIDGED_INTERVALS * interval_s,
            "positioning_timeout_s": min(frames_apart_s + 0.5, _LONGEST_TIMEOUT_S),
            "p_value_age_s": most_satellites * frames_apart_s,  # a frame carries one satellite's P
        }
        config = _widened(self._asked, needed, self._receiver)
        return attrs.evolve(config, second_band=band or config.second_band)

    def station(
        self, band: str | None, interval_s: float, rover_interval_s: float, surveyed: bool
    ) -> StationConfig:
        """The gradient monitor needs antennas known to a centimetre, which no header promises."""
        matching = {name: getattr(self._asked, name) for name in _AGREED}
        matching["services"] = [self._asked.service]
        if not surveyed:
            matching["gradient_threshold_m_per_m"] = math.inf
        config = StationConfig(**matching | self._station | _given({"second_band": band}))
        noisier = _ccd_noise(max(interval_s, _USUAL_INTERVAL_S)) / _ccd_noise(_USUAL_INTERVAL_S)
        needed = {
            "max_gap_s": _BRIDGED_INTERVALS * interval_s,
            "ccd_threshold_mps": config.ccd_threshold_mps * noisier,
        }
        if rover_interval_s < interval_s > _USUAL_INTERVAL_S:
            # Carried a whole interval on by its last step, a smoothed range is this much noisier.
            needed["sigma_scale"] = math.sqrt(1.0 + 4.0 * min(1.0, interval_s / LONG_SMOOTHING_S))
        return _widened(config, needed, self._station)


def _ccd_noise(interval_s: float) -> float:
    """The ground CCD statistic's sigma for white code noise of unit sigma. Few samples raise it."""
    weight = min(1.0, interval_s / GROUND_CCD_SMOOTHING_S)
    return math.sqrt(2.0 * (weight / (2.0 - weight)) ** 3) / interval_s


def _widened(config: _Config, needed: Mapping[str, float], fixed: Mapping[str, Any]) -> _Config:
    wider = {name: max(value, getattr(config, name)) for name, value in needed.items()}
    changes: dict[str, Any] = {name: value for name, value in wider.items() if name not in fixed}
    return attrs.evolve(config, **changes)


def _given(arguments: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if value is not None}


def _read_tables(settings: PathLike | Mapping[str, Any] | None) -> dict[str, dict[str, Any]]:
    """Only the keys that are given, checked and under their proper names."""
    if settings is None or isinstance(settings, Mapping):
        source, top = "settings", settings or {}
    else:
        source, top = str(settings), read_toml(settings)
    tables: dict[str, dict[str, Any]] = {}
    for key, table in top.items():
        try:
            name = choose("table", key, ("version", *_TABLES))
        except GbasError as error:
            raise GbasError(f"{source}: {error}") from None
        if name == "version":
            if table != VERSION or isinstance(table, bool):
                raise GbasError(f"{source}: it has version {table!r}; this release reads {VERSION}")
            continue
        if name in tables:
            raise GbasError(f"{source}: table {name!r} is given twice")
        if name == "approach" and isinstance(table, Mapping):
            table = _approach(table, source)
        config: Any = structure(table, _TABLES[name], f"{source}: {name}")
        fields = attrs.asdict(config, recurse=False)
        given = [choose("key", each, fields) for each in table] if table is not config else fields
        tables[name] = {each: fields[each] for each in given}
    return tables


def _approach(table: Mapping[str, Any], source: str) -> FinalApproach:
    """Read as a scenario's is, so that `course_deg` serves here too."""
    from gbas_air.sim.scenario_file import scenario_from_table

    return scenario_from_table({"approach": dict(table)}, Path(source)).approach
