"""Packs the EGM96 geoid for the package: `python -m tools.geoid /usr/share/proj/egm96_15.gtx`.

The grid is the work of NASA and the US National Imagery and Mapping Agency, and is in the public
domain. PROJ distributes it, and Debian has it in proj-data.
"""

import sys

import numpy as np

from gbas_air.formats.runways.geoid import GRID_FILE, STEP_M


def read_gtx(path):
    """Heights in metres each quarter degree, north from the south pole and east from 180 W."""
    assert np.fromfile(path, ">f8", 4).tolist() == [-90.0, -180.0, 0.25, 0.25]
    return np.fromfile(path, ">f4", offset=40).reshape(721, 1440)


if __name__ == "__main__":
    steps = np.round(read_gtx(sys.argv[1]) / STEP_M)
    differences = np.diff(np.diff(steps, axis=0, prepend=0), axis=1, prepend=0)
    np.savez_compressed(GRID_FILE, differences=differences.astype("<i2"))
