"""Correction messages in: linked pairs, repeats, withdrawals, and how long a set stays good."""

import math
from typing import Annotated

from gbas_air.gnss.satellites import MAX_SV
from gbas_air.integrity.projection import MAX_RECEIVERS
from gbas_air.jit import Floats, kernel
from gbas_air.receiver.reasons import Flag
from gbas_air.receiver.settings import Settings
from gbas_air.records import Array, Record
from gbas_air.smoothing.track import DFREE, DFREE2, FILTERS, IFREE, LONG, SHORT
from gbas_air.vdb import records
from gbas_air.vdb.records import CorrectionMessage
from gbas_air.vdb.sources import sv_of_source

# The sets are indexed as the filters are. Two more hold GAST D's matched pair.
PAIRED_LONG, PAIRED_SHORT = FILTERS, FILTERS + 1
_ALONE, _SPARE_FLAG = 0, 2
_SAME_Z_COUNT_S = 0.05  # half its step
_EARLIEST_AGE_S = -1.0  # an epoch may be solved just after hearing the frame that follows it


class Correction(Record):
    serial: int  # the satellite is in the set if this is the set's
    iod: int
    prc_m: float
    rrc_mps: float
    sigma_m: float
    sigma_30_m: float
    b_m: Annotated[Floats, MAX_RECEIVERS]


class CorrectionSet(Record):
    serial: int
    usable: bool
    received_s: float
    z_count_time_s: float
    slot: int
    by_sv: Annotated[Array[Correction], MAX_SV + 1]


class Source(Record):
    """What a message says of its first satellite only. The pairs are Type 1's and Type 11's."""

    listed_s: Annotated[Floats, 2]
    p_value: Annotated[Floats, 2]  # NaN until one arrives
    p_value_s: Annotated[Floats, 2]
    has_crc: bool
    crc_iod: int
    crc: int


class Corrections(Record):
    sets: Annotated[Array[CorrectionSet], FILTERS + 2]
    halves: Annotated[Array[CorrectionMessage], FILTERS]  # of linked pairs, waiting for the other
    half_time_s: Annotated[Floats, FILTERS]
    sources: Annotated[Array[Source], MAX_SV + 1]
    largest_p_value: Annotated[Floats, 2]


@kernel
def take_corrections(
    settings: Settings,
    message: CorrectionMessage,
    message_type: int,
    time_s: float,
    slot: int,
    held: Corrections,
) -> bool:
    """Keep the newest whole set of each kind. Bad news does not wait for that. False if old."""
    kind = _kind(message_type, message.measurement_type)
    if kind < 0 or message.additional_message_flag == _SPARE_FLAG:
        return True
    current = held.sets[kind]
    z_time_s = _z_count_time_s(message.modified_z_count_s, time_s)
    _invalidate(message, current)
    from_the_future = time_s - current.z_count_time_s < _EARLIEST_AGE_S
    if z_time_s < current.z_count_time_s + _SAME_Z_COUNT_S and not from_the_future:
        return False
    if kind in (LONG, SHORT):
        _note_sources(message, kind, time_s, settings.p_value_age_s, held)
    linked = message.additional_message_flag != _ALONE and message.count > 0
    if linked and not _completes_pair(message, kind, z_time_s, held):
        return True
    current.serial += 1
    current.usable = message.count > 0
    current.received_s, current.z_count_time_s, current.slot = time_s, z_time_s, slot
    _enter(message, current)
    if linked:
        _enter(held.halves[kind], current)
    if kind in (LONG, SHORT) and held.sets[SHORT].usable:
        _match_pair(held.sets)
    return True


@kernel
def set_flags(corrections: CorrectionSet, time_s: float, timeout_s: float, max_age_s: float) -> int:
    """Why a correction set may not be used now; 0 if it may."""
    if not corrections.usable:
        return Flag.NO_CORRECTIONS.value
    flags = 0
    if time_s - corrections.received_s > timeout_s:
        flags |= Flag.CORRECTIONS_TIMEOUT
    if not _EARLIEST_AGE_S <= time_s - corrections.z_count_time_s <= max_age_s:
        flags |= Flag.CORRECTIONS_STALE
    return flags


@kernel
def positioning_flags(settings: Settings, corrections: CorrectionSet, time_s: float) -> int:
    """`set_flags` with the loosest limits: past these, a set gives no position at all."""
    limit_s = settings.positioning_timeout_s
    return set_flags(corrections, time_s, limit_s, limit_s)


@kernel
def is_listed(corrections: CorrectionSet, sv: int) -> bool:
    return corrections.usable and corrections.by_sv[sv].serial == corrections.serial


@kernel
def correction_m(corrections: CorrectionSet, sv: int, time_s: float) -> float:
    """PRC + RRC (t - t_z) (Annex 10 3.6.5.2)."""
    entry = corrections.by_sv[sv]
    return entry.prc_m + entry.rrc_mps * (time_s - corrections.z_count_time_s)


@kernel
def _kind(message_type: int, measurement_type: int) -> int:
    """The filter whose ranges a message corrects, or -1."""
    if measurement_type == records.L1_CA:
        return LONG if message_type == 1 else SHORT
    for spare_type, kind in (
        (records.DFREE_L1, DFREE),
        (records.IFREE, IFREE),
        (records.DFREE_SECOND_BAND, DFREE2),
    ):
        if message_type == 1 and measurement_type == spare_type:
            return kind
    return -1


@kernel
def _z_count_time_s(z_count_s: float, time_s: float) -> float:
    """The GPS time nearest to `time_s` that has this Z-count."""
    periods = math.floor((time_s - z_count_s) / records.Z_COUNT_PERIOD_S + 0.5)
    return periods * records.Z_COUNT_PERIOD_S + z_count_s


@kernel
def _invalidate(message: CorrectionMessage, corrections: CorrectionSet) -> None:
    """An empty message is the ground's alarm, and an invalid sigma its alarm for one satellite."""
    corrections.usable &= message.count > 0
    for sent in message.measurements[: message.count]:
        if math.isnan(sent.sigma_pr_gnd_m):
            corrections.by_sv[sv_of_source(sent.ranging_source_id)].sigma_m = math.nan


@kernel
def _note_sources(
    message: CorrectionMessage, kind: int, time_s: float, max_age_s: float, held: Corrections
) -> None:
    """Keep the first satellite's P and CRC, and start the P clock of any newcomer."""
    for index, sent in enumerate(message.measurements[: message.count]):
        sv = sv_of_source(sent.ranging_source_id)
        if not sv:
            continue
        source = held.sources[sv]
        if source.listed_s[kind] == 0.0 or time_s - source.listed_s[kind] > max_age_s:
            source.p_value[kind], source.p_value_s[kind] = math.nan, time_s
        source.listed_s[kind] = time_s
        if index == 0:
            p_value = message.ephemeris_decorrelation_m_per_m
            source.p_value[kind], source.p_value_s[kind] = p_value, time_s
            held.largest_p_value[kind] = max(held.largest_p_value[kind], p_value)
            if kind == LONG:
                source.has_crc, source.crc, source.crc_iod = True, message.ephemeris_crc, sent.iod


@kernel
def _completes_pair(
    message: CorrectionMessage, kind: int, z_time_s: float, held: Corrections
) -> bool:
    """True if the other half of a linked pair is waiting. Otherwise this half waits."""
    half = held.halves[kind]
    same_epoch = abs(held.half_time_s[kind] - z_time_s) < _SAME_Z_COUNT_S
    if same_epoch and half.additional_message_flag != message.additional_message_flag:
        return True
    held.half_time_s[kind] = z_time_s
    half.additional_message_flag, half.count = message.additional_message_flag, message.count
    for index in range(message.count):
        half.measurements[index] = message.measurements[index]
    return False


@kernel
def _enter(message: CorrectionMessage, corrections: CorrectionSet) -> None:
    """A source that is no satellite of ours lands in entry 0, which nothing reads."""
    for sent in message.measurements[: message.count]:
        entry = corrections.by_sv[sv_of_source(sent.ranging_source_id)]
        entry.serial, entry.iod = corrections.serial, sent.iod
        entry.prc_m, entry.rrc_mps = sent.prc_m, sent.rrc_m_per_s
        entry.sigma_m, entry.sigma_30_m = sent.sigma_pr_gnd_m, sent.sigma_pr_gnd_30_m
        for receiver in range(MAX_RECEIVERS):
            entry.b_m[receiver] = sent.b_m[receiver]


@kernel
def _match_pair(sets: Array[CorrectionSet]) -> None:
    """Keep Types 1 and 11 of one Z-count for GAST D, so that one lost burst does not end it."""
    if abs(sets[LONG].z_count_time_s - sets[SHORT].z_count_time_s) > _SAME_Z_COUNT_S:
        return
    for kind, paired in ((LONG, PAIRED_LONG), (SHORT, PAIRED_SHORT)):
        new, kept = sets[kind], sets[paired]
        kept.serial, kept.usable, kept.slot = new.serial, new.usable, new.slot
        kept.received_s, kept.z_count_time_s = new.received_s, new.z_count_time_s
        for sv in range(1, MAX_SV + 1):
            if new.by_sv[sv].serial == new.serial:
                kept.by_sv[sv] = new.by_sv[sv]
