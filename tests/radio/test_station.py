"""The station report, and the commands."""

import json
import subprocess
import sys

import attrs
import pytest
from pytest import approx

from gbas_air import Broadcast, GbasError, load_scenario, simulate
from gbas_air.formats import read_vdb_log, write_ephemerides, write_observations
from gbas_air.formats.vdb.log import LOG_HEADER, log_lines
from gbas_air.radio import BurstStream, station_report
from gbas_air.radio.station.tally import Thinned
from gbas_air.vdb import decode_block, decode_burst, encode_block, split_blocks, split_channel
from gbas_air.vdb.division import crc_octets
from tests.radio import air

NEWARK_MHZ = split_channel(21083)[0]


def logged(path, sent):
    path.write_bytes(LOG_HEADER + log_lines(Broadcast.of(sent)))
    return path


def blocks(sent):
    return [block for _, data in sent for block in split_blocks(decode_burst(data).application)]


def test_a_capture_and_its_log_describe_the_same_station(newark, station, tmp_path):
    sent, samples = station
    stream = BurstStream(samples, 96e3, start=sent[0][0], log=tmp_path / "vdb.log")
    heard = station_report(stream, tmp_path / "a.html", frequency_mhz=NEWARK_MHZ)
    read = station_report(tmp_path / "vdb.log", frequency_mhz=NEWARK_MHZ)
    assert heard["stations"] == read["stations"]
    assert (tmp_path / "a.html").read_text().count("<figure>") == 4
    (facts,) = heard["stations"]
    assert (facts["ssid"], facts["frames"]) == ("A", 6)
    channels = {each["channel"]: each for each in facts["approaches"]}
    assert channels.keys() == newark.scenario.channels.keys()
    assert channels[21083]["runway"] == "04R"
    assert channels[21083]["true_course_deg"] == approx(26, abs=0.5)  # as OurAirports has it


def test_losses_and_gaps_are_counted(newark, tmp_path):
    sent = air.stretch_of(newark, 10.0)[0]
    kept = [each for each in sent[1:] if not 2.0 <= each[0] - sent[0][0] < 3.5]
    kept[9] = kept[9][0], kept[9][1][:30]
    summary = station_report(logged(tmp_path / "vdb.log", kept))
    rows = {row["content"]: row for row in summary["stations"][0]["messages"]}
    assert summary["damaged"] == sum(row["damaged"] for row in summary["stations"][0]["slots"]) == 1
    assert rows["station data"]["longest_gap_s"] >= 2.0
    lost = sorted(row["lost"] for row in rows.values() if row["lost"] is not None)
    assert (lost[0], lost[-1]) == (3, 4)
    assert "--frequency-mhz" in summary["notes"][0]


@pytest.mark.parametrize("order", ["r9-first", "r1-first"])
def test_the_crc_order_is_told_from_a_navigation_file(order, tmp_path):
    scenario = load_scenario("nominal")
    station = attrs.evolve(scenario.station, ephemeris_crc_order=order)
    simulation = simulate(attrs.evolve(scenario, station=station))
    log = logged(tmp_path / "vdb.log", air.stretch_of(simulation, 10.0)[0])
    ephemerides = simulation.recording.ephemerides
    write_ephemerides(tmp_path / "a.nav", ephemerides)
    write_ephemerides(tmp_path / "b.nav", [attrs.evolve(e, crs_m=e.crs_m + 1) for e in ephemerides])
    right, wrong = (
        station_report(log, nav=tmp_path / name)["stations"][0] for name in ("a.nav", "b.nav")
    )
    assert right["ephemeris_crc"]["order"] == order
    assert right["ephemeris_crc"][order] == len(right["satellites"])
    assert wrong["ephemeris_crc"]["order"] == "undecided"
    assert wrong["ephemeris_crc"]["neither"] == len(wrong["satellites"])


def test_every_outside_example_can_be_reported(shared, tmp_path):
    listed = json.loads((shared / "reference" / "vdb-examples.json").read_text())["examples"]
    found = [each["application_data_octets"] for each in listed if each["kind"] == "burst"]
    sent = [(1.4e9 + at / 2, bytes.fromhex(octets)) for at, octets in enumerate(found)]
    summary = station_report(logged(tmp_path / "vdb.log", sent), tmp_path / "a.html")
    assert summary["bursts"] == len(found)
    assert "BELL" in [facts["gbas_id"] for facts in summary["stations"]]


def test_a_stations_text_stays_text(station, tmp_path):
    message = next(m for m in map(decode_block, blocks(station[0])) if m["type"] == 4)
    code = sum((ord(letter) & 63) << 6 * at for at, letter in enumerate(reversed("<I> ")))
    block = b"\xaa" + code.to_bytes(3, "little") + encode_block(message)[4:-4]
    log = logged(tmp_path / "vdb.log", [(1.4e9, block + crc_octets(block))])
    station_report(log, tmp_path / "a.html")
    assert "Station &lt;I&gt;" in (tmp_path / "a.html").read_text()
    with pytest.raises(GbasError, match="would be overwritten"):
        station_report(log, log)


def test_long_series_are_thinned_by_whole_frames():
    series = Thinned()
    for frame in range(30_000):
        series.add(frame, "a")
        series.add(frame, "b")
    assert series.rows == [(frame, row) for frame in range(0, 30_000, 4) for row in "ab"]


def test_from_a_pipe_to_messages_and_a_log_that_encode_gives_again(newark, station, tmp_path, cli):
    sent, samples = station
    write_observations(tmp_path / "rover.obs", newark.recording.observations, newark.truth_m[0])
    command = "-m gbas_air vdb decode - --sample-rate 96000 --rover rover.obs --log vdb.log"
    done = subprocess.run(
        [sys.executable, *command.split()],
        input=air.stored(samples, "cu8"),
        cwd=tmp_path,
        capture_output=True,
        check=True,
    )
    messages = [json.loads(line) for line in done.stdout.splitlines()]
    assert [bytes.fromhex(message["octets"]) for message in messages] == blocks(sent)
    assert list(read_vdb_log(tmp_path / "vdb.log")) == sent
    (tmp_path / "a.jsonl").write_bytes(done.stdout)
    again = cli("vdb", "encode", "a.jsonl", "--form", "log").stdout
    assert again == (tmp_path / "vdb.log").read_text()


def test_report_and_info_take_the_carrier_and_hour_from_sigmf(station, tmp_path, cli):
    (tmp_path / "a.sigmf-data").write_bytes(air.stored(station[1], "cf32"))
    first = {"core:frequency": 1e6 * NEWARK_MHZ - 25e3, "core:datetime": "2025-05-01T12:00:00Z"}
    meta = {"global": {"core:datatype": "cf32_le", "core:sample_rate": 96e3}, "captures": [first]}
    (tmp_path / "a.sigmf-meta").write_text(json.dumps(meta))
    printed = cli("vdb", "report", "a.sigmf-meta").stdout
    assert "21083" in printed
    assert "From 2025-05-01 1" in printed
    facts = cli("info", "a.sigmf-data", "--json").json
    assert (facts["kind"], facts["frequency_mhz"], facts["epochs"]) == ("capture", NEWARK_MHZ, 6)
    assert sum(facts["messages"].values()) == len(blocks(station[0]))


def test_when_nothing_decodes_the_command_says_why_and_fails(tmp_path, cli):
    (tmp_path / "a.cs16").write_bytes(bytes(400_000))
    done = cli("vdb", "decode", "a.cs16", "--sample-rate", "96e3", status=1)
    assert (done.stdout, done.stderr[:26]) == ("", "Nothing decodes: no energy")
