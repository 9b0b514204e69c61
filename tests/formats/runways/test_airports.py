"""A GLS row joined to a threshold from elsewhere, on invented files and on real ones."""

import csv
import gzip
import json
import math

import pymap3d
import pytest
from pytest import approx

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats import geoid_height_m, packing, read_airport, read_runway
from tests.formats.runways import samples
from tests.formats.runways.samples import APT_DAT, ARINC_424, CIFP, GLS, ILS, RUNWAYS_CSV, SBAS

pytestmark = pytest.mark.filterwarnings("error::gbas_air.errors.GbasWarning")
FOOT_M = 0.3048
GEOID_M = geoid_height_m(*samples.THRESHOLD)


@pytest.fixture
def saved(tmp_path):
    def save(name, text, encoding="utf-8"):
        path, data = tmp_path / name, text.encode(encoding)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
        return path

    return save


def threshold(runway):
    path = runway.approach
    return path.ltp_latitude_deg, path.ltp_longitude_deg, path.ltp_height_m


def course_and_length(runway):
    path, start = runway.approach, threshold(runway)
    end = start[0] + path.delta_fpap_latitude_deg, start[1] + path.delta_fpap_longitude_deg
    course_deg, _, length_m = pymap3d.geodetic2aer(*end, start[2], *start)
    return course_deg, length_m


def elevation_ft(runway):
    return (runway.approach.ltp_height_m - runway.geoid_m) / FOOT_M


def assert_is_g09a(runway, feet=110):
    path = runway.approach
    assert (runway.channel, path.path_id, path.glide_path_angle_deg) == (21083, "G09A", 2.95)
    expected = (*samples.THRESHOLD, feet * FOOT_M + GEOID_M)
    assert pymap3d.geodetic2enu(*threshold(runway), *expected) == approx((0, 0, 0), abs=0.2)
    assert course_and_length(runway)[0] == approx(90.002, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "text", "tch_ft"),
    [("runways.csv", RUNWAYS_CSV, 50), ("FAACIFP18", ARINC_424, 55), ("ZZZZ.dat", CIFP, 55)],
    ids=["ourairports", "arinc424", "cifp"],
)
def test_a_gls_row_takes_its_displaced_threshold_from_another_file(saved, name, text, tch_ft):
    runway = read_runway(saved("earth_nav.dat", GLS), "ZZZZ", "09", thresholds=saved(name, text))
    assert_is_g09a(runway)
    assert course_and_length(runway)[1] == approx(2700, abs=0.5)
    assert runway.approach.tch_m == approx(tch_ft * FOOT_M)
    account = {line.split()[0]: line.partition(": ")[2] for line in runway.sources}
    assert account["angle"] == account["channel"] == "earth_nav.dat line 3"
    assert account["threshold"].startswith(name)


@pytest.mark.parametrize("block_bytes", [60, 2**20])
@pytest.mark.parametrize(("rows", "feet", "of"), [("", 200, "airport"), (ILS, 112, "ILS")])
def test_apt_dat_gives_the_threshold_but_only_a_stand_in_for_its_elevation(
    saved, monkeypatch, rows, feet, of, block_bytes
):
    monkeypatch.setattr(packing, "BLOCK_BYTES", block_bytes)
    paths = saved("earth_nav.dat", GLS + rows), saved("apt.dat.gz", APT_DAT)
    with pytest.warns(GbasWarning, match=f"no file gives the threshold's own elevation.* {of}"):
        runway = read_runway(paths[0], "ZZZZ", "09", thresholds=paths[1])
    assert_is_g09a(runway, feet)
    assert runway.sources[3].endswith("apt.dat.gz line 9")


def test_a_gls_keeps_its_own_path_on_an_sbas_threshold_and_lends_no_channel(saved):
    path = saved("earth_nav.dat", GLS + SBAS)
    for name in ("09", "g09a", "21083"):
        assert_is_g09a(read_runway(path, "ZZZZ", name))
    sbas = read_runway(path, "ZZZZ", "R09")
    assert (sbas.channel, sbas.approach.glide_path_angle_deg) == (21237, 3.0)


def test_an_sbas_row_without_an_angle_is_second_choice(saved):
    level = SBAS.replace("55.0 300090", "0.0 90").replace("R09", "R09Y")
    steep = SBAS.replace("300090", "350090")
    assert read_runway(saved("a", level + steep), "ZZZZ", "9").approach.glide_path_angle_deg == 3.5
    assert "angle 3: assumed" in read_runway(saved("b", level), "ZZZZ", "9").sources


def test_a_course_off_the_runway_is_flown_as_published_and_said(saved):
    path = saved("earth_nav.dat", GLS.replace("090.002", "090.800"))
    runway = read_runway(path, "ZZZZ", "09", thresholds=saved("runways.csv", RUNWAYS_CSV))
    assert course_and_length(runway)[0] == approx(90.8, abs=1e-4)
    assert runway.sources[2].endswith("though runways.csv line 3 has 90.00")


@pytest.mark.parametrize(
    ("rows", "table", "feet"),
    [
        (SBAS.replace(" 110 ", " 2446 ") + ILS, None, 112),
        (SBAS.replace(" 110 ", " 170 ") + ILS, None, 170),
        (SBAS.replace(" 110 ", " 170 "), RUNWAYS_CSV, 110),
        (SBAS.replace(" 110 ", " 130 ") + ILS, RUNWAYS_CSV, 110),
        (SBAS + ILS, RUNWAYS_CSV.replace(",100,90,984", ",170,90,984"), 110),
    ],
    ids=["outvoted", "undecided", "casting-vote", "stand-in-not-taken", "table-outvoted"],
)
def test_heights_that_disagree_are_warned_of_and_put_to_a_vote(saved, rows, table, feet):
    thresholds = table and saved("runways.csv", table)
    with pytest.warns(GbasWarning, match=r"ZZZZ 09: the heights disagree: took .* line \d, not"):
        runway = read_runway(saved("earth_nav.dat", GLS + rows), "ZZZZ", "9", thresholds=thresholds)
    assert elevation_ft(runway) == approx(feet, abs=0.01)


def test_a_whole_airport_leaves_out_only_what_cannot_be_flown(saved):
    other = "15 40.005 -73.98 150 1234 80 300180.0 S18 ZZZZ ZZ 18 GLS\n"
    with pytest.warns(GbasWarning) as caught:
        (only,) = read_airport(saved("earth_nav.dat", GLS + SBAS + other), "zzzz")
    assert_is_g09a(only)
    assert "1234 is no GBAS channel" in str(caught[0].message)
    assert "left out" in str(caught[1].message)
    assert "G27A" in str(caught[1].message)


def test_an_airport_without_a_gls_gets_a_channel_for_each_runway(saved):
    runways = read_airport(saved("runways.csv", RUNWAYS_CSV), "ZZZZ")
    assert [(each.approach.runway, each.channel) for each in runways] == [
        ("09", 21237),
        ("27", 21648),
    ]
    assert [course_and_length(each)[0] for each in runways] == approx([90, 270], abs=0.03)


def test_x_planes_updated_data_go_before_its_own_and_before_scenery(saved, tmp_path):
    saved("Resources/default data/earth_nav.dat", GLS.replace("295090", "400090"))
    saved("Custom Data/earth_nav.dat", GLS)
    saved("Custom Data/CIFP/ZZZZ.dat", CIFP)
    saved("Global Scenery/Global Airports/Earth nav data/apt.dat", "\0 never read \0.")
    first, second = read_airport(tmp_path, "ZZZZ")
    assert_is_g09a(first)
    assert (second.channel, elevation_ft(second)) == (21494, approx(200))


@pytest.mark.parametrize(
    ("navigation", "scenery"),
    [
        ("Resources/default data/earth_nav.dat", "Custom Scenery/Mine/Earth nav data/apt.dat"),
        ("Navaids/nav.dat.gz", "Airports/apt.dat.gz"),
    ],
)
def test_scenery_is_found_in_a_simulators_folder(saved, tmp_path, navigation, scenery):
    saved(navigation, GLS + ILS.replace(" ZZ 09", " 09"))
    saved(scenery, APT_DAT)
    saved("Custom Scenery/Global Airports/Earth nav data/apt.dat", APT_DAT.replace("300.00", "0"))
    with pytest.warns(GbasWarning, match="own elevation"):
        assert_is_g09a(read_runway(tmp_path, "ZZZZ", "09"), 112)


def test_a_spreadsheets_form_and_empty_cells_change_nothing(saved):
    path = saved("earth_nav.dat", GLS)
    german = "Runways\n" + RUNWAYS_CSV.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    assert_is_g09a(read_runway(path, "ZZZZ", "9", thresholds=saved("a.csv", german, "utf-16")))
    one_end = RUNWAYS_CSV.replace("{:.8f},{:.8f},200".format(*samples.FAR_END), ",,")
    assert_is_g09a(read_runway(path, "ZZZZ", "9", thresholds=saved("b.csv", one_end)), 100)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", RUNWAYS_CSV.replace("984.25", "far"), "line 3: le_displaced_threshold_ft"),
        ("a.csv", RUNWAYS_CSV.replace("40.0,", "140.0,"), "line 3: 140, -74 is no latitude"),
        ("apt.dat", APT_DAT.replace("300.00", "x"), "line 9: 'X' is not a number"),
        ("apt.dat", APT_DAT.replace("icao_code ZZZZ", "").replace("YYYY", "ZZZZ"), "km from"),
        ("ZZZZ.dat", CIFP.replace(";N", ";"), "line 1: .* is no latitude"),
        ("a", ARINC_424.replace(" N", " X"), "line 1: column 33 must be one of NS"),
    ],
    ids=range(6),
)
def test_what_is_wrong_in_a_threshold_file_is_named(saved, name, text, message):
    with pytest.raises(GbasError, match=message):
        read_runway(saved("earth_nav.dat", GLS), "ZZZZ", "09", thresholds=saved(name, text))


def test_a_folder_or_a_file_without_the_airport_is_named(saved, tmp_path):
    with pytest.raises(GbasError, match=r"no earth_nav\.dat in this folder"):
        read_airport(tmp_path, "ZZZZ")
    with pytest.warns(GbasWarning, match="no threshold of ZZZZ"):
        read_runway(saved("nav", GLS + SBAS), "ZZZZ", "9", thresholds=saved("YYYY.dat", CIFP))


def run_case(cli, folder, status):
    command = json.loads((folder / "case.json").read_text())["command"]
    return cli(
        *(folder / each if each.endswith(".dat") else each for each in command), status=status
    )


def test_the_case_of_the_wrong_glide_angle(shared, cli):
    folder = shared / "cases/runways/gls-wrong-glide-angle"
    runway = read_runway(folder / "earth_nav.dat", "ZZZZ", "G36B")
    assert (runway.approach.glide_path_angle_deg, runway.channel) == (3.0, 33489)
    assert "angle 3: earth_nav.dat line 8" in run_case(cli, folder, 0).stderr


def test_the_case_of_a_row_15_alone(shared, cli):
    message = run_case(cli, shared / "cases/runways/gls-row-15-only", 2).stderr
    assert "channel 33489, course 0.0, angle 3.0" in message
    assert "--thresholds" in message


@pytest.mark.parametrize(
    ("airport", "name", "along_m"),
    [("KBUR", "08", 3.0), ("KHWD", "28L", 25.0)],  # OurAirports' end of KHWD 28L is 24 m out
)
def test_ourairports_thresholds_lie_near_the_faas_path_points(shared, airport, name, along_m):
    table = shared / "data/runways/ourairports_runways.csv"
    faa = read_runway(shared / "data/runways/faa_path_points.txt", airport, name, thresholds=table)
    ours, course_deg = read_runway(table, airport, name), course_and_length(faa)[0]
    bearing_deg, _, apart_m = pymap3d.geodetic2aer(*threshold(ours), *threshold(faa))
    off = math.radians(bearing_deg - course_deg)
    assert abs(apart_m * math.cos(off)) < along_m
    assert abs(apart_m * math.sin(off)) < 22.5  # on a runway that is 45 m wide
    assert threshold(ours)[2] == approx(threshold(faa)[2], abs=0.5)
    assert course_and_length(ours)[0] == approx(course_deg, abs=0.25)


@pytest.mark.parametrize("airport", ["KEWR", "KIAH", "KSFO"])
def test_every_charted_gls_loads_on_ourairports_thresholds(shared, saved, airport):
    """The rows 15 are made up from the charts' facts, with each runway's own course."""
    table = shared / "data/runways/ourairports_runways.csv"
    with (shared / "data/runways/gls_approaches.csv").open() as lines:
        charts = [each for each in csv.DictReader(lines) if each["airport"] == airport]
    rows = []
    for each in charts:
        bare = read_runway(table, airport, each["runway"])
        packed = round(float(each["gpa_deg"]) * 100) * 1000 + course_and_length(bare)[0]
        names = f"{each['path_id']} {airport} K1 {each['runway']} GLS"
        place = "{:.6f} {:.6f}".format(*threshold(bare))
        rows.append(f"15 {place} 50 {each['channel']} 80 {packed:.3f} {names}")
    runways = read_airport(saved("earth_nav.dat", "\n".join(rows)), airport, thresholds=table)
    assert [
        (
            each.channel,
            each.approach.rpds,
            each.approach.path_id,
            each.approach.glide_path_angle_deg,
        )
        for each in runways
    ] == [
        (int(c["channel"]), int(c["rpds_derived"]), c["path_id"], float(c["gpa_deg"]))
        for c in charts
    ]


def test_runway_numbers_that_a_spreadsheet_took_for_numbers_are_still_runways(saved):
    titles = "le_ident,le_latitude_deg,le_longitude_deg,le_elevation_ft"
    text = f"airport_ident,{titles},{titles.replace('le_', 'he_')}\n"
    text += "ZZZZ,1,63.96,-22.6,135,19.0,63.99,-22.6,160\n"
    runways = read_airport(saved("runways.csv", text), "ZZZZ")
    assert [each.approach.runway for each in runways] == ["01", "19"]
