"""What an approach is called: as Type 4 sends it, and as the pilot reads it."""

import functools

from gbas_air.jit import kernel
from gbas_air.records import Record
from gbas_air.vdb.layouts import FAS_BLOCKS
from gbas_air.vdb.records import FasBlock

_FIELDS = {field.name: field for field in FAS_BLOCKS["m"]}


class ApproachNames(Record):
    """All zero where there is no approach."""

    path_id: int
    airport: int
    runway_number: int
    runway_letter: int


@kernel
def take_names(names: ApproachNames, fas: FasBlock) -> None:
    names.path_id, names.airport = fas.reference_path_id, fas.airport_id
    names.runway_number, names.runway_letter = fas.runway_number, fas.runway_letter


@functools.lru_cache(maxsize=256)
def spelt(names: tuple[int, int, int, int]) -> tuple[str, str, str]:
    """The path identifier, the airport and the runway, from the values of an `ApproachNames`."""
    if not any(names):
        return "", "", ""
    path_id, airport, number, letter = names
    return (
        _FIELDS["reference_path_id"].decode(path_id).strip(),
        _FIELDS["airport_id"].decode(airport).strip(),
        f"{number:02d}{_FIELDS['runway_letter'].decode(letter)}",
    )
