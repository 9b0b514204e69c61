"""A made-up flight past a made-up station: the inputs of a timeline, with ways to spoil them.

Left alone, the measurements are free of noise and the corrections cancel every error, so the
receiver must find the path that was flown. Times count from `start_s`.
"""

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from . import airport, burst, orbits, sigmas
from .fields import Record
from .geodesy import Array, look_angles, to_geodetic
from .guidance import Approach
from .messages import encode_message
from .sky import place_satellite, true_range_m
from .station import DFREE_L1, DFREE_SECOND_BAND, IFREE, SLOT_S, TYPE_1, TYPE_11, SetKey, source_id
from .tracking import Smoother

COLUMNS = ("code_m", "carrier_m", "code2_m", "carrier2_m")
Error = Callable[[str, float], float]


@dataclass
class Transmission:
    """One message, due at the epoch `due_s`. With an SSID it goes as a burst."""

    due_s: float
    time_s: float
    message: Record
    ssid: int | None = None
    damage: Callable[[bytes], bytes] = bytes
    frequency_mhz: float | None = None

    def row(self, start_s: int) -> Record:
        told = {"frequency_mhz": self.frequency_mhz} if self.frequency_mhz else {}
        return {"time_s": start_s + self.time_s, "hex": self.hex()} | told

    def hex(self) -> str:
        data = encode_message(self.message)
        if self.ssid is not None:
            data = burst.pack(burst.burst_bits(self.ssid, data))
        return self.damage(data).hex().upper()


@dataclass
class Flight:
    """`drift` (a range error) and `ionosphere` (an L1 delay) reach ground and air alike."""

    times: Sequence[float]
    path: airport.Path = field(default_factory=lambda: airport.glide(10_000))
    sky: dict[int, tuple[float, float]] = field(default_factory=airport.SKY.copy)
    sets: Sequence[SetKey] = (TYPE_1,)
    start_s: int = 1_400_000_000
    sky_time_s: float = 0.0
    toe_s: dict[int, int] = field(default_factory=dict)
    second_band: str = "L5"
    dual_smoothing_s: float = 100.0
    drift: Error = lambda satellite, t: 0.0
    ionosphere: Error = lambda satellite, t: 0.0
    clock_m: Callable[[float], float] = lambda t: 1500.0 + 20.0 * t
    retunes: dict[float, int | None] = field(default_factory=dict)
    headings_deg: dict[float, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.approach = Approach(airport.FAS)
        self.gamma = orbits.FREQUENCY_RATIOS_SQUARED[self.second_band]
        self.is_dual = bool(set(self.sets) - {TYPE_1, TYPE_11})
        site, placed_s = self.approach.threshold, self.start_s + self.sky_time_s
        self.ephemerides = [
            place_satellite(source, seen, site, placed_s, self.toe_of(source))
            for source, seen in self.sky.items()
        ]
        self.names = [ephemeris["satellite"] for ephemeris in self.ephemerides]
        self.rows = {t: self.measure(t) for t in self.times}
        self.broadcast = list(self.transmit())

    def toe_of(self, source: int) -> int:
        """By default ahead for GPS, and behind, on a whole minute, for Galileo."""
        usual_s = 1600 if source < source_id("E01") else -1800 - self.start_s % 60
        return self.start_s + self.toe_s.get(source, usual_s)

    def position(self, t: float) -> Array:
        return self.approach.threshold + np.array(self.path(t)) @ self.approach.axes

    def common_errors_m(self, ephemeris: Record, t: float) -> Array:
        """What the ground sees too, in the order of COLUMNS."""
        name = ephemeris["satellite"]
        prn = int(name[1:])
        delay_m = 2 + prn % 5 + self.ionosphere(name, t)
        group_delay_m = (self.gamma - 1) * orbits.LIGHT_MPS * ephemeris["tgd_s"]
        dispersive_m = delay_m * np.array([1, -1, self.gamma, -self.gamma])
        constant_m = np.array([0, 100 * prn, group_delay_m, -70 * prn])
        return dispersive_m + constant_m + 2.5 + prn % 7 + self.drift(name, t)

    def measure(self, t: float) -> dict[str, Record]:
        position, time_s, station = self.position(t), self.start_s + t, airport.TYPE_2
        places = np.array([orbits.satellite_state(e, time_s)[0] for e in self.ephemerides])
        thinner_air_m = station["refractivity_index"] * sigmas.troposphere_per_unit(
            look_angles(self.approach.threshold, places - position)[1],
            to_geodetic(position)[2] - station["height_m"],
            station["scale_height_m"],
        )
        rows, columns = {}, COLUMNS if self.is_dual else COLUMNS[:2]
        for ephemeris, missing_m in zip(self.ephemerides, thinner_air_m, strict=True):
            range_m = true_range_m(ephemeris, position, time_s, self.clock_m(t)) - missing_m
            values = (range_m + self.common_errors_m(ephemeris, t)).tolist()
            rows[ephemeris["satellite"]] = dict(zip(columns, values, strict=False))
        return rows

    def corrections(self, key: SetKey, ephemeris: Record) -> tuple[Array, Array]:
        """The ground's smoothed error with its sign changed, and its rate, at each epoch."""
        code, carrier, code2, carrier2 = np.array(
            [self.common_errors_m(ephemeris, t) for t in self.times]
        ).T
        delay = (carrier - carrier2) / (self.gamma - 1)
        code, carrier = {
            DFREE_L1: (code, carrier + 2 * delay),
            DFREE_SECOND_BAND: (code2, carrier2 + 2 * self.gamma * delay),
            IFREE: (code - (code2 - code) / (self.gamma - 1), carrier + delay),
        }.get(key, (code, carrier))
        smoother = Smoother({TYPE_1: 100.0, TYPE_11: 30.0}.get(key, self.dual_smoothing_s))
        intervals, values = np.diff(self.times, prepend=np.nan), []
        for sample in zip(code, np.diff(carrier, prepend=np.nan), intervals, strict=True):
            smoother.update(*sample)
            values.append(-smoother.range_m)
        rates = np.diff(values) / intervals[1:]
        return np.array(values), np.array([rates[0], *rates])

    def transmit(self) -> Iterator[Transmission]:
        """One frame before each epoch, in slot A; Types 4 and 2 every 5 s or so."""
        corrections = {
            key: [self.corrections(key, e) for e in self.ephemerides] for key in self.sets
        }
        last_frame_s = station_data_s = -math.inf
        for k, t in enumerate(self.times):
            frame_s = math.floor(2 * t) / 2 - 0.5
            if frame_s == last_frame_s:
                continue
            last_frame_s, messages = frame_s, []
            if frame_s - station_data_s >= 5:
                station_data_s, messages = frame_s, copy.deepcopy([airport.TYPE_4, airport.TYPE_2])
            for key in self.sets:
                sources = [
                    (ephemeris, prc[k] - rrc[k] * (t - frame_s), rrc[k])
                    for ephemeris, (prc, rrc) in zip(
                        self.ephemerides, corrections[key], strict=True
                    )
                ]
                first = k % len(sources)
                rotated = sources[first:] + sources[:first]
                messages.append(airport.correction_message(key, self.start_s + frame_s, rotated))
            yield from (Transmission(t, frame_s + SLOT_S / 2, message) for message in messages)

    def sent(self, kind: int | SetKey | None, since: float, until: float) -> list[Transmission]:
        """Those of a message type or a set (None: all), due from `since` to before `until`."""
        return [
            each
            for each in self.broadcast
            for m in [each.message]
            if kind in (None, m["type"], (m["type"], m.get("measurement_type")))
            and since <= each.due_s < until
        ]

    def silence(self, kind: int | SetKey | None, since: float = 0, until: float = math.inf) -> Self:
        lost = {id(each) for each in self.sent(kind, since, until)}
        self.broadcast = [each for each in self.broadcast if id(each) not in lost]
        return self

    def edit(
        self, kind: int | SetKey | None, since: float = 0, until: float = math.inf, **values: Any
    ) -> Self:
        """Set fields wherever they are: in the message, its blocks, data sets or measurements."""
        for each in self.sent(kind, since, until):
            message = each.message
            lists = ("additional_data_blocks", "data_sets", "measurements")
            for part in [message, *(part for name in lists for part in message.get(name, []))]:
                part |= {name: value for name, value in values.items() if name in part}
        return self

    def correct(
        self,
        kind: int | SetKey,
        satellite: str,
        since: float = 0,
        until: float = math.inf,
        add_m: float = 0.0,
        **values: Any,
    ) -> Self:
        """Set fields of one satellite's correction, and add to its PRC."""
        for each in self.sent(kind, since, until):
            for entry in each.message["measurements"]:
                if entry["ranging_source_id"] == source_id(satellite):
                    entry |= values | {"prc_m": entry["prc_m"] + add_m}
        return self

    def shift(
        self,
        satellite: str,
        amount_m: float | Callable[[float], float],
        since: float = 0,
        until: float = math.inf,
        weights: Sequence[float] = (1, 0, 0, 0),
    ) -> Self:
        """Add an error that only the aircraft has, to COLUMNS in these proportions."""
        for t, rows in self.rows.items():
            row = rows.get(satellite, {}) if since <= t < until else {}
            for column, weight in zip(COLUMNS, weights, strict=True):
                if row.get(column) is not None:
                    row[column] += weight * (amount_m(t) if callable(amount_m) else amount_m)
        return self

    def delay(self, satellite: str, delay_m: Callable[[float], float]) -> Self:
        """Add an L1 ionospheric delay that only the aircraft has."""
        return self.shift(satellite, delay_m, weights=(1, -1, self.gamma, -self.gamma))

    def wind_up(self, turned_deg: Callable[[float], float]) -> Self:
        """Each turn of the antenna to the right lengthens every carrier by its wavelength."""
        weights = (0, orbits.WAVELENGTHS_M["L1"], 0, orbits.WAVELENGTHS_M[self.second_band])
        for name in self.names:
            self.shift(name, lambda t: turned_deg(t) / 360, weights=weights)
        return self

    def track(self, satellite: str, since: float, until: float = math.inf, **values: Any) -> Self:
        """Set columns of a satellite's measurements; with none given, remove them."""
        for t, rows in self.rows.items():
            if since <= t < until and satellite in rows:
                rows[satellite] |= values
                if not values:
                    del rows[satellite]
        return self

    def epochs(self) -> list[Record]:
        """The `epoch` requests of the protocol, without their "op"."""
        vdb = [each.row(self.start_s) for each in sorted(self.broadcast, key=lambda e: e.time_s)]
        requests, last_s = [], -math.inf
        for t, rows in self.rows.items():
            time_s = self.start_s + t
            ephemerides = [
                {name: value for name, value in e.items() if name != "received_s"}
                for e in self.ephemerides
                if last_s < e.get("received_s", 0) <= time_s
            ]
            measurements = [
                {"satellite": name}
                | {k: round(v, 4) if isinstance(v, float) else v for k, v in row.items()}
                for name, row in rows.items()
            ]
            due = [row for row in vdb if last_s < row["time_s"] <= time_s]
            request = {"ephemerides": ephemerides, "vdb": due, "measurements": measurements}
            heading = {"heading_deg": self.headings_deg[t]} if t in self.headings_deg else {}
            requests.append({"time_s": time_s} | heading | request)
            last_s = max(last_s, time_s)
        return requests
