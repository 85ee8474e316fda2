"""From a file and a user's settings to an assembled driveline."""

import warnings
from collections.abc import Mapping
from typing import Any

from ..model.errors import PowershiftError
from ..tables.quantities import in_si
from .assembly import Assembly, assemble
from .reading import ModelSource, read_design


def load(model: ModelSource, settings: Mapping[str, Any]) -> tuple[Assembly, dict[str, float]]:
    """Return the driveline with the settings in it, and those of them that hold an input."""
    inputs = {name: x for name, x in settings.items() if name.endswith((".torque", ".command"))}
    own = {n: x for n, x in settings.items() if n not in inputs}
    assembly = assemble(read_design(model, own))
    for note in assembly.notes:
        warnings.warn(note, stacklevel=3)
    held = {}
    for name, value in inputs.items():
        name = name.removeprefix(f"{assembly.design.name}.") if name.count(".") > 1 else name
        if name.removesuffix(".torque") in set(assembly.design.shafts) - set(assembly.design.ports):
            raise PowershiftError(f"{name} is no input: give that shaft port = true")
        held[name] = in_si(value, "N.m", name)
    return assembly, assembly.model.checked(held)
