"""Feeds damaged packets to a live session of each protocol: `python -m tools.fuzz.udp --minutes 3`.

No socket is opened. A packet may be answered or ignored; an exception, a warning, a slow answer, a
valid output that is not finite, or a lock-step request with no answer is a finding, and is printed.
"""

import argparse
import json
import logging
import math
import random
import re
import struct
import sys
import time
import traceback
import warnings
from collections import Counter

import attrs

from gbas_air.formats.buses.nmea import nmea_sentences
from gbas_air.links.binary import BinaryProtocol
from gbas_air.links.flightgear import FlightGearProtocol
from gbas_air.links.json_protocol import JsonProtocol
from gbas_air.links.session import Session
from gbas_air.links.xplane import XPlaneProtocol
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.runs.results.gathering import RunWriter
from gbas_air.sim.faults import KINDS
from gbas_air.vdb.fas import FinalApproach
from tests.links import flights

SLOW_S = 2.0
PACKETS_A_FLIGHT = 300
NUMBERS = (0, -0.0, 1, -1, 5e-324, 90, -90, 180, 360, 1e3, -1e3, 3e4, 1e6, 5e9, -1e10, 1e38)
NUMBERS += (math.nan, math.inf, -math.inf)
VALUES = (*NUMBERS, 10**400, None, True, "", "all", "G05", "G99", "station", "\ud800", [], {}, [[]])
OTHER_KEYS = ("version", "reposition", "aircraft", "lift_off", "channel", "tuning_word")
SATELLITES = (b"all", b"gps", b"galileo", b"lowest", b"G05", b"G35", b"E11")
CHANNELS = (0, 0, 0, 0, 21237, 21237, 21238, 20001, 39999, 1, 2**32 - 1)


def faulty_json(time_s: float, chance: random.Random) -> bytes:
    faults = []
    for kind in chance.choices(list(KINDS), k=chance.randrange(3)):
        names = chance.choices(list(attrs.fields_dict(KINDS[kind])), k=chance.randrange(3))
        faults.append({"kind": kind} | {name: chance.choice(VALUES) for name in names})
    table = json.loads(flights.json_packet(time_s, arinc429=True, faults=faults))
    if chance.random() < 0.2:
        table[chance.choice([*table, *OTHER_KEYS])] = chance.choice(VALUES)
    return json.dumps({"aircraft": some_aircraft(chance)} | table).encode()


def faulty_binary(time_s: float, chance: random.Random) -> bytes:
    def slot() -> tuple[int, bytes, float]:
        satellite = chance.choice((b"", b"", *SATELLITES, chance.randbytes(12)))
        return chance.randrange(len(KINDS) + 2), satellite, chance.choice((0, 0, *NUMBERS))

    return flights.binary_packet(
        time_s,
        options=chance.randrange(17) if chance.random() < 0.1 else 12,
        aircraft=some_aircraft(chance),
        channel=chance.choice(CHANNELS),
        word=chance.getrandbits(32) if chance.random() < 0.1 else 0,
        faults=[slot() for _ in range(chance.choice((0, 1, 1, 2, 8)))],
    )


def some_aircraft(chance: random.Random) -> int:
    return chance.randrange(3) if chance.random() < 0.9 else chance.getrandbits(32)


def damaged(packet: bytes, chance: random.Random) -> bytes:
    at, number = chance.randrange(len(packet)), chance.choice(NUMBERS)
    match chance.randrange(5):
        case 0:
            return packet[:at] + chance.randbytes(1) + packet[at + 1 :]
        case 1:
            return packet[:at] + chance.randbytes(chance.randrange(4)) + packet[at + 2 :]
        case 2 if packet.startswith(b"RPOS"):
            at, form = chance.choice(
                [(5, "d"), (13, "d"), (21, "d"), *((29 + 4 * n, "f") for n in range(10))]
            )
            patch = struct.pack(f"<{form}", number)
            return packet[:at] + patch + packet[at + len(patch) :]
        case 2 if packet.startswith(b"GBRQ"):
            at = 16 + 8 * chance.randrange(10)
            return packet[:at] + struct.pack("<d", number) + packet[at + 8 :]
        case 2:
            field = chance.choice(list(re.finditer(rb"-?[0-9][0-9.e-]*", packet)))
            return packet[: field.start()] + json.dumps(number).encode() + packet[field.end() :]
    return packet


def outcome(session: Session, packet: bytes, now_s: float) -> str:
    started_s, frames = time.process_time(), session.counts.frames
    try:
        answer = session.receive(packet, now_s)
        if session.lock_step and (packet.startswith(b"GBRQ") or session.counts.frames > frames):
            assert len(answer) == 1
        for number, aircraft in session.aircraft.items():
            session.tick(now_s + 0.05, number)
            if (output := aircraft.output) and output.valid:
                assert math.isfinite(output.lateral_ddm + output.vertical_ddm + output.vpl_m)
                assert "nan" not in nmea_sentences(output)
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return f"{type(error).__name__} in {place.name}, line {place.lineno}"
    slow = time.process_time() - started_s > SLOW_S and session.counts.frames > 5
    return "slow" if slow else "taken" if session.counts.frames > frames else "ignored"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=1.0, help="of CPU time, for each protocol")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("error")
    warnings.filterwarnings("ignore", ".*below the horizon")  # the fault is obeyed
    logging.disable(logging.WARNING)
    chance, findings = random.Random(options.seed), 0
    approach = FinalApproach.from_course(*flights.THRESHOLD, 0.0)
    for protocol, sound in (
        (JsonProtocol(0.0), lambda time_s: faulty_json(time_s, chance)),
        (BinaryProtocol(), lambda time_s: faulty_binary(time_s, chance)),
        (FlightGearProtocol(), flights.flightgear_packet),
        (XPlaneProtocol(), flights.xplane_packet),
    ):
        counts: Counter[str] = Counter()
        end_s = time.process_time() + 60.0 * options.minutes
        while time.process_time() < end_s:
            service = chance.choice(("gast-c", "gast-d", "hybrid"))
            live = LiveReceiver(approach, service, on_epoch=RunWriter(None, "fuzz").add)
            lock_step = not isinstance(protocol, XPlaneProtocol) and chance.random() < 0.5
            session = Session(live, protocol, lock_step=lock_step)
            for frame in range(PACKETS_A_FLIGHT):
                packet = damaged(sound(frame / 4), chance)
                counts[result := outcome(session, packet, frame / 4)] += 1
                if result not in ("taken", "ignored") and counts[result] == 1:
                    findings += 1
                    print(f"{result}: {packet!r} with {live.faults}", flush=True)
        print(f"{type(protocol).__name__}: {dict(counts)}", flush=True)
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())
