"""The panel of a real `serve`, through HTTP and through headless Chromium."""

import contextlib
import json
import socket

import pytest

from gbas_air.links.json_protocol import JsonProtocol
from gbas_air.links.panel.desk import Desk
from gbas_air.links.session import Session
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.sim.scenario_file import load_scenario
from tests.links.flights import THRESHOLD, json_packet
from tests.links.served import chromium, request, served

MARKUP = "<img src=x onerror=alert(1)> & <b>bold</b>"
OPTIONS = ("--lock-step", "--threshold", *THRESHOLD, 0, 3)
CSS = "css selector"
JSON = {"Content-Type": "application/json"}


@contextlib.contextmanager
def panel(*arguments):
    with served(*arguments, "--panel") as server, socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.settimeout(60)
        udp.connect(("127.0.0.1", server.port))
        server.udp = udp
        yield server


@pytest.fixture(scope="module")
def server():
    with panel(*OPTIONS) as running:
        yield running


def fly(server, time_s, **changes):
    server.udp.send(json_packet(time_s, **changes))
    return json.loads(server.udp.recv(8192))


def test_the_demonstration_flies_the_scenario_again_and_again_until_a_simulator_speaks():
    scenario = load_scenario("vdb-loss")
    session = Session(LiveReceiver(scenario), JsonProtocol(), lock_step=True)
    desk = Desk(scenario, session)
    for step in range(361):
        desk.attend(step / 2)
    state = desk.state(0, 170.0)
    assert (state["source"], len(state["samples"])) == ("demonstration", 20)
    assert state["threshold_distance_m"] == pytest.approx(0, abs=3)
    events = {text: time_s for time_s, _, text in state["events"]}
    assert (events["Fault vdb-loss begins"], events["Fault vdb-loss ends"]) == (60, 70)
    assert 60 < events["Flag: no correction message has been heard for too long"] < 70
    assert 70 <= events["No flag is raised"] <= 71
    desk.attend(190.0)
    assert desk.state(0, 0.0)["time_s"] == 0
    session.receive(json_packet(0.0, aircraft=5), 191.0)
    desk.attend(191.0)
    assert desk.state(0, 0.0)["all_aircraft"] == [5]


@pytest.mark.parametrize(
    ("path", "body", "headers", "status"),
    [
        ("/", None, {}, 200),
        ("/", None, {"Host": "localhost:8000"}, 200),
        ("/", None, {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 200),
        ("/", None, {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "iframe"}, 403),
        ("/", None, {"Host": "other.example"}, 403),
        ("/state", None, {"Host": "localhost.other.example"}, 403),
        ("/state", None, {"Origin": "http://other.example"}, 403),
        ("/state", None, {"Sec-Fetch-Site": "same-site"}, 403),
        ("/state?aircraft=x", None, {}, 400),
        ("/../web.py", None, {}, 404),
        ("/command", '{"fault": "vdb-loss"}', {"Content-Type": "text/plain"}, 403),
        ("/command", '{"fault": "vdb-loss"}', JSON | {"Origin": "null"}, 403),
        ("/command", '{"fault": "vdb-loss"}', JSON | {"Origin": "http://127.0.0.1:1"}, 403),
        ("/command", '{"fault": "vdb-loss", "aircraft": 99}', JSON, 400),
        ("/command", '{"fault": "gremlin"}', JSON, 400),
        ("/command", '{"fault": "clock-ramp", "size": NaN}', JSON, 400),
        ("/command", '{"channel": 7}', JSON, 400),
        ("/command", "[" * 1024, JSON, 400),
        ("/command", " " * 1025, JSON, 400),
    ],
    ids=lambda value: str(value)[:40],
)
def test_only_its_own_page_and_sound_commands_are_served(server, path, body, headers, status):
    assert request(server, path, body, headers)[0] == status
    assert not json.loads(request(server, "/state")[1]).get("faults")


def test_frames_are_answered_while_browsers_hang(server):
    address, host = ("127.0.0.1", server.web_port), b"Host: localhost\r\n"
    with socket.create_connection(address) as mute, socket.create_connection(address) as deaf:
        mute.sendall(b"GET /state HTTP/1.1\r\n")
        deaf.sendall((b"GET /panel.js HTTP/1.1\r\n" + host + b"\r\n") * 1500)  # fills its buffers
        assert all(fly(server, frame / 10)["valid"] for frame in range(200))
        assert json.loads(request(server, "/state")[1])["time_s"] >= 19.8


def test_an_instructor_works_it_in_chromium(program, tmp_path):
    scenario = tmp_path / "scenario.toml"
    scenario.write_text(f'version = 1\nname = "{MARKUP}"\ndescription = "{MARKUP}"\n')
    with chromium(program, tmp_path / "profile") as browser:
        from selenium.webdriver.support.wait import WebDriverWait

        def part(name):
            return browser.find_element("id", name)

        def wait_for(name, text):
            WebDriverWait(browser, 60, 0.1).until(lambda _: text in part(name).text, name)

        with panel(scenario, *OPTIONS, "--systems", "GE") as server:
            browser.get(f"http://127.0.0.1:{server.web_port}/")
            wait_for("source", "flying the scenario")
            assert part("name").text == part("description").text == MARKUP

            fly(server, 0.0)  # 30 m left of the course, 10 m high and 6 km out
            wait_for("distance", "3.2 NM")
            assert part("service").text == "GAST D"
            shift = "return new DOMMatrix(arguments[0].style.transform)[arguments[1]] / 80"
            right = browser.execute_script(shift, part("lateral"), "e")
            down = browser.execute_script(shift, part("vertical"), "f")
            assert (right, down) == (pytest.approx(0.1, abs=0.01), pytest.approx(0.12, abs=0.03))
            assert not part("lateral-flag").is_displayed()
            drawn = [
                len(browser.find_elements(CSS, f"#sky .used .{n}")) for n in ("gps", "galileo")
            ]
            assert min(drawn) >= 4
            assert sum(drawn) == fly(server, 0.0)["satellites_used"]

            part("vdb-loss").click()
            wait_for("vdb-loss", "on")
            assert "corrections_timeout" in fly(server, 10.0)["flags"]
            wait_for("events", "no correction message")
            assert part("lateral-flag").is_displayed()
            part("vdb-loss").click()
            wait_for("vdb-loss", "off")
            assert fly(server, 15.0)["valid"]

            channel = fly(server, 15.0)["channel"]
            part("channel").send_keys(f"{channel + 1}\n")
            dialled = f"#channel[placeholder='{channel + 1}']"
            WebDriverWait(browser, 60, 0.1).until(lambda _: browser.find_elements(CSS, dialled))
            assert fly(server, 16.0)["channel"] == channel + 1
            wait_for("reasons", "selected channel")

            fly(server, 16.0, aircraft=3, faults=[{"kind": MARKUP}])
            wait_for("aircraft", "3")
            part("aircraft").send_keys("3")
            wait_for("events", MARKUP)
            assert browser.find_elements(CSS, "img, b") == []
            assert browser.get_log("browser") == []

            browser.find_element(CSS, "#satellite-loss ~ label input").send_keys("G35\n")
            wait_for("fault-error", "G35 has no orbit")
            for width in (360, 800, 1366):
                sizes = {"width": width, "height": 700, "deviceScaleFactor": 1, "mobile": False}
                browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", sizes)
                assert browser.execute_script("return document.body.scrollWidth") <= width
        wait_for("source", "does not answer")
        assert part("vertical-flag").is_displayed()
