"""The station's whole state: the stages' records, in one block that only epoch.py takes whole."""

from typing import Annotated, Any

from gbas_air.gnss.satellites import MAX_SV, sets_from_bits
from gbas_air.ground.corrections import Tables
from gbas_air.ground.monitors import Watch
from gbas_air.ground.schedule import Plan, Schedule
from gbas_air.ground.screened import Screened
from gbas_air.ground.screening.config import AS_PUBLISHED
from gbas_air.ground.sets import CorrectionSet
from gbas_air.ground.settings import Settings
from gbas_air.ground.sky import Sky
from gbas_air.records import Array, Record
from gbas_air.smoothing.track import FILTERS


class State(Record):
    settings: Settings
    # These last from frame to frame.
    sky: Sky
    watches: Annotated[Array[Watch], MAX_SV + 1]
    screened: Screened
    schedule: Schedule
    # These are room to work in.
    tables: Tables
    sets: Annotated[Array[CorrectionSet], FILTERS]
    plan: Plan
    unsent: bool  # the frame waits for screening


LASTING = ["sky", "watches", "screened", "schedule"]


def from_version_1(body: dict[str, Any]) -> dict[str, Any]:
    """A saved station's fields, shown to the records that hold them today."""
    memory = body["memory"]
    sources = memory["sources"]
    screened = {
        "time_s": memory["screened_s"],
        "satellites": sets_from_bits(memory["screened_satellites"], 1),
        "sigma_vig": memory["screened_sigma_vig"],
        "sigmas_m": sources["screened_sigma_m"],
        "p_values": sources["screened_p_value"],
    }
    config = body["config"]
    if config["screening"]:
        config = config | {"screening": AS_PUBLISHED | config["screening"]}
    parts = {"sky": memory, "watches": sources, "screened": screened, "schedule": memory}
    return {**body, "config": config, **parts}
