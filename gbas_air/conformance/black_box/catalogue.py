"""The procedures, as vectors. A recipe is expanded only when it is wanted."""

import importlib
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeAlias

from gbas_air.conformance.black_box import procedures
from gbas_air.conformance.black_box.expecting import Script
from gbas_air.conformance.vectors import Vector, chosen, rules_of

Recipe: TypeAlias = Callable[[], Script]

_BY_MODULE: dict[str, list[Vector]] = {}


def procedure(*rules: str) -> Callable[[Recipe], Recipe]:
    """Its name is the id, its docstring's first line the title, and the rest a note."""

    def register(recipe: Recipe) -> Recipe:
        title, _, note = (inspect.getdoc(recipe) or recipe.__name__).partition("\n")
        content = {"kind": "procedure", "recipe": recipe, "note": " ".join(note.split())}
        name, path = recipe.__name__.replace("_", "-"), Path(inspect.getfile(recipe))
        vector = Vector(name, title.removesuffix("."), rules, "closed-form", path, content)
        _BY_MODULE.setdefault(recipe.__module__, []).append(vector)
        return recipe

    return register


def load_procedures(only: Iterable[str] = (), *, standing: Iterable[str] = ()) -> list[Vector]:
    """The black-box profile, for `run_vector`. The arguments are those of `load_vectors`."""
    names = [f"{procedures.__name__}.{subject}" for subject in procedures.SUBJECTS]
    every = [each for name in names for each in _BY_MODULE[importlib.import_module(name).__name__]]
    return chosen(every, rules_of(), only, standing)


def script_of(vector: Vector) -> Script:
    script: Script = vector.content["recipe"]()
    return script
