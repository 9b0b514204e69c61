"""Why a flag is raised, and why a satellite is left out: a name and a message for each."""

import enum
import functools


class Flag(enum.IntEnum):
    """One bit each. They withdraw the output, or say why a better service is not active."""

    BAD_TIME = 1 << 0
    NOT_TUNED = 1 << 1
    NO_STATION_DATA = 1 << 2
    NO_CORRECTIONS = 1 << 3
    CORRECTIONS_TIMEOUT = 1 << 4
    CORRECTIONS_STALE = 1 << 5
    EPHEMERIS_CRC_ORDER = 1 << 6
    TOO_FEW_SATELLITES = 1 << 7
    SINGULAR_GEOMETRY = 1 << 8
    INCONSISTENT_RANGES = 1 << 9
    CORRECTION_MAGNITUDE = 1 << 10
    BEYOND_DMAX = 1 << 11
    STATION_UNHEALTHY = 1 << 12
    STATION_DATA_STALE = 1 << 13
    NO_POSITIONING_SERVICE = 1 << 14
    APPROACH_FORBIDDEN = 1 << 15
    VERTICAL_FORBIDDEN = 1 << 16
    AUTHENTICATION_FAILED = 1 << 17
    VPL_OVER_LIMIT = 1 << 18
    LPL_OVER_LIMIT = 1 << 19
    BIAS_APPROACH_MONITOR = 1 << 20
    PAST_GPIP = 1 << 21
    PAST_GARP = 1 << 22
    MEASUREMENTS_TIMEOUT = 1 << 23
    GAST_D_NOT_OFFERED = 1 << 24
    NOT_AUTHENTICATED = 1 << 25
    Z_COUNT_MISMATCH = 1 << 26
    POSITION_DSIGMA = 1 << 27
    REFERENCE_RECEIVER_FAULT = 1 << 28
    GEOMETRY_SCREENING = 1 << 29
    NO_RETURN_BELOW_200_FT = 1 << 30
    SECOND_FREQUENCY_LOST = 1 << 31
    GPS_LOST = 1 << 32
    GALILEO_LOST = 1 << 33
    IONO_ERROR_OVER_LIMIT = 1 << 34
    GAST_D_DWELL = 1 << 35


class Exclusion(enum.IntEnum):
    """Why a satellite is left out. The numbers are stored and sent, so new ones go last."""

    USED = 0
    NOT_TRACKED = 1
    NO_CORRECTION = 2
    GROUND_INVALID = 3
    NO_EPHEMERIS = 4
    UNHEALTHY = 5
    EPHEMERIS_CRC = 6
    P_VALUE_STALE = 7
    BELOW_MASK = 8
    NO_SECOND_FREQUENCY = 9
    GROUND_IONO_RATE = 10
    IONO_RATE = 11
    DSIGMA_WAIT = 12
    DSIGMA = 13
    CCD = 14
    CCD_HISTORY = 15
    RESIDUAL = 16
    NO_SOLUTION = 17
    SYSTEM_OFF = 18


MESSAGES = {
    "bad_time": "the time tag is not finite, or not later than the last",
    "not_tuned": "no station has been heard that offers the selected channel",
    "no_station_data": "no Type 2 message has been heard from the station",
    "no_corrections": "the station has sent no corrections, or has withdrawn them",
    "corrections_timeout": "no correction message has been heard for too long",
    "corrections_stale": "the corrections' Z-count is too far from the present",
    "ephemeris_crc_order": (
        "the broadcast ephemeris CRCs match only in the other octet order: "
        "change ephemeris_crc_order"
    ),
    "too_few_satellites": "fewer than four satellites are usable, or five of two systems",
    "singular_geometry": "the satellites in use do not fix a position",
    "inconsistent_ranges": "the ranges disagree, and no satellite can be singled out",
    "correction_magnitude": "the corrections move the position too far",
    "beyond_dmax": "the aircraft is beyond the station's maximum use distance",
    "station_unhealthy": "the station's continuity and integrity designator is not 1 to 4",
    "station_data_stale": "Type 2 or Type 4 was too old on entering the precision approach region",
    "no_positioning_service": "the station offers no positioning service",
    "approach_forbidden": "the station forbids this approach",
    "vertical_forbidden": "the station forbids vertical guidance on this approach",
    "authentication_failed": "the bursts do not come in the slot that the approach names",
    "vpl_over_limit": "the vertical protection level exceeds the alert limit",
    "lpl_over_limit": "the lateral protection level exceeds the alert limit",
    "bias_approach_monitor": "a reference receiver's bias is too large to begin the approach",
    "past_gpip": "the aircraft is past the point where the glide path meets the runway",
    "past_garp": "the aircraft is past the lateral reference point",
    "measurements_timeout": "the last measurements are too old to extrapolate, or gave no velocity",
    "gast_d_not_offered": "the station or the approach does not offer GAST D",
    "not_authenticated": "the broadcast has not been authenticated",
    "z_count_mismatch": "Type 1 and Type 11 are of different epochs",
    "position_dsigma": "the 30 s and 100 s positions are too far apart",
    "reference_receiver_fault": "the B-values show a faulty reference receiver",
    "geometry_screening": "the position leans too hard on one or two satellites",
    "no_return_below_200_ft": "GAST D was lost, and does not return below 200 ft",
    "second_frequency_lost": "too few satellites are tracked on the second band",
    "gps_lost": "no GPS satellite is usable, so the position is Galileo's alone",
    "galileo_lost": "no Galileo satellite is usable, so the position is GPS's alone",
    "iono_error_over_limit": "an undetected front could move the position by too much",
    "gast_d_dwell": "GAST D was lost, and has not yet been sound for long enough to return",
    "used": "in the solution",
    "not_tracked": "no usable code range at this epoch",
    "no_correction": "the station sends no correction for it",
    "ground_invalid": "the station marks its correction invalid",
    "no_ephemeris": "no current ephemeris has the broadcast issue of data",
    "unhealthy": "its ephemeris marks it unhealthy",
    "ephemeris_crc": "its ephemeris differs from the station's",
    "p_value_stale": "its ephemeris decorrelation parameter is too old",
    "below_mask": "below the elevation mask",
    "no_second_frequency": "not tracked on the second band",
    "ground_iono_rate": "the station's ionosphere-rate monitor caught it",
    "iono_rate": "the airborne ionosphere-rate monitor caught it",
    "dsigma_wait": "DSIGMA has not watched it for long enough",
    "dsigma": "its 30 s and 100 s ranges are too far apart",
    "ccd": "its code and carrier diverge, or did within the history window",
    "ccd_history": "its CCD history has gaps, and fault detection has not cleared it",
    "residual": "its range disagrees with the others",
    "no_solution": "usable, but there is no solution to use it in",
    "system_off": "its system is not among the receiver's systems",
}


class Reason(str):
    """A name such as `"vpl_over_limit"`, with a `message` for people."""

    __slots__ = ()

    @property
    def message(self) -> str:
        return MESSAGES[self]


EXCLUSIONS = tuple(Reason(each.name.lower()) for each in Exclusion)


@functools.lru_cache(maxsize=1024)
def flag_reasons(bits: int) -> tuple[Reason, ...]:
    """The flags that are set in `bits`."""
    return tuple(Reason(flag.name.lower()) for flag in Flag if bits & flag)
