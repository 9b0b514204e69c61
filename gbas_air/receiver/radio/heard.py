"""All that the receiver has heard from the station that it listens to."""

from typing import Annotated

import attrs

from gbas_air.jit import Floats
from gbas_air.receiver.guidance.approach import Approach
from gbas_air.receiver.radio.corrections import Corrections
from gbas_air.records import Record
from gbas_air.vdb.records import StationMessage


@attrs.define(slots=False, eq=False)
class _Counts:
    bursts: int
    """Calls of `receive_vdb`."""
    corrected_bursts: int
    """Bursts that error correction repaired."""
    bad_bursts: int
    """Bursts beyond repair, or with no usable time."""
    bad_messages: int
    """Blocks that failed a CRC or were malformed."""
    messages: int
    """Good blocks from the selected station."""
    test_messages: int
    foreign_messages: int
    """From another station, or heard before the selected one was found."""
    wrong_slot_messages: int
    """From outside the authenticated station's slots."""
    old_messages: int
    """Corrections that were repeated or out of order."""


@attrs.frozen
class RadioCounts(_Counts):
    """What became of the radio data. Bad data is counted and dropped, never raised."""


class Counts(Record, _Counts):
    """The same, as kernels count."""


class Radio(Record):
    tuned: bool
    has_approach: bool
    gbas_id: int
    station: StationMessage
    station_s: float  # when that was last heard
    reference_m: Annotated[Floats, 3]
    approach: Approach  # in use, and frozen inside the approach region
    latest_approach: Approach
    approach_s: float
    named_slot: int  # by the approach's first letter; -1 when there is nothing to authenticate
    slot_group: int  # 0 until authenticated
    wrong_ssid: bool
    corrections: Corrections
    counts: Counts
