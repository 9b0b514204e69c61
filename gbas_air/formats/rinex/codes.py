"""The tracking codes of each band, and the order in which they are preferred."""

from collections.abc import Collection, Mapping

import attrs

from gbas_air.settings import choose

# By system and band: best first, then the RINEX 2 names. GBAS corrects C/A; every GPS satellite
# sends P(Y) on L2. Galileo's E1 and E5a share the frequencies of L1 and L5.
CODES = {
    "G": {
        "L1": ("C1C", "C1W", "C1P", "C1Y", "C1L", "C1X", "C1S", "C1", "CA", "P1", "CB"),
        "L5": ("C5Q", "C5X", "C5I", "C5"),
        "L2": ("C2W", "C2P", "C2Y", "C2D", "C2L", "C2X", "C2S", "C2C", "P2", "C2", "CC"),
    },
    "E": {
        "L1": ("C1C", "C1X", "C1B", "C1Z", "C1A", "C1"),
        "L5": ("C5Q", "C5X", "C5I", "C5"),
    },
}
_SYSTEM_NAMES = {"G": "GPS", "E": "Galileo"}
_GALILEO_BANDS = {"L1": "E1", "L5": "E5a"}
# What a RINEX 2 name may stand for.
_MEANINGS = {
    "C1": ("C1C", "CA"),
    "CA": ("C1C",),
    "P1": ("C1W", "C1P", "C1Y"),
    "CB": ("C1L", "C1X", "C1S"),
    "C5": ("C5Q", "C5X", "C5I"),
    "P2": ("C2W", "C2P", "C2Y", "C2D"),
    "C2": ("C2L", "C2X", "C2S", "C2C", "CC"),
    "CC": ("C2L", "C2X", "C2S"),
}


@attrs.frozen
class Tracking:
    """The RINEX names of the code and the carrier that are read on one band."""

    code: str
    carrier: str | None

    def __str__(self) -> str:
        return f"{self.code}/{self.carrier}" if self.carrier else f"{self.code} (no carrier)"


def checked_systems(systems: str) -> str:
    return choose("systems", systems, ("G", "GE"))


def system_names(systems: str) -> str:
    return " or ".join(_SYSTEM_NAMES[each] for each in systems)


def band_name(system: str, band: str) -> str:
    """`"E5a"` for Galileo's L5."""
    return band if system == "G" else _GALILEO_BANDS[band]


def types_of(system: str, band: str, kind: str) -> list[str]:
    """A band's codes (`kind` "C"), carriers ("L") or Dopplers ("D"), best first."""
    codes = CODES[system].get(band, ())
    return list(codes if kind == "C" else dict.fromkeys(kind + code[1:] for code in codes))


def is_same_signal(system: str, first: str, second: str) -> bool:
    """Whether two names of one band may be two versions' names for one signal."""
    if first == second or min(len(first), len(second)) > 2:
        return first == second
    if system != "G" or first[0] == "L":  # RINEX 2 does not tell these apart
        return True
    return first in _MEANINGS.get(second, ()) or second in _MEANINGS.get(first, ())


def ranked(system: str, names: Collection[str], counts: Mapping[str, int]) -> list[str]:
    """One code serves all satellites, since a receiver delays each code by a different amount.

    First come those of `names` with at least half as many values as the fullest, in their order.
    """
    declared = [name for name in names if name in counts]
    pooled = {
        name: sum(counts[other] for other in declared if is_same_signal(system, name, other))
        for name in declared
    }
    enough = max(pooled.values(), default=0) / 2
    order = sorted(declared, key=lambda name: pooled[name] < enough)
    return sorted(order, key=lambda name: not is_same_signal(system, name, order[0]))
