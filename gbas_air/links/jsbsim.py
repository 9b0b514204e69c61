"""JSBSim's aircraft models as a source of aircraft states. Needs the `jsbsim` extra."""

import shutil
import tempfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from gbas_air.errors import GbasError
from gbas_air.formats.runways.geoid import geoid_height_m
from gbas_air.gnss.geodesy import FOOT_M
from gbas_air.links.state import AircraftState
from gbas_air.settings import choose


def load_jsbsim(model: str = "737") -> Any:
    """A quiet `jsbsim.FGFDMExec` holding one of JSBSim's own models, with no sockets or logs."""
    try:
        import jsbsim
    except ImportError:
        raise GbasError("JSBSim is not installed: install gbas-air with its jsbsim extra") from None
    root = Path(jsbsim.get_default_root_dir())
    names = sorted(each.name for each in (root / "aircraft").iterdir() if each.is_dir())
    model = choose("JSBSim model", model, names)
    untyped: Any = jsbsim
    untyped.FGJSBBase().debug_lvl = 0
    fdm = jsbsim.FGFDMExec(str(root))
    with tempfile.TemporaryDirectory() as folder:
        # Some models, the 737 among them, listen for commands on every network interface.
        copy = shutil.copytree(root / "aircraft" / model, Path(folder, model))
        description = ElementTree.parse(copy / f"{model}.xml")
        top = description.getroot()
        top[:] = [each for each in top if each.tag not in ("input", "output")]
        description.write(copy / f"{model}.xml")
        if not fdm.load_model_with_paths(
            model, folder, str(root / "engine"), str(root / "systems")
        ):
            raise GbasError(f"JSBSim cannot load its model {model!r}")
    return fdm


def jsbsim_state(fdm: Any, *, above_sea_level: bool = False) -> AircraftState:
    """The centre of gravity's state: `receiver.update(*jsbsim_state(fdm))`.

    JSBSim's sea level is the ellipsoid. If you gave it charted heights, set `above_sea_level`.
    """
    place_deg = fdm["position/lat-geod-deg"], fdm["position/long-gc-deg"]
    geoid_m = geoid_height_m(*place_deg) if above_sea_level else 0.0
    return AircraftState(
        fdm.get_sim_time(),
        *place_deg,
        fdm["position/geod-alt-ft"] * FOOT_M + geoid_m,
        (
            fdm["velocities/v-east-fps"] * FOOT_M,
            fdm["velocities/v-north-fps"] * FOOT_M,
            -fdm["velocities/v-down-fps"] * FOOT_M,
        ),
        (fdm["attitude/phi-deg"], fdm["attitude/theta-deg"], fdm["attitude/psi-deg"]),
    )
