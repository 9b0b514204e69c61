"""The spacings and bandwidths that GAST D allows, and that a station's monitors must protect."""

from typing import NamedTuple

import numpy as np

from gbas_air.sim.correlators.correlation import as_weights
from gbas_air.sim.correlators.design import Design


class Box(NamedTuple):
    least_mhz: float
    most_mhz: float
    least_chips: float
    most_chips: float


# Read in quotations from drafts of Annex 10 (Attachment D 8.11.4) and DO-253 (2.3.6.4.1): there are
# these two discriminators only, and any GBAS receiver's early-minus-late keeps to these limits.
READ_LEAST_MHZ, READ_MOST_CHIPS = 4.0, 0.21
NOMINAL_CHIPS = 0.1  # read: GAST D then restricted early-minus-late to this (Pullen 3.1)
# Every edge here is recalled, the 0.12 chip that we take as that restriction's tolerance too.
RECALLED = {
    "early-minus-late": (Box(7.0, 20.0, 0.045, 0.12), Box(20.0, 24.0, 0.08, 0.12)),
    "double-delta": (Box(7.0, 14.0, 0.045, 0.24), Box(14.0, 16.0, 0.07, 0.24)),
}


def standard_form(design: Design) -> tuple[str, float] | None:
    """The allowed discriminator and the spacing that a design's taps amount to, if any."""
    places, weights = np.array(sorted(as_weights(design).weighted_taps)).T
    counted = np.abs(weights) > 1e-3 * np.abs(weights).max()
    places, weights = places[counted], weights[counted]
    if len(places) not in (2, 4):
        return None
    early = len(places) // 2 - 1
    spacing_chips = round(float(places[early + 1] - places[early]), 9)
    kind, layout, pattern = (
        ("early-minus-late", [0.0, 1.0], [1.0, -1.0]),
        ("double-delta", [-0.5, 0.0, 1.0, 1.5], [-0.5, 1.0, -1.0, 0.5]),
    )[early]
    placed = np.allclose(places - places[early], spacing_chips * np.array(layout), atol=1e-3)
    weighted = np.allclose(weights / weights[early], pattern, atol=0.02)
    return (kind, spacing_chips) if placed and weighted else None


def worst_edge(kind: str, spacing_chips: float, bandwidth_mhz: float) -> tuple[float, str]:
    """The share by which it is inside the region, negative if outside, and the edge in words."""
    width, spacing = f"{bandwidth_mhz:g} MHz", f"{spacing_chips:g} chip"

    def edges(box: Box, standing: str) -> tuple[float, str]:
        at = f" at {width} ({standing})" if standing == "recalled" else f" ({standing})"
        return min(
            (bandwidth_mhz / box.least_mhz - 1, f"{width} is under {box.least_mhz:g} ({standing})"),
            (1 - bandwidth_mhz / box.most_mhz, f"{width} is over {box.most_mhz:g} ({standing})"),
            (spacing_chips / box.least_chips - 1, f"{spacing} is under {box.least_chips:g}{at}"),
            (1 - spacing_chips / box.most_chips, f"{spacing} is over {box.most_chips:g}{at}"),
        )

    read = edges(Box(READ_LEAST_MHZ, np.inf, 1e-9, READ_MOST_CHIPS), "read")
    if kind == "early-minus-late" and read[0] < 0.0:
        return read
    boxes = RECALLED[kind]
    return edges(next((b for b in boxes if bandwidth_mhz <= b.most_mhz), boxes[-1]), "recalled")


def region_summary() -> dict[str, object]:
    """As `--json` prints it."""
    read = {"least_mhz": READ_LEAST_MHZ, "most_chips": READ_MOST_CHIPS}
    return {
        "read": {"early-minus-late": {**read, "nominal_chips": NOMINAL_CHIPS}},
        "recalled": {kind: [box._asdict() for box in boxes] for kind, boxes in RECALLED.items()},
    }
