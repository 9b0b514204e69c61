"""Recordings for replay: the real pairs, and simulated ones of an antenna that stands still."""

import json

import attrs
import numpy as np

from gbas_air.formats.rinex.writing import write_ephemerides, write_observations
from gbas_air.formats.tables.truth import Truth
from gbas_air.gnss.measurements import Observations
from gbas_air.runs.replay.replaying import replay
from gbas_air.sim.antenna import Antenna
from gbas_air.sim.scenario import Scenario
from gbas_air.sim.sections import Site, SkySettings
from gbas_air.sim.world import World

ROVER_ENU_M = (2000.0, -1500.0, 30.0)


def real_pair(shared, name):
    """The arguments of `replay` for one folder of the data."""
    folder = shared / "data" / name
    facts = json.loads((folder / "truth.json").read_text())
    files = {role: folder / file for role, file in facts["files"].items()}
    return {**files, "base_ecef_m": facts["base_ecef_m"], "truth": folder / "truth.json"}


@attrs.frozen
class Field:
    """A rover 3 km from four reference antennas. Times count from the scenario's zero."""

    folder = attrs.field()
    world = attrs.field(
        factory=lambda: World(
            Scenario(sky=SkySettings(constellation="gps-30"), site=Site(spacing_m=300.0))
        )
    )

    def position_m(self, antenna):
        """Antenna 0 is the rover."""
        return self.world.frame.to_ecef(self._enu_m(antenna))

    def measured(self, antenna, elapsed_s):
        sky, source = self.world.sky, Antenna(self.world, antenna, self.world.seed)
        times_s, parts = self.world.zero_s + np.asarray(elapsed_s, float), []
        for chunk_s in np.array_split(times_s, 1 + len(times_s) // 2048):
            enu_m = np.tile(self._enu_m(antenna), (len(chunk_s), 1))
            parts.append(source.measure(chunk_s, sky.look(chunk_s, sky.svs), enu_m, []))
        return Observations.from_rows(times_s, sky.satellites, np.concatenate(parts), "L5")

    def write(self, name, antenna, elapsed_s, header_m=None):
        header_m = self.position_m(antenna) if header_m is None else header_m
        observations = self.measured(antenna, elapsed_s)
        write_observations(self.folder / name, observations, header_m, marker=f"SITE{antenna}")
        return self.folder / name

    def write_nav(self, first_s, last_s, name="day.nav"):
        zero_s = self.world.zero_s
        ephemerides = self.world.sky.ephemerides(zero_s + first_s, zero_s + last_s)
        write_ephemerides(self.folder / name, ephemerides)
        return self.folder / name

    def pair(self, rover_s, base_s=None):
        """The arguments of `replay` for a rover and one base with these epochs."""
        return {
            "rover": self.write("rover.obs", 0, rover_s),
            "base": self.write("base.obs", 1, rover_s if base_s is None else base_s),
            "nav": self.write_nav(rover_s[0], rover_s[-1]),
            "base_ecef_m": self.position_m(1),
            "truth": Truth.fixed(self.position_m(0)),
        }

    def replay(self, rover_s, base_s=None, **options):
        return replay(**self.pair(rover_s, base_s) | options)

    def _enu_m(self, antenna):
        return (
            self.world.facilities[0].antennas_enu_m[antenna - 1]
            if antenna
            else np.array(ROVER_ENU_M)
        )
