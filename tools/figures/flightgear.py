"""FlightGear's Cessna 172 flies our needles: `python -m tools.figures.flightgear FOLDER`.

Its own autopilot takes Newark's 22L from NAV1. On the way it is paused for a picture of the
cockpit, and at the end `serve` is frozen, as if it had been killed. The true deviations come from
FlightGear's position, by pymap3d. It needs Linux, and takes some four minutes. With no desktop,
begin the command with `xvfb-run dbus-run-session`.
"""

import argparse
import math
import os
import signal
import socket
import subprocess
import time
from pathlib import Path

import numpy as np
import pymap3d

from gbas_air import load_scenario
from gbas_air.formats import geoid_height_m
from gbas_air.links.flightgear import XML_FOLDER
from tests.links.served import served

APPROACH = load_scenario("newark").channels[21494]
THRESHOLD = (APPROACH.ltp_latitude_deg, APPROACH.ltp_longitude_deg, APPROACH.ltp_height_m)
SLOPE = math.tan(math.radians(APPROACH.glide_path_angle_deg))
FAR_END = np.add(
    THRESHOLD, (APPROACH.delta_fpap_latitude_deg, APPROACH.delta_fpap_longitude_deg, 0)
)
COURSE_DEG = float(pymap3d.geodetic2aer(*FAR_END, *THRESHOLD)[0])
SINE, COSINE = math.sin(math.radians(COURSE_DEG)), math.cos(math.radians(COURSE_DEG))
FOOT_M, START_M, END_M = 0.3048, 8000.0, 800.0
LIGHT = """--aircraft=c172p --state=auto --timeofday=noon --geometry=800x600 --disable-sound
--disable-terrasync --disable-real-weather-fetch --disable-ai-models --disable-ai-traffic
--disable-clouds --disable-clouds3d --disable-splash-screen --wind=0@0 --turbulence=0 --max-fps=15
--prop:/sim/rendering/draw-mask/aircraft=false --prop:/sim/rendering/draw-mask/terrain=false
--prop:/sim/rendering/draw-mask/models=false --prop:/sim/rendering/draw-mask/clouds=false
--prop:/sim/rendering/shaders/quality-level=0"""


def command(folder, root, ports):
    """It starts 150 m left of the course and 30 m under the path."""
    up_m = APPROACH.tch_m + START_M * SLOPE - 30.0
    enu_m = -START_M * SINE - 150.0 * COSINE, -START_M * COSINE + 150.0 * SINE, up_m
    latitude_deg, longitude_deg, height_m = pymap3d.enu2geodetic(*enu_m, *THRESHOLD)
    altitude_ft = (height_m - geoid_height_m(latitude_deg, longitude_deg)) / FOOT_M
    ours = os.path.relpath(XML_FOLDER, root / "Protocol")
    return [
        *(
            "fgfs",
            f"--fg-root={root}",
            *LIGHT.split(),
            f"--prop:/sim/paths/screenshot-dir={folder}",
        ),
        *(f"--lat={latitude_deg}", f"--lon={longitude_deg}", f"--altitude={altitude_ft}"),
        *(f"--heading={COURSE_DEG}", "--vc=90"),
        f"--generic=socket,out,30,127.0.0.1,{ports[0]},udp,{ours}/gbas-air-state",
        f"--generic=socket,in,30,127.0.0.1,{ports[1]},udp,{ours}/gbas-air-needles",
        f"--config={XML_FOLDER / 'gbas-air-nav1.xml'}",
        f"--config={Path(__file__).with_name('flightgear-pilot.xml')}",
    ]


def rows(log):
    lines = log.read_text().split("\n")[:-1] if log.exists() else []
    return [[float(each) for each in line.split(",")[:-1]] for line in lines]


def true_place_m(row):
    """How far out, left of the course and above the path."""
    height_m = row[3] * FOOT_M + geoid_height_m(*row[1:3])
    east_m, north_m, up_m = pymap3d.geodetic2enu(*row[1:3], height_m, *THRESHOLD)
    out_m = -east_m * SINE - north_m * COSINE
    return out_m, north_m * SINE - east_m * COSINE, up_m - APPROACH.tch_m - out_m * SLOPE


def fly(folder, root, options):
    log = folder / "Export/flight.csv"
    log.unlink(missing_ok=True)
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    with served("newark", "--protocol", "flightgear", "--simulator", port, *options) as server:
        home = os.environ | {"FG_HOME": str(folder)}
        with subprocess.Popen(command(folder, root, (server.port, port)), env=home) as simulator:
            try:
                while not (flown := rows(log)) or END_M < true_place_m(flown[-1])[0] < 2 * START_M:
                    assert simulator.poll() is None, "FlightGear has stopped"
                    time.sleep(1.0)
                os.kill(server.pid, signal.SIGSTOP)
                time.sleep(4.0)
                last = rows(log)[-1]
            finally:
                os.kill(server.pid, signal.SIGCONT)
                simulator.kill()
    print(server.printed, end="")
    return flown, last


def report(flown, last):
    print("Time s  Out m  Left m  Above m  Fly right  Fly up  Valid  APR  GS")
    for row in [each for each in flown if not each[10]][::20] + flown[-1:]:
        time_s, _, _, _, lateral, vertical, right, up, apr, gs, _ = row
        print(f"{time_s:6.0f} {'{:6.0f} {:7.1f} {:8.1f}'.format(*true_place_m(row))}", end="")
        print(f" {right / 10:10.3f} {up:7.3f} {lateral * vertical:6.0f} {apr:4.0f} {gs:3.0f}")
    paused = np.array([row[4:8] for row in flown if row[10]][2:])
    print(f"Paused: valid {paused[:, :2].all()}; the needles moved by {np.ptp(paused, 0)[2:]}")
    print(f"With serve frozen, NAV1's in-range and gs-in-range are {last[4]:.0f} and {last[5]:.0f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for FlightGear's cache, the log and the picture")
    parser.add_argument("--root", type=Path, default=Path("/usr/share/games/flightgear"))
    parser.add_argument("--lock-step", action="store_true")
    given = parser.parse_args()
    (given.folder / "Export").mkdir(parents=True, exist_ok=True)
    report(*fly(given.folder.resolve(), given.root, ["--lock-step"] * given.lock_step))
