"""The receiver's whole state: the stages' records, in one preallocated block.

Only the functions that order the stages, in epoch.py and services.py, take it whole. In every
record a time of zero means never.
"""

import math
from typing import Annotated

import numpy as np

from gbas_air.gnss.satellites import MAX_SV
from gbas_air.receiver.config import ReceiverConfig
from gbas_air.receiver.gast_d.satellites import GastD
from gbas_air.receiver.guidance.region import Region
from gbas_air.receiver.output import SERVICE_NAMES, EpochRecord
from gbas_air.receiver.position.fitting import Inconsistency
from gbas_air.receiver.position.solution import Solution
from gbas_air.receiver.position.velocity import Motion
from gbas_air.receiver.publishing import BLANK_EPOCH
from gbas_air.receiver.radio.heard import Radio
from gbas_air.receiver.radio.inbox import Inbox
from gbas_air.receiver.ranging.sky import Sky
from gbas_air.receiver.reasons import Flag
from gbas_air.receiver.settings import Settings, configure, set_channel
from gbas_air.records import Array, Record


class State(Record):
    settings: Settings
    # These last from epoch to epoch.
    radio: Radio
    sky: Sky
    motion: Motion
    region: Region
    gast_d: GastD
    inconsistency: Inconsistency
    output: EpochRecord
    # These are room to work in.
    inbox: Inbox
    carriers: Solution  # the velocity's
    solutions: Annotated[Array[Solution], len(SERVICE_NAMES)]


LASTING = ["radio", "sky", "motion", "region", "gast_d", "inconsistency", "output"]


def new_state(config: ReceiverConfig) -> Array[State]:
    """An array of one, for a receiver that has heard and seen nothing."""
    states = State.zeros(1)
    state = states[0]
    configure(config, state.settings)
    state.sky.channels["sv"], state.sky.channels["ephemeris"] = range(MAX_SV + 1), -1
    state.gast_d.liftoff_s = config.liftoff_time_s or -math.inf
    state.gast_d.watches["dsigma_m"] = math.nan
    _start_listening(state, Flag.MEASUREMENTS_TIMEOUT)
    return states


def retune(states: Array[State], channel: int | None) -> None:
    """Forget the station and its approach. What is known of the satellites is kept."""
    state, counts = states[0], states["radio"]["counts"].copy()
    set_channel(channel, state.settings)
    _clear(states, "radio")
    _clear(states, "region")
    states["radio"]["counts"] = counts
    state.motion.has_fix = state.gast_d.active = state.gast_d.lost = False
    state.gast_d.barred_s = 0.0
    _start_listening(state, Flag.NOT_TUNED)


def _start_listening(state: State, flag: Flag) -> None:
    state.radio.named_slot = -1
    state.output = BLANK_EPOCH[0]
    state.output.flags, state.output.channel = flag, state.settings.tuned_channel


def _clear(states: Array[State], part: str) -> None:
    """As bytes, since numpy takes milliseconds to assign so many fields."""
    states[part].view(np.uint8)[:] = 0
