"""Real files, against a separate reader: RTKLIB's convbin, which rewrites them as RINEX 3."""

import subprocess
from datetime import datetime

import hatanaka
import numpy as np
import pytest

from gbas_air.formats.rinex.navigation import read_ephemerides
from gbas_air.formats.rinex.observations import read_observations

pytestmark = pytest.mark.filterwarnings("error::gbas_air.errors.GbasWarning")
# The counts are those of the data's own README.
EPOCHS = {
    "forms/aopr0010.17o": 3,
    "forms/14601736.18o": 3,
    "forms/ac660270.18o.Z": 23,
    "forms/wsra0010.21d": 17,
    "forms/wsra0010.21o": 17,
    "forms/VLNS0010.22O": 3,
    "forms/pixel6.23o": 48,
    "forms/KMS300DNK_R_20221591000_01H_30S_MO.crx": 19,
    "geonet_static/07590920.05o": 120,
    "fujisawa_drive/SEPT265G.21O.gz": 360,
    "nagoya_static/base.obs.gz": 301,
    "rosalia_forest/ROSA01TUW_R_20250011200_01H_05S_MO.rnx.gz": 720,
}


@pytest.mark.parametrize("name", EPOCHS)
def test_every_form_of_observation_file_reads_whole(shared, name):
    file = read_observations(shared / "data" / name)
    assert len(file.observations) == EPOCHS[name]
    assert file.codes["L1"].code in ("C1", "C1C")
    assert 1.8e7 < np.nanmin(file.observations.code_m) < np.nanmax(file.observations.code_m) < 2.8e7


@pytest.mark.parametrize(
    "name", ["forms/ac660270.18o.Z", "geonet_static/07590920.05o", "fujisawa_drive/SEPT265G.21O.gz"]
)
def test_every_l1_code_range_is_the_one_that_rtklib_reads(shared, program, tmp_path, name):
    (tmp_path / "in.obs").write_bytes(hatanaka.decompress(shared / "data" / name))
    command = [
        program("convbin"),
        "-r",
        "rinex",
        "-v",
        "3.03",
        "-f",
        "1",
        "-o",
        "out.obs",
        "in.obs",
    ]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    head, body = (tmp_path / "out.obs").read_text().split("END OF HEADER")
    types = next(line for line in head.splitlines() if line[:2] == "G " and "TYPES" in line)
    at, theirs = 3 + 16 * types[6:].split().index("C1C"), {}
    for line in body.splitlines():
        if line.startswith("> 2"):
            date = datetime(*map(int, line[1:18].split()))
            time_s = (date - datetime(1980, 1, 6)).total_seconds() + float(line[18:29])
        elif line.startswith("G") and line[at : at + 14].strip():
            theirs[time_s, line[:3].replace(" ", "0")] = float(line[at : at + 14])
    ours = {
        (epoch.time_s, satellite): code_m
        for epoch in read_observations(shared / "data" / name).observations
        for satellite, code_m in zip(epoch.satellites, epoch.code_m, strict=True)
        if not np.isnan(code_m)
    }
    assert ours == theirs


@pytest.mark.parametrize(
    ("name", "sets"),
    [
        ("14601736.18n", 7),
        ("KMS300DNK_R_20221591000_01H_MN.rnx.gz", 30),
        ("BRDC00WRD_S_20230730000_01D_MN.rnx", 4),
    ],
)
def test_every_form_of_navigation_file_reads_whole(shared, name, sets):
    assert len(read_ephemerides(shared / "data" / "forms" / name)) == sets
