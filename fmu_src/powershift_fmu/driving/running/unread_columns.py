"""A cycle's columns that look like signals, but that a drive does not read."""

import re
from collections.abc import Collection

from ...design.car import Car
from ...design.powertrain.port_loads import spare_ports
from ...model.kit.errors import did_you_mean
from ...tables.reader.names import plain
from ...tables.table import Table
from ...warning import listed, warn
from .cycle import GRADE, GRIP, PEDALS, REQUESTS, SIGNALS, START_SPEED, has_pedals

_UNIT = re.compile(r"\s*[\[(].*", re.DOTALL)


def warn_of_unread_columns(cycle: Table, title: str, car: Car) -> None:
    """Give one warning for each reason. A column that resembles nothing is the user's own note."""
    reasons, by_reason = _reasons(cycle, car), dict[str, list[str]]()
    absent = _absent(cycle, car)
    for heading in cycle.unread:
        name = _UNIT.sub("", heading.strip())
        if reason := reasons.get(plain(name)) or _resemblance(name, absent, car):
            by_reason.setdefault(reason, []).append(repr(heading.strip()))
    for reason, headings in by_reason.items():
        columns = "columns" if len(headings) > 1 else "column"
        warn(f"the drive does not use the {columns} {listed(headings)} of {title}: {reason}")


def _absent(cycle: Table, car: Car) -> list[str]:
    """Return the signals that this cycle could have too. With no grade, the road is level."""
    optional = [column.name for column in REQUESTS] + [*spare_ports(car).values()]
    optional += [GRIP.name] if car.load.parameters.tyres else []
    absent = [name for name in optional if name not in cycle.columns]
    return absent if cycle.columns[GRADE.name].any() else [*absent, GRADE.name]


def _reasons(cycle: Table, car: Car) -> dict[str, str]:
    """Return why each signal of the car is not taken from this cycle, by its plain name."""
    plant, design = car.plant, car.plant.transmission.design
    models = plant.transmission.model, car.load.model, plant.controller
    reasons = {
        v.name: "a drive takes no such input from its cycle"
        for model in models
        for v in model.inputs
    }
    for shaft in design.shafts:
        reasons[plant.signal(shaft, "torque")] = (
            "the engine, a motor or the vehicle gives that torque. A load needs a port of its own"
            if shaft in design.ports
            else "a load needs a shaft with port = true"
        )
    for name in (*SIGNALS, *spare_ports(car).values()):
        reasons.pop(name, None)
    if not car.load.parameters.tyres:
        reasons[GRIP.name] = f"the tyres slip only if {car.load.model.name}.grip is set"
    if not has_pedals(cycle):
        for column in (*PEDALS, START_SPEED):
            reasons[column.name] = "the cycle has a speed, which the driver follows"
    return {plain(name): reason for name, reason in reasons.items()}


def _resemblance(name: str, absent: Collection[str], car: Car) -> str:
    """Return a reason if the name is near that of a signal which the cycle could have."""
    if name in absent:  # it could not be read, and the reader has said why
        return ""
    for signal in absent:
        is_misspelt = len(name) >= len(signal) - 1 and did_you_mean(name, [signal])
        if is_misspelt or plain(name).startswith(plain(signal)):
            return f"did you mean {signal!r}?"
    if name.endswith(".torque"):
        return f"the spare ports are {', '.join(spare_ports(car)) or 'none'}"
    return ""
