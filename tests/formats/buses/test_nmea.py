import contextlib
import json
import math
import os
import socket
import subprocess
import time
from datetime import UTC, datetime

import pynmea2
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gbas_air.formats.buses.fix import utc
from gbas_air.formats.buses.nmea import nmea_sentences
from gbas_air.gnss.time import from_calendar
from tests.links.outputs import ON_FINAL, TETRAHEDRON, output


def parsed(state, geoid_m=0.0):
    lines = nmea_sentences(state, geoid_m).splitlines(keepends=True)
    assert all(line.endswith("\r\n") and len(line) <= 82 for line in lines)
    return [pynmea2.parse(line, check=True) for line in lines]


def test_pynmea2_reads_back_the_fix():
    gga, rmc, gsa, _ = parsed(output(), geoid_m=-30.0)
    assert (gga.gps_qual, gga.num_sats, gga.altitude, gga.geo_sep) == (2, "04", 334.8, "-30.00")
    assert rmc.datetime == datetime(2024, 3, 1, 12, 35, 19, 500_000, UTC)
    assert (rmc.is_valid, rmc.spd_over_grnd, rmc.true_course) == (True, 130.0, 292.62)
    assert (gsa.sv_id01, gsa.sv_id04, gsa.sv_id05) == ("01", "04", "")
    assert (gsa.pdop, gsa.hdop, gsa.vdop) == ("1.6", "1.2", "1.2")


@given(st.floats(-90, 90) | st.just(9.9999999999), st.floats(-180, 180))
def test_any_position_reads_back_to_a_centimetre(latitude_deg, longitude_deg):
    state = output(latitude_deg=latitude_deg, longitude_deg=longitude_deg, height_m=12_000.0)
    for sentence in parsed(state, geoid_m=-106.0)[:2]:
        assert sentence.latitude == pytest.approx(latitude_deg, abs=1e-7)
        assert sentence.longitude == pytest.approx(longitude_deg, abs=1e-7)
        assert float(sentence.lat[2:]) < 60


def test_the_error_ellipse_lies_along_the_noisy_pair_of_satellites():
    # Two opposite satellites on the horizon measure their axis with sigma / sqrt(2).
    sky = [(30, 0, 4.0), (210, 0, 4.0), (120, 0, 1.0), (300, 0, 1.0), (0, 90, 1.0)]
    gst = parsed(output(sky=sky))[3]
    assert (gst.std_dev_major, gst.std_dev_minor, gst.orientation) == (2.83, 0.71, 30.0)
    assert gst.std_dev_latitude == pytest.approx(math.sqrt(8 * 0.75 + 0.5 * 0.25), abs=0.005)


def test_each_system_has_its_own_gsa_and_its_own_clock():
    # A lone Galileo satellite only finds its own clock, so the tetrahedron's DOPs stand.
    gga, _, gps, galileo, _ = parsed(output(sky=[*TETRAHEDRON, (45, 45, 1.0)], galileo=1))
    assert (gga.talker, gga.num_sats) == ("GN", "05")
    assert (gps.sv_id04, gps.sv_id05, gps.data[-1]) == ("04", "", "1")
    assert (galileo.sv_id01, galileo.sv_id02, galileo.data[-1]) == ("05", "", "3")
    assert (galileo.pdop, galileo.hdop, galileo.vdop) == ("1.6", "1.2", "1.2")


@pytest.mark.parametrize("time_s", [ON_FINAL["time_s"], math.nan])
def test_a_flagged_position_is_not_sent(time_s):
    gga, rmc, gsa, gst = parsed(output(position_valid=False, time_s=time_s))
    assert not any((gga.is_valid, rmc.is_valid, gsa.is_valid, gga.lat, rmc.lat, gst.rms))
    assert [len(each.data) for each in (gga, rmc, gsa, gst)] == [14, 12, 17, 8]


@pytest.mark.parametrize(
    ("date", "leaps"),
    [(datetime(1981, 6, 30), 0), (datetime(2005, 4, 2), 13), (datetime(2017, 1, 1), 18)],
)
def test_utc_is_behind_gps_time_by_the_leap_seconds(date, leaps):
    assert utc(from_calendar(date) + leaps) == date


@contextlib.contextmanager
def gpsd_fed_by_us(gpsd, unshare):
    """A gpsd of our own on loopback: the connection it reads NMEA from, and its JSON reports."""
    with socket.create_server(("127.0.0.1", 0)) as source, contextlib.ExitStack() as stack:
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        device = f"tcp://127.0.0.1:{source.getsockname()[1]}"
        # gpsd offers its fixes and their time to the whole machine, by shared memory and D-Bus.
        apart = ["env", "DBUS_SYSTEM_BUS_ADDRESS=disabled:", unshare, "--ipc"]
        apart += ["--user"] if os.geteuid() else []
        command = [*apart, gpsd, "-N", "-n", "-b", "-S", str(port), device]
        daemon = stack.enter_context(subprocess.Popen(command))
        stack.callback(daemon.terminate)
        source.settimeout(20)
        feed = stack.enter_context(source.accept()[0])
        client = stack.enter_context(socket.create_connection(("127.0.0.1", port), timeout=20))
        client.sendall(b'?WATCH={"enable":true,"json":true}\n')
        reports = map(json.loads, stack.enter_context(client.makefile()))
        next(report for report in reports if report["class"] == "WATCH")
        yield feed, reports


def test_a_real_gpsd_reports_our_differential_fix(program):
    with gpsd_fed_by_us(program("gpsd"), program("unshare")) as (feed, reports):
        for second in range(5):
            state = output(time_s=ON_FINAL["time_s"] + second)
            feed.sendall(nmea_sentences(state, geoid_m=-30.0).encode())
            time.sleep(0.02)
        seen = {}
        for report in reports:
            if report.get("time") == "2024-03-01T12:35:23.500Z":
                break
            seen[report["class"]] = report
    fix = seen["TPV"]
    assert (fix["mode"], fix["status"], fix["time"]) == (3, 2, "2024-03-01T12:35:22.500Z")
    assert (fix["lat"], fix["lon"]) == pytest.approx((43.6441075, -74.1687), abs=1e-7)
    assert (fix["altHAE"], fix["altMSL"]) == pytest.approx((304.8, 334.8))
    assert fix["speed"] == pytest.approx(130 * 1852 / 3600, abs=0.01)
    assert seen["GST"]["alt"] == pytest.approx(math.sqrt(4 / 3), abs=0.005)
