"""GPS time, held everywhere as seconds since 1980-01-06 so that no week's end is special.

A float resolves 0.24 us at present dates, in which a range changes by 0.2 mm.
"""

from datetime import datetime, timedelta

WEEK_S = 604_800.0
GPS_EPOCH = datetime(1980, 1, 6)


def gps_seconds(week: int, tow_s: float) -> float:
    """The time of a full GPS week number and time of week: `gps_seconds(2176, 282600.0)`."""
    return week * WEEK_S + tow_s


def week_and_tow(time_s: float) -> tuple[int, float]:
    """The full GPS week number and the time of week."""
    week, tow_s = divmod(time_s, WEEK_S)
    return int(week), tow_s


def from_calendar(date: datetime) -> float:
    """The time of a calendar date on the GPS time scale, as RINEX writes it."""
    return (date - GPS_EPOCH).total_seconds()


def to_calendar(time_s: float) -> datetime:
    """The calendar date on the GPS time scale, with no leap seconds applied."""
    return GPS_EPOCH + timedelta(seconds=time_s)
