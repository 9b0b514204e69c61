"""Types 2 and 4: what the station says of itself and of its approaches."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from gbas_air.errors import GbasError
from gbas_air.ground.config import NO_RSDS, SLOT_NAMES, StationConfig
from gbas_air.ground.sets import rounded_up
from gbas_air.ground.settings import reference_point
from gbas_air.jit import Floats
from gbas_air.vdb.fas import FinalApproach
from gbas_air.vdb.messages import encode_block

# At three a frame, all 49 that a frequency can carry go out within the required 20 frames.
_APPROACHES_A_FRAME = 3
_SIGMA_VIG_STEP, _K_STEP, _EIG_STEP = 1e-7, 0.05, 0.1


def type_2_block(config: StationConfig, antennas_m: Floats, sigma_vig_m_per_m: float) -> bytes:
    """The station's data, with blocks 3 and 4 if it offers GAST D."""
    gast_d = "gast-d" in config.services
    latitude_deg, longitude_deg, height_m = reference_point(antennas_m)
    message = {
        "gbas_id": config.gbas_id,
        "type": 2,
        "reference_receivers": len(antennas_m) if len(antennas_m) > 1 else None,
        "accuracy_designator": config.accuracy_designator,
        "gcid": 1 + gast_d if config.gcid is None else config.gcid,
        "magnetic_variation_deg": None,
        "sigma_vert_iono_gradient_m_per_m": rounded_up(sigma_vig_m_per_m, _SIGMA_VIG_STEP),
        "refractivity_index": config.refractivity_index,
        "scale_height_m": config.scale_height_m,
        "refractivity_uncertainty": rounded_up(config.refractivity_uncertainty, 1.0),
        "latitude_deg": latitude_deg,
        "longitude_deg": longitude_deg,
        "height_m": height_m,
        "additional_data_blocks": [_block_1(config), *(_blocks_3_and_4(config) if gast_d else ())],
    }
    return encode_block(message)


def type_4_blocks(config: StationConfig, approaches: Sequence[FinalApproach]) -> list[bytes]:
    """The approaches, as blocks that take turns from frame to frame."""
    selectors = Counter([config.rsds, *(approach.rpds for approach in approaches)])
    selector, uses = selectors.most_common(1)[0]
    if uses > 1:
        raise GbasError(f"selector {selector} is used twice: each rpds, and the rsds, must differ")
    data_sets = [approach.data_set() for approach in approaches]
    header = {"gbas_id": config.gbas_id, "type": 4}
    return [
        encode_block({**header, "data_sets": data_sets[first : first + _APPROACHES_A_FRAME]})
        for first in range(0, len(data_sets), _APPROACHES_A_FRAME)
    ]


def _block_1(config: StationConfig) -> dict[str, Any]:
    positioning = config.rsds != NO_RSDS
    return {
        "number": 1,
        "rsds": config.rsds if positioning else None,
        "dmax_km": 2 * math.floor(config.dmax_m / 2000.0),
        "kmd_e_pos_gps": rounded_up(config.k_md_e_pos, _K_STEP) if positioning else 0.0,
        "kmd_e_gps": rounded_up(config.k_md_e, _K_STEP),
        "kmd_e_pos_glonass": 0.0,
        "kmd_e_glonass": 0.0,
    }


def _blocks_3_and_4(config: StationConfig) -> list[dict[str, Any]]:
    block_3 = {
        "number": 3,
        "kmd_e_d_gps": rounded_up(config.k_md_e_d, _K_STEP),
        "kmd_e_d_glonass": 0.0,
        "sigma_vert_iono_gradient_d_m_per_m": rounded_up(
            config.sigma_vig_d_m_per_m, _SIGMA_VIG_STEP
        ),
        "y_eig_m": rounded_up(config.y_eig_m, _EIG_STEP),
        "m_eig_m_per_km": rounded_up(config.m_eig_m_per_km, _EIG_STEP),
    }
    slot_group = "".join(SLOT_NAMES[slot] for slot in config.slot_numbers)
    return [block_3, {"number": 4, "slot_group": slot_group}]
