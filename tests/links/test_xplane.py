"""X-Plane's pause, through a session with a made-up clock."""

import struct

import pytest

from gbas_air import FinalApproach, LiveReceiver
from gbas_air.links.session import Session
from gbas_air.links.xplane import XPlaneProtocol
from tests.links import flights

RATE_HZ = 60


def said_paused(protocol, paused):
    _, rate_hz, index, name = struct.unpack("<5sii400s", protocol.greeting()[1])
    assert (rate_hz, name.rstrip(b"\0")) == (RATE_HZ, b"sim/time/paused")
    return b"RREF," + struct.pack("<if", index, paused)


@pytest.mark.parametrize(("says", "repeats"), [(True, True), (True, False), (False, True)])
def test_a_pause_holds_the_needles_and_the_clock_and_the_flight_goes_on(says, repeats):
    protocol, live = (
        XPlaneProtocol(),
        LiveReceiver(FinalApproach.from_course(*flights.THRESHOLD, 0)),
    )
    session, flown, outputs = Session(live, protocol, lock_step=False), 0, []
    for frame in range(8 * RATE_HZ):
        now_s, paused = frame / RATE_HZ, 2 * RATE_HZ <= frame < 6 * RATE_HZ
        flown += not paused
        if says:
            session.receive(said_paused(protocol, paused), now_s)
        if repeats or not paused:
            session.receive(flights.xplane_packet(flown / RATE_HZ), now_s)
        assert flights.datarefs(session.tick(now_s))["glideslope_signal_valid[0]"] == 1
        outputs.append(session.aircraft[0].output)
    assert outputs[3 * RATE_HZ] is outputs[6 * RATE_HZ - 1]
    assert outputs[-1].time_s - outputs[0].time_s == pytest.approx(4.0, abs=0.1)
    # The aircraft keeps its height over the path, so the needle must not move. One that was
    # carried on for half a second would move by 1.8 m.
    heights_m = [each.vertical_m for each in outputs]
    assert max(heights_m) - min(heights_m) < 0.3
    assert (session.counts.warm_starts, session.counts.bad) == (1, 0)


def test_a_parked_aircraft_is_not_taken_for_a_pause():
    parked = b"RPOS4" + struct.pack("<3d10f", -74.0, 40.0, 10.0, *[0.0] * 10)
    protocol = XPlaneProtocol()
    assert not any(protocol.parse(parked).paused for _ in range(10))
