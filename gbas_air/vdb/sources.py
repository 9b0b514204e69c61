"""Which satellite a ranging source ID stands for."""

from gbas_air.gnss.satellites import MAX_PRN
from gbas_air.jit import kernel


@kernel
def sv_of_source(ranging_source_id: int) -> int:
    """0 for a source that we do not track."""
    return ranging_source_id if 1 <= ranging_source_id <= MAX_PRN else 0


@kernel
def source_id(sv: int) -> int:
    return sv
