"""Which satellite a ranging source ID stands for.

GPS has 1 to 36. No public standard gives Galileo any, so 75 to 110 are our extension. Annex 10
leaves them spare, and a receiver that knows nothing of them passes over them.
"""

from gbas_air.gnss.satellites import MAX_PRN
from gbas_air.jit import kernel

_BEFORE_GALILEO = 74


@kernel
def sv_of_source(ranging_source_id: int) -> int:
    """0 for a source that we do not track."""
    if 1 <= ranging_source_id - _BEFORE_GALILEO <= MAX_PRN:
        return ranging_source_id - _BEFORE_GALILEO + MAX_PRN
    return ranging_source_id if 1 <= ranging_source_id <= MAX_PRN else 0


@kernel
def source_id(sv: int) -> int:
    return sv if sv <= MAX_PRN else sv - MAX_PRN + _BEFORE_GALILEO
