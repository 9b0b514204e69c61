"""A JSBSim 737 captures the approach path and flies it down to 50 ft on the receiver's deviations.

    python examples/jsbsim_approach.py [--front] [--service gast-c]

The autopilot has the aircraft's attitude, airspeed and velocity, but no position: where the path
lies it knows from the receiver alone. Needs `pip install ".[jsbsim]"`.
"""

import argparse
import math

import numpy as np
import pymap3d

from gbas_air import FinalApproach, IonoFront, LiveReceiver
from gbas_air.links import jsbsim_state, load_jsbsim

FOOT_M = 0.3048
STEP_S = 1 / 60
SPEED_KT = 145.0
THRESHOLD = (40.0, -74.0, 10.0)
APPROACH = FinalApproach.from_course(*THRESHOLD, course_deg=0.0, glide_path_angle_deg=3.0)
START_ENU_M = (600.0, -14_000.0, 450.0)  # right of the course, and level under the glide path
FRONT = IonoFront(start_s=130.0, gradient_mm_km=400.0, speed_mps=100.0, one_satellite=True)


def limited(value, limit):
    return max(-limit, min(limit, value))


class Autopilot:
    """Closes each deviation exponentially. A flagged needle counts as centred."""

    def __init__(self, fdm):
        self.fdm = fdm
        self.pitch_deg, self.throttle = fdm["attitude/theta-deg"], fdm["fcs/throttle-cmd-norm"]

    def steer(self, gls, velocity_enu_mps, attitude_deg):
        fdm, (east, north, up), (roll_deg, pitch_deg, _) = self.fdm, velocity_enu_mps, attitude_deg
        speed = math.hypot(east, north)

        left_m = gls.lateral_m if gls.lateral_valid else 0.0
        track_deg = gls.course_deg + limited(math.degrees(left_m / 12.0 / speed), 30.0)
        turn_deg = math.remainder(track_deg - math.degrees(math.atan2(east, north)), 360.0)
        aileron = 0.08 * (limited(2.0 * turn_deg, 20.0) - roll_deg)
        fdm["fcs/aileron-cmd-norm"] = limited(aileron - 2.0 * fdm["velocities/p-rad_sec"], 1.0)

        high_m = gls.vertical_m if gls.vertical_valid else 0.0
        sink = max(
            0.0, speed * math.tan(math.radians(gls.glide_path_deg)) + limited(high_m / 7.0, 5.0)
        )
        raise_deg = math.degrees((-sink - up) / speed)
        self.pitch_deg += 0.3 * raise_deg * STEP_S
        elevator = 0.3 * (pitch_deg - self.pitch_deg - raise_deg)
        damping = 8.0 * fdm["velocities/thetadot-rad_sec"]
        fdm["fcs/elevator-cmd-norm"] = limited(elevator + damping, 1.0)

        slow_kt = SPEED_KT - fdm["velocities/vc-kts"]
        self.throttle += 0.004 * slow_kt * STEP_S
        for engine in (0, 1):
            fdm[f"fcs/throttle-cmd-norm[{engine}]"] = min(max(self.throttle + 0.04 * slow_kt, 0), 1)


def trimmed_airliner():
    latitude_deg, longitude_deg, height_m = pymap3d.enu2geodetic(*START_ENU_M, *THRESHOLD)
    fdm = load_jsbsim("737")
    fdm.set_dt(STEP_S)
    fdm["ic/lat-geod-deg"], fdm["ic/long-gc-deg"] = latitude_deg, longitude_deg
    fdm["ic/h-sl-ft"], fdm["ic/psi-true-deg"], fdm["ic/vc-kts"] = height_m / FOOT_M, 340.0, SPEED_KT
    fdm["fcs/flap-cmd-norm"] = fdm["gear/gear-cmd-norm"] = 1.0
    fdm["propulsion/set-running"] = -1  # every engine
    fdm.run_ic()
    fdm.do_trim(1)
    return fdm


def true_place_m(state):
    """Height over the threshold, and how far left of and above the path. Only for the score."""
    east_m, north_m, up_m = pymap3d.geodetic2enu(*state[1:4], *THRESHOLD)
    return up_m, -east_m, up_m - APPROACH.tch_m + north_m * math.tan(math.radians(3.0))


def fly_approach(service="gast-d", faults=(), seed=1):
    """Each frame's true place, and the receiver's output, down to 50 ft."""
    fdm, live = trimmed_airliner(), LiveReceiver(APPROACH, service, seed=seed)
    autopilot, places_m, outputs = Autopilot(fdm), [], []
    live.warm_start(*jsbsim_state(fdm))
    for fault in faults:
        live.add_fault(fault)
    while fdm.get_sim_time() < 300.0 and (not places_m or places_m[-1][0] > 50 * FOOT_M):
        state = jsbsim_state(fdm)
        outputs.append(live.update(*state))
        places_m.append(true_place_m(state))
        autopilot.steer(outputs[-1], state.velocity_enu_mps, state.attitude_deg)
        fdm.run()
    return np.array(places_m), outputs


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--front", action="store_true", help="meet an ionospheric front on final")
    parser.add_argument("--service", default="gast-d")
    options = parser.parse_args()
    places_m, outputs = fly_approach(options.service, [FRONT] if options.front else [])
    print("height ft   left m  above m  service  satellites  VPL m  flags")
    for height_ft in (1400, 1000, 500, 200, 100, 50):
        frame = np.argmax(places_m[:, 0] <= height_ft * FOOT_M)
        (_, left_m, above_m), gls = places_m[frame], outputs[frame]
        print(
            f"{height_ft:9}{left_m:9.2f}{above_m:9.2f}  {gls.service:7}"
            f"{gls.satellites_used:12}{gls.vpl_m:7.2f}  {' '.join(gls.flags)}"
        )
    left_m, above_m = np.abs(places_m[places_m[:, 0] < 1000 * FOOT_M, 1:]).max(axis=0)
    print(f"Largest error below 1000 ft: {left_m:.2f} m across, {above_m:.2f} m vertically")


if __name__ == "__main__":
    main()
