"""The values that a caller sets: checked, and sorted by when FMI lets them be set."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..design.powertrain.conversion import PortUnit, conversion, definition_of
from ..model.kit.errors import PowershiftError
from ..units import split
from .arrays import array_in
from .names import by_part, find, variable_of
from .participant import Participant
from .ports import Fitting, Port, Ports

Values = Mapping[str, Any]


def checked(ports: Ports, given: Values) -> dict[str, Any]:
    """Return a value of its port's type for each scalar and each element."""
    values = {}
    for name, value in given.items():
        array = array_in(ports, name)
        elements = [value]
        if array.shape:
            table = np.array(value, dtype=object)
            if table.shape != array.shape:
                raise PowershiftError(f"{name} must be {array.size_in_words}")
            elements = table.ravel().tolist()
        for element, x in zip(array.names, elements, strict=True):
            port = find(ports, element, lambda other: other.settable)
            if not port.settable:
                raise PowershiftError(
                    f"{element} has the causality {port.causality} and no start value to set"
                )
            values[element] = Fitting(element, port)(_in_its_unit(element, port, x))
    return values


def _in_its_unit(name: str, port: Port, value: Any) -> Any:
    if not port.is_number or not (parts := split(value)) or definition_of(parts[1]) is None:
        return value
    convert = conversion(PortUnit(parts[1]), port.unit) if port.unit.name else None
    if convert is None:
        unit = port.unit.name or "a number with no unit"
        raise PowershiftError(f"{name} = {value!r} cannot be converted to {unit}")
    return convert(float(parts[0]))


def structural(ports: Ports, given: Values) -> dict[str, Any]:
    """Return the structural parameters. The others can be checked only once these are set."""

    def is_structural(name: str) -> bool:
        port = ports.get(array_in(ports, name).names[0])
        return port is not None and port.causality == "structuralParameter"

    return {name: value for name, value in given.items() if is_structural(name)}


def assign(parts: Mapping[str, Participant], values: Values) -> None:
    for part, names in by_part(values).items():
        parts[part].set({variable_of(name): values[name] for name in names})
