"""The columns of epochs.csv and satellites.csv. Most are named as in the receiver's output."""

import numpy as np

from gbas_air.formats.tables.writing import Column
from gbas_air.gnss.time import WEEK_S
from gbas_air.jit import Floats, Ints
from gbas_air.receiver.output import EPOCH_FIELDS, SATELLITE_FIELDS, SERVICE_NAMES, Table
from gbas_air.receiver.reasons import EXCLUSIONS, Exclusion, flag_reasons
from gbas_air.runs.results.errors import Errors

_ERRORS = ("east_m", "north_m", "up_m", "horizontal_m", "lateral_m", "vertical_m")
# By how a name ends; the first that fits. Everything else has four decimals.
_DECIMALS = {"itude_deg": 9, "_ddm": 6, "_mps": 5, "_deg": 3, "_s": 2, "chi2": 2}


def epoch_columns(table: Table, errors: Errors | None) -> dict[str, Column]:
    """A row an epoch."""
    records = table.records
    columns = _time_columns(table.time_s)
    columns["service"] = Column(records["service"], names=SERVICE_NAMES)
    for name in EPOCH_FIELDS:
        if name != "time_s":
            real = records[name].dtype.kind == "f"
            columns[name] = Column(records[name], _decimals(name) if real else 0)
    columns |= {name: _flag_column(records[name]) for name in ("flags", "fallback")}
    if errors is not None:
        columns |= {f"error_{name}": Column(getattr(errors, name), 4) for name in _ERRORS}
    columns["channel"] = Column(np.where(table.channel, table.channel, np.nan))
    return columns


def satellite_columns(table: Table) -> dict[str, Column]:
    """A row for each tracked satellite of each epoch."""
    records = table.satellites.records
    epoch, satellite = np.nonzero(records["reason"] != Exclusion.NOT_TRACKED)
    tracked = records.take(epoch * records.shape[1] + satellite)
    return {
        **_time_columns(table.time_s[epoch]),
        "satellite": Column(satellite, names=table.satellites.names),
        "used": Column(tracked["reason"] == Exclusion.USED),
        "reason": Column(tracked["reason"], names=EXCLUSIONS),
        "preferred_reason": Column(tracked["preferred_reason"], names=EXCLUSIONS),
        **{name: Column(tracked[name], _decimals(name)) for name in SATELLITE_FIELDS},
    }


def _time_columns(times_s: Floats) -> dict[str, Column]:
    with np.errstate(invalid="ignore"):
        week = np.floor(times_s / WEEK_S)
        return {"gps_week": Column(week), "tow_s": Column(times_s - week * WEEK_S, 6)}


def _flag_column(bits: Ints) -> Column:
    distinct, indices = np.unique(bits, return_inverse=True)
    return Column(indices, names=[" ".join(flag_reasons(each)) for each in distinct.tolist()])


def _decimals(name: str) -> int:
    return next((places for end, places in _DECIMALS.items() if name.endswith(end)), 4)
