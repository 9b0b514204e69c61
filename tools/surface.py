"""The public names and flags, found by inspection. `python -m tools.surface` prints the pin."""

import functools
import importlib
import inspect
import re

import attrs
import typer.main

from gbas_air.cli.app import application

MODULES = (
    "gbas_air",
    "gbas_air.formats",
    "gbas_air.vdb",
    "gbas_air.radio",
    "gbas_air.report",
    "gbas_air.links",
    "gbas_air.conformance",
    "gbas_air.studies.correlators",
    "gbas_air.studies.screening",
    "gbas_air.studies.availability",
    "gbas_air.studies.gradient",
)
# Shared between our own packages, so they have no underscore, but no part of the promise.
INTERNAL = re.compile(
    r"_.*|(from_)?records?|(from_)?rows|tally|content|span_s|timing|reaches_station|strikes_all|apply"
    r"|garble|lead_in_epochs|epoch_at|times_s|track_enu_m|check_fault|threat_model|antennas_enu_m"
    r"|slot_numbers|directions|elevations_deg|problem_at|chances|models|threshold_and_sigma"
    r"|readmit_level|data_set|offsets|octets|compute"
)
INTERNAL_MEMBERS = {
    "AvailabilityStudy": {"usable"},
    "CorrelatorStudy": {"station_for"},
    "Design": {"weighted_taps"},
    "Environment": {"cn0_dbhz", "echoes"},
    "ExternalReceiver": {"start", "step", "outputs", "satellites"},
    "Flight": {"distance_m"},
    "Location": {"position_m"},
    "Result": {"findings"},
    "Vector": {"files", "own_names"},
    "ScreeningStudy": {"problem"},
}
# Results: users read these, and do not construct them.
RESULTS = re.compile(
    r"Output|SatelliteOutput|Table|Run|Simulation|Mismatch|Result|Vector|ScreenedDay|Survey"
    r"|GradientResult|Broadcast|Comparison|HeardBurst"
)


def exported(module_name):
    module = importlib.import_module(module_name)
    return {name: getattr(module, name) for name in sorted(module.__all__)}


class _Elided:
    def __repr__(self):
        return "..."


def _brief(default):
    """A default that a factory makes, or that would fill the page, is shown as dots."""
    return _Elided() if default is attrs.NOTHING or len(repr(default)) > 80 else default


def call(name, function):
    """`fly(scenario='nominal', seed=None)`: a signature without annotations."""
    signature = inspect.signature(function)
    parameters = [
        each.replace(annotation=each.empty, default=_brief(each.default))
        for each in signature.parameters.values()
        if each.name != "self"
    ]
    return f"{name}{signature.replace(parameters=parameters, return_annotation=signature.empty)}"


def fields(kind):
    names = attrs.fields_dict(kind) if attrs.has(kind) else getattr(kind, "_fields", ())
    return [name for name in names if not INTERNAL.fullmatch(name)]


def members(kind):
    """The methods and properties that this package defines on a class."""
    found = {}
    for base in reversed(kind.__mro__):
        for name, member in vars(base).items() if base.__module__.startswith("gbas_air") else ():
            if INTERNAL.fullmatch(name) or name in INTERNAL_MEMBERS.get(kind.__name__, ()):
                continue
            if isinstance(member, property | functools.cached_property):
                found[name] = member
            elif inspect.isroutine(getattr(kind, name)):
                found[name] = getattr(kind, name)
    return found


def is_constructed(kind):
    return not (issubclass(kind, BaseException) or RESULTS.fullmatch(kind.__name__))


def member_call(name, member):
    return call(name, member) if inspect.isroutine(member) else name


def library_lines():
    for module_name in MODULES:
        for name, thing in exported(module_name).items():
            path = f"{module_name}.{name}"
            if not inspect.isclass(thing):
                yield call(path, thing)
                continue
            yield call(path, thing) if is_constructed(thing) else path
            if not is_constructed(thing) and fields(thing):
                yield f"{path}: {' '.join(fields(thing))}"
            yield from (member_call(f"{path}.{n}", m) for n, m in members(thing).items())


def command_lines(command=None, path="gbas-air"):
    command = command or typer.main.get_command(application())
    for name, each in getattr(command, "commands", {}).items():
        yield from command_lines(each, f"{path} {name}")
    if command.params:
        yield " ".join([path, *(o for p in command.params for o in p.opts + p.secondary_opts)])


def pin():
    return "".join(f"{line}\n" for line in (*library_lines(), *command_lines()))


if __name__ == "__main__":
    print(pin(), end="")
