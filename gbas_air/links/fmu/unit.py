"""What runs inside the unit, in the importing tool's process."""

import functools
import json
from pathlib import Path
from typing import Any

import pythonfmu
from pythonfmu.enums import Fmi2Causality, Fmi2Initial, Fmi2Status, Fmi2Variability

from gbas_air.errors import GbasError
from gbas_air.files import read_text
from gbas_air.links.aircraft import Aircraft, Airspace
from gbas_air.links.fmu.variables import ATTITUDE, FAULTS, PLACE, VELOCITY, Variable
from gbas_air.links.protocol import Frame, checked
from gbas_air.links.state import AircraftState, carried
from gbas_air.receiver.output import SERVICE_NAMES
from gbas_air.runs.live.receiver import LiveReceiver
from gbas_air.sim.scenario_file import load_scenario

FORMAT, VERSION = "gbas-air fmu", 1
UNIT_FILE, SCENARIO_FILE = "unit.json", "scenario.toml"
_TYPES = {
    float: pythonfmu.Real,
    int: pythonfmu.Integer,
    bool: pythonfmu.Boolean,
    str: pythonfmu.String,
}
_EVENTS = ("reposition", "lift_off")


class Unit(pythonfmu.Fmi2Slave):  # type: ignore[misc]
    """Its variables come from the unit's own file, so later releases keep their numbers."""

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        self._folder = Path(self.resources)
        stored = json.loads(read_text(self._folder / UNIT_FILE))
        if stored["version"] != VERSION:
            raise GbasError(f"the unit has version {stored['version']}; upgrade gbas-air to run it")
        self.description = stored["description"]
        self.default_experiment = pythonfmu.DefaultExperiment(0.0, stored["duration_s"], 0.02)
        self._aircraft: Aircraft | None = None
        self._start_s, self._values = 0.0, dict[str, Any]()
        self._raised = dict.fromkeys(_EVENTS, False)
        for row in stored["variables"]:
            self._register(Variable(*row))

    def setup_experiment(self, start_time: float, *_: float | None) -> None:
        self._start_s = start_time

    def exit_initialization_mode(self) -> None:
        scenario, seed = load_scenario(self._folder / SCENARIO_FILE), self._values["seed"]
        live = LiveReceiver(scenario, seed=None if seed < 0 else seed)
        self._aircraft = Aircraft(live, Airspace(), lock_step=True)
        self._fly(self._state(self._start_s))

    def do_step(self, current_time: float, step_size: float) -> bool:
        """The inputs hold at the step's start, and the outputs are due at its end."""
        try:
            self._fly(carried(self._state(current_time), step_size))
        except GbasError as error:
            self.log(str(error), Fmi2Status.error)
            return False
        return True

    def _state(self, time_s: float) -> AircraftState:
        place, *vectors = ([self._values[n] for n in each] for each in (PLACE, VELOCITY, ATTITUDE))
        return checked(AircraftState._make((time_s, *place, *map(tuple, vectors))))

    def _fly(self, state: AircraftState) -> None:
        assert self._aircraft is not None
        values, error_before = self._values, self._aircraft.error
        events: dict[str, Any] = {n: values[n] and not self._raised[n] for n in _EVENTS}
        self._raised = {name: values[name] for name in _EVENTS}
        faults = [self._fault(name) for name in FAULTS if values.get(f"fault.{name}")]
        self._aircraft.fly(Frame(state, faults=faults, channel=values["channel"] or None, **events))
        if self._aircraft.error not in ("", error_before):
            self.log(self._aircraft.error, Fmi2Status.warning)

    def _fault(self, name: str) -> dict[str, Any]:
        kind, size = FAULTS[name]
        keys = [key for key in ("satellite", size) if key and f"{name}.{key}" in self._values]
        return {"kind": kind} | {key: self._values[f"{name}.{key}"] for key in keys}

    def _output(self, variable: Variable) -> Any:
        if self._aircraft is None or (output := self._aircraft.output) is None:
            return variable.start
        match variable.name.split("."):
            case ["flag", name]:
                return name in output.flags
            case ["flags" | "fallback" as name]:
                return " ".join(getattr(output, name))
            case ["service"]:
                return SERVICE_NAMES.index(output.service)
            case ["gps_time_s"]:
                return output.time_s
            case ["error"]:
                return self._aircraft.error
        value = getattr(output, variable.name.removeprefix("output."))
        return variable.start if value is None else value

    def _register(self, variable: Variable) -> None:
        name, causality, start, meaning = variable
        keys: dict[str, Any] = {"causality": Fmi2Causality[causality], "description": meaning}
        if causality == "parameter":
            keys["variability"] = Fmi2Variability.fixed
        elif not isinstance(start, float):
            keys["variability"] = Fmi2Variability.discrete
        if causality == "output":
            keys |= {"initial": Fmi2Initial.exact, "getter": lambda: self._output(variable)}
            keys["setter"] = lambda _: None  # a tool may write an exact start value back
        else:
            self._values[name] = start
            keys["getter"] = functools.partial(self._values.__getitem__, name)
            keys["setter"] = functools.partial(self._values.__setitem__, name)
        self.register_variable(_TYPES[type(start)](name, **keys), nested=False)
