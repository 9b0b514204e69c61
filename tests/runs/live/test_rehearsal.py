"""Nothing is compiled, loaded or imported in flight. Each case needs a process of its own."""

import json
import subprocess
import sys

import pytest

FLIGHT = """
import json, sys, attrs
from gbas_air import LiveReceiver, ScreeningConfig, load_scenario
from gbas_air.formats import landing_words, nmea_sentences
from gbas_air.jit import loader
from gbas_air.runs.live import receiver
from gbas_air.sim.faults import KINDS

scenario = load_scenario("newark")
{change}
live = LiveReceiver(scenario)
late, load, imported = [], loader.load, set(sys.modules)
loader.load = lambda code: late.append(code.name) or load(code)

def fly(seconds):
    for _ in range(4 * seconds):
        output = live.update(clock.pop(0), *place)
    landing_words(output), nmea_sentences(output, 0.0), output.satellites

at, clock = scenario.approach, [frame / 4 for frame in range(4000)]
place = at.ltp_latitude_deg, at.ltp_longitude_deg, at.ltp_height_m + 300, (0, 0, 0), (5, 2, 40)
fly(3)
assert live.warm_start(clock.pop(0), *place).satellites_used
for live.on_epoch in (None, lambda *told: None):
    for kind in KINDS.values():
        fault = live.add_fault(kind())
        fly(2)
        live.remove_faults(fault)
for channel in (*scenario.channels, 20001):
    live.tune(channel)
    fly(6)
live.reposition(*place)
live = LiveReceiver(live.station, "hybrid", lever_arm_m=(1, 0, 0))
fly(2)
print(json.dumps(late + sorted(sys.modules.keys() - imported)))
"""
SCREENED = """
station = attrs.evolve(scenario.station, screening=ScreeningConfig())
scenario = attrs.evolve(scenario, station=station).with_systems("GE")
"""


def late_comers(change=""):
    command = [sys.executable, "-c", FLIGHT.format(change=change)]
    return json.loads(subprocess.check_output(command))


@pytest.mark.parametrize("change", ["", SCREENED], ids=["plain", "screened"])
def test_no_code_is_loaded_once_the_receiver_is_made(change):
    assert late_comers(change) == []


def test_without_the_rehearsal_a_foreign_station_would_load_some():
    assert "close_burst" in late_comers("receiver.rehearse = id")
