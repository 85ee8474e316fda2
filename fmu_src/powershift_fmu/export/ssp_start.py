"""The powertrain as an SSP holds it: with no driver, and ready to launch from rest."""

from dataclasses import replace

from ..design.car import DRIVER, GEARBOX, Car
from ..design.cruise import steady_cruise
from ..design.powertrain.loose_ends import unfed_inputs, warn_of_misspelt_outputs
from ..design.powertrain.part import Part, Values
from ..design.powertrain.powertrain import Powertrain
from ..design.powertrain.wire_check import misfits
from ..design.settings.car_keys import CONTROLLER
from ..warning import warn

LAUNCH_THROTTLE = 0.5


def for_an_ssp(car: Car, powertrain: Powertrain) -> Powertrain | None:
    """Return None, with a warning, if a wire of the user's class does not fit."""
    for part in powertrain.parts.values():
        if part.is_a_class:
            _warn_of_loose_ends(car, powertrain, part)
    system = _named_as_its_fmus(_at_rest(car, powertrain.without(DRIVER)))
    messages = misfits(system)
    for misfit in messages.values():
        warn(f"no Powertrain.ssp is written, because {misfit}")
    return None if messages else _settled(system)


def _warn_of_loose_ends(car: Car, powertrain: Powertrain, controller: Part) -> None:
    """Another host may well feed an input that our car does not."""
    warn_of_misspelt_outputs(powertrain, controller)
    for problem in unfed_inputs(car, powertrain, controller):
        warn(f"in Powertrain.ssp, {problem}")
    for sink, misfit in misfits(powertrain).items():
        if powertrain.part_of(powertrain.wires[sink]).name == DRIVER:
            warn(f"cosim will refuse {controller.name}, because {misfit}")


def _at_rest(car: Car, powertrain: Powertrain) -> Powertrain:
    """The start is baked in, because importers differ on parameter bindings."""
    starts = car.plant.start_values(steady_cruise(car, 0, 0).motion)
    kept = car.plant.transmission.kept_engine_start
    if kept and not car.load.is_electric:
        del starts[kept]
    gearbox = powertrain.parts[GEARBOX]
    speeds = {v.name: starts[v.name] for v in gearbox.model.parameters if v.name in starts}
    changes: dict[str, Values] = {GEARBOX: {**speeds, **gearbox.values}}

    pedalled = [part for part in powertrain.parts.values() if _has_a_pedal(part)]
    given = (part.values["throttle"] for part in pedalled if "throttle" in part.values)
    throttle = next(given, LAUNCH_THROTTLE)
    changes |= {part.name: {"throttle": throttle, **part.values} for part in pedalled}
    return powertrain.with_values(changes)


def _has_a_pedal(part: Part) -> bool:
    return "throttle" in part.inputs and part.inputs["throttle"].kind is float


def _named_as_its_fmus(powertrain: Powertrain) -> Powertrain:
    """The gearbox comes first, as the others start from its speeds."""
    parts = {GEARBOX: powertrain.parts[GEARBOX], **powertrain.parts}
    names = {role: parts[role].model.name for role in (GEARBOX, CONTROLLER) if role in parts}
    return replace(powertrain, parts=parts).renamed(names)


def _settled(powertrain: Powertrain) -> Powertrain:
    """Start the inputs at their sources' first values, so that a host has no loop left to solve.

    PyFMI's solver does not find those values if some are pressures.
    """
    outputs: dict[str, float] = {}
    for _ in range(len(powertrain.parts) + 1):  # through every part, and back to the gearbox
        for part in powertrain.parts.values():
            outputs |= _first_outputs(part, _first_inputs(powertrain, part, outputs))
    return powertrain.with_values(
        {name: _first_inputs(powertrain, x, outputs) for name, x in powertrain.parts.items()}
    )


def _first_inputs(powertrain: Powertrain, part: Part, outputs: Values) -> Values:
    """A value that is out of bounds is left for the run to refuse."""
    inputs = {}
    for v in part.model.inputs if part.model.starts_from_inputs else ():
        source, (low, high) = powertrain.wires.get(f"{part.name}.{v.name}", ""), v.limits
        if source in outputs and low <= outputs[source] <= high:
            inputs[v.name] = outputs[source]
    return inputs


def _first_outputs(part: Part, inputs: Values) -> Values:
    model, values = part.model, {**part.values, **inputs}
    state = model.start(model.configured(values), [v.start_in(values) for v in model.inputs])
    return {f"{part.name}.{v.name}": x for v, x in zip(model.states, state, strict=True)}
