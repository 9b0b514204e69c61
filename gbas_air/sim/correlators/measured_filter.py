"""A front end given as a table of gain and group delay against frequency."""

import math
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from gbas_air.errors import GbasError
from gbas_air.gnss.signals import FREQUENCY_HZ
from gbas_air.jit import Floats
from gbas_air.sim.correlators.signals import Signal, Spectrum

Response: TypeAlias = tuple[tuple[float, float, float], ...]

COLUMNS = ("frequency_mhz", "gain_db", "group_delay_ns")
MAX_ROWS = 10_001
_LONGEST_DELAY_NS = 5000.0  # well inside the span of the signals' grid
_RADIO_MHZ = 500.0  # a table that starts higher is not counted from the carrier
_HALF_POWER_DB = 10.0 * math.log10(2.0)


def as_response(rows: Iterable[Iterable[float]]) -> Response:
    """The rows in order of frequency."""
    try:
        found = sorted((float(mhz), float(db), float(ns)) for mhz, db, ns in rows)
    except (TypeError, ValueError):
        raise GbasError(f"response is a list of rows of {', '.join(COLUMNS)}") from None
    if not found:
        return ()
    table = np.array(found)
    if not 2 <= len(table) <= MAX_ROWS:
        raise GbasError(f"response needs 2 to {MAX_ROWS} rows, not {len(table)}")
    if not (np.isfinite(table).all() and np.diff(table[:, 0]).all()):
        raise GbasError("response needs finite numbers, and each frequency once")
    return tuple(found)


def bandwidth_mhz(response: Response, signal: Signal) -> float:
    """Between the outermost 3 dB points. It also checks that the table suits the signal."""
    offset_mhz, gain_db, delay_ns = _about_carrier(response, signal)
    if not offset_mhz[0] < 0.0 < offset_mhz[-1]:
        raise GbasError(
            f"response runs from {response[0][0]:g} to {response[-1][0]:g} MHz, which holds "
            f"neither 0 nor the carrier, {1e-6 * FREQUENCY_HZ[signal.band]:g} MHz"
        )
    passing = np.flatnonzero(gain_db >= -_HALF_POWER_DB)
    if np.abs(delay_ns[passing]).max() > _LONGEST_DELAY_NS:
        raise GbasError(f"response has a group delay of over {_LONGEST_DELAY_NS:g} ns")
    edges = (
        [max(passing[0] - 1, 0), passing[0]],
        [min(passing[-1] + 1, len(gain_db) - 1), passing[-1]],
    )
    low, high = (np.interp(-_HALF_POWER_DB, gain_db[rows], offset_mhz[rows]) for rows in edges)
    return round(float(high - low), 2)


def both_sides(response: Response, signal: Signal) -> Spectrum:
    """Above the carrier, and the mirror image of below, in the phase that the carrier loop finds.

    Nothing passes beyond the table.
    """
    offset_mhz, gain_db, delay_ns = _about_carrier(response, signal)
    grid_mhz = 1e-6 * signal.frequencies_hz
    sides_mhz = np.array([grid_mhz, -grid_mhz])
    gain = 10.0 ** (np.interp(sides_mhz, offset_mhz, gain_db, -math.inf, -math.inf) / 20.0)
    delays_us = 1e-3 * np.interp(sides_mhz, offset_mhz, delay_ns)
    cycles = grid_mhz[1] * (np.cumsum(delays_us, axis=1) - 0.5 * (delays_us + delays_us[:, :1]))
    sides = gain * np.exp(-1j * math.tau * cycles)
    top = signal.chips[np.argmax(signal.to_delay(signal.power * sides.mean(axis=0)))]
    above, below = (signal.power * sides * signal.delayed(top)).sum(axis=1)
    phase_rad = np.angle(above + below.conjugate())
    return np.asarray(sides * np.exp(1j * phase_rad * np.array([[-1.0], [1.0]])))


def _about_carrier(response: Response, signal: Signal) -> Floats:
    """Columns, with 0 dB at the top. A table that starts at the carrier holds for both sides."""
    table = np.array(response)
    if table[0, 0] > _RADIO_MHZ:
        table[:, 0] = np.round(table[:, 0] - 1e-6 * FREQUENCY_HZ[signal.band], 9)
    if table[0, 0] == 0.0:
        table = np.concatenate([table[:0:-1] * (-1.0, 1.0, 1.0), table])
    table[:, 1] -= table[:, 1].max()
    return table.T
