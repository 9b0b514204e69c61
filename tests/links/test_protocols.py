import contextlib
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gbas_air.errors import GbasError
from gbas_air.links.flightgear import XML_FOLDER, FlightGearProtocol
from gbas_air.links.json_protocol import JsonProtocol
from gbas_air.links.xplane import XPlaneProtocol
from tests.links import flights
from tests.links.outputs import output

SAMPLE = Path(__file__).parents[1] / "fixtures/v1/serve_packets.jsonl"
FRAME = JsonProtocol().parse(flights.json_packet(1.0))


def chunks(name, direction):
    layout = ElementTree.parse(XML_FOLDER / name).find(f"generic/{direction}")
    assert (layout.findtext("var_separator"), layout.findtext("line_separator")) == (",", "newline")
    return {each.findtext("node").rpartition("/")[2]: each for each in layout.iter("chunk")}


def test_version_1_packets_are_still_understood_and_answered():
    request, answer = SAMPLE.read_bytes().splitlines()
    frame = JsonProtocol().parse(request)
    assert frame.state == (12.5, 39.95, -74.0, 315.0, (0.0, 70.0, -3.7), (0.0, 2.0, 0.0))
    assert (frame.reposition, frame.arinc429, frame.faults) == (True, True, [{"kind": "vdb-loss"}])
    assert json.loads(answer).keys() <= json.loads(JsonProtocol().answer(output(), frame)[0]).keys()


def test_a_json_answer_is_strict_and_echoes_the_time():
    (packet,) = JsonProtocol().answer(output(vpl_m=float("inf")), FRAME._replace(arinc429=True))
    answer = json.loads(packet, parse_constant=pytest.fail)
    assert (answer["time_s"], answer["vpl_m"], answer["valid"]) == (1.0, None, True)
    assert answer["arinc429"]["landing"]["174"] == 0xFD80003E


@pytest.mark.parametrize(
    ("packet", "message"),
    [
        (b"\xff\xfe{", "not JSON"),
        (b"[" * 8000, "not JSON"),
        (b"1" * 8000, "not JSON"),
        (b"[]", "not a JSON object"),
        (flights.json_packet(0, version=2), "version"),
        (flights.json_packet(0, heigth_m=2), "did you mean 'height_m'"),
        (flights.json_packet(0, height_m=None), "height_m must be given"),
        (flights.json_packet(0, time_s=float("nan")), "time_s"),
        (flights.json_packet(0, time_s=10**400), "time_s"),
        (flights.json_packet(0, latitude_deg=91), "latitude_deg must be from"),
        (flights.json_packet(0, velocity_enu_mps=[1, True, 1]), "velocity_enu_mps"),
        (flights.json_packet(0, reposition="no"), "true or false"),
        (flights.json_packet(0, aircraft=1.5), "aircraft must be a whole number"),
        (flights.json_packet(0, aircraft=True), "aircraft must be a whole number"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_json_packet_is_refused_by_name(packet, message):
    with pytest.raises(GbasError, match=message):
        JsonProtocol().parse(packet)


def test_flightgear_sends_what_its_xml_file_lays_out():
    properties = {"elapsed-sec": 3, "latitude-deg": 40.000000012, "longitude-deg": -74}
    properties |= {"altitude-ft": 1000, "roll-deg": 4, "pitch-deg": 5, "heading-deg": 6}
    properties |= {"speed-east-fps": 10, "speed-north-fps": 200, "speed-down-fps": 20}
    properties["channel"] = 21083
    layout = chunks("gbas-air-state.xml", "output")
    line = ",".join(chunk.findtext("format") % properties[name] for name, chunk in layout.items())
    frame = FlightGearProtocol(geoid_m=-30).parse(line.encode() + b"\n")
    state = frame.state
    assert state[:4] == pytest.approx((3, 40.000000012, -74, 274.8), abs=1e-10)
    assert state.velocity_enu_mps == pytest.approx((3.048, 60.96, -6.096))
    assert (state.attitude_deg, frame.channel) == ((4, 5, 6), 21083)
    for undialled in (line.replace(",21083", ",0"), line.removesuffix(",21083")):
        assert FlightGearProtocol(-30).parse(undialled.encode()) == frame._replace(channel=None)


def test_flightgear_is_paused_while_its_clock_stands_still():
    protocol = FlightGearProtocol()
    frames = [protocol.parse(flights.flightgear_packet(time_s)) for time_s in (1, 2, 2, 2, 3)]
    assert [each.paused for each in frames] == [False, False, True, True, False]


def flightgear_properties(packet):
    return dict(
        zip(
            chunks("gbas-air-needles.xml", "input"), packet.decode().strip().split(","), strict=True
        )
    )


def test_flightgear_gets_needles_that_point_to_the_path():
    left_and_high = output(lateral_ddm=0.0775, vertical_ddm=0.7)
    (packet,) = FlightGearProtocol().answer(left_and_high, FRAME)
    shown = flightgear_properties(packet)
    assert float(shown["heading-needle-deflection-norm"]) == 0.5
    assert float(shown["gs-needle-deflection-norm"]) == -1.0
    assert (shown["in-range"], shown["gs-in-range"], shown["service"]) == ("1", "1", "gast-d")
    assert flightgear_properties(*FlightGearProtocol().farewell())["in-range"] == "0"


def test_an_x_plane_position_is_read_in_its_own_axes():
    state = XPlaneProtocol(-30).parse(flights.xplane_packet(0, -30, roll_deg=5)).state
    assert state[1:4] == pytest.approx(flights.place(0), abs=1e-12)
    assert state.velocity_enu_mps == pytest.approx(flights.VELOCITY)
    assert state.attitude_deg == (5, 2, 1)


def test_x_plane_gets_dots_and_a_flagged_needle_is_centred():
    flagged = output(lateral_ddm=0.0775, vertical_valid=False)
    assert flights.datarefs(XPlaneProtocol().answer(flagged, FRAME)) == {
        "override_nav1_needles": 1,
        "nav1_hdef_dot": 1,
        "nav1_vdef_dot": 0,
        "nav1_fromto": 1,
        "glideslope_signal_valid[0]": 0,
    }


@pytest.mark.parametrize(
    ("protocol", "packet"),
    [
        (JsonProtocol(), flights.json_packet(1.0)),
        (FlightGearProtocol(), flights.flightgear_packet(1.0)),
        (XPlaneProtocol(), flights.xplane_packet(1.0)),
    ],
    ids=["json", "flightgear", "xplane"],
)
@given(st.integers(0, 200), st.integers(0, 8), st.binary(max_size=8))
def test_a_damaged_packet_is_refused_or_holds_a_possible_state(protocol, packet, at, cut, patch):
    at %= len(packet)
    with contextlib.suppress(GbasError):
        state = protocol.parse(packet[:at] + patch + packet[at + cut :]).state
        assert abs(state.latitude_deg) <= 90
        assert all(abs(each) <= 3e4 for each in (*state[2:4], *state[4], *state[5]))
