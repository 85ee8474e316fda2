"""A car whose plant differs from the one that its controller is tuned for."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..model.kit.errors import PowershiftError
from ..model.kit.model import Model
from .car import Car
from .control.plant import Plant
from .control.tuning import known_car
from .driveline.design import ACTUAL
from .gearbox.transmission import Transmission
from .load.load import Load


def actual_car(believed: Car, transmission: Transmission, load_values: Mapping[str, float]) -> Car:
    """Return the car that is driven and judged. Its `controller_values` stay as believed.

    Its `control` serves the start and the verdict, so it has the believed tuning, but the actual
    ratios, inertias and engine speeds.
    """
    plant = Plant(transmission)
    load = Load.of(transmission, plant.for_load, load_values)
    controllers = plant.controller, believed.plant.controller
    if load.model.name != believed.load.model.name or not _have_equal_signals(*controllers):
        raise PowershiftError("the car must keep its parts: change only their values")
    values = believed.controller_values | known_car(load) | plant.for_controller
    parameters = [v.start_in(values) for v in plant.controller.parameters]
    control = plant.controller.parameter_record(parameters)
    return replace(believed, plant=plant, load=load, control=control)


def _have_equal_signals(first: Model, second: Model) -> bool:
    return (first.inputs, first.outputs) == (second.inputs, second.outputs)


def recorded_differences(believed: Car, actual: Car) -> dict[str, Any]:
    """Return the table [actual] as a run's record has it: in SI units, and naming no file.

    The record has every believed value, so this must also have those that follow from the user's.
    """
    named = {entry.key for entry in believed.plant.transmission.car_settings.of(ACTUAL)}
    old, new = (_fixed_keys(car) | car.settable()[0] for car in (believed, actual))
    return {name: x for name, x in new.items() if name in named or x != old.get(name)}


def _fixed_keys(car: Car) -> dict[str, Any]:
    """Return the keys of the gearbox's parts that are no parameters, such as teeth and curves."""
    design = car.plant.transmission.design
    return {
        f"{part.name}.{key}": value
        for part in design.parts.values()
        for key, value in design.document.get(part.table, {}).get(part.name, {}).items()
        if key not in part.keys.parameters
    }
