"""The model Example: a constant torque launches a rigid load, and the gearbox shifts up."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from ...design.driveline import kinematics
from ...design.driveline.chart import static_torques
from ...design.driveline.design import Design
from ...design.driveline.elements import SWITCHED
from .icon import HALF_HEIGHT, Icon
from .interface import Interface
from .syntax import Point, points, string, template

# These size the example to any gearbox.
FREE_ACCELERATION = 500.0  # rad/s², that the torque would give the driven shaft alone
LOAD = 9.0  # its inertia as the driven shaft feels it in first gear, over that shaft's
RESERVE = 2.5  # a closed clutch's capacity, over the torque that its gear asks of it
SHIFT_TIME, STOP_TIME = 2.0, 4.0  # s

SCALE = 0.15  # of the gearbox's icon in the diagram
GAP = 20  # between a flange and what is connected to it


class Gear(NamedTuple):
    ratio: float
    torques: Mapping[str, float]  # of its closed elements, for each N.m that drives


def example_model(interface: Interface, icon: Icon) -> str:
    design = interface.transmission.design
    driven = design.input or interface.shafts[0]
    loaded = design.output or interface.shafts[-1]
    inertia = interface.apparent_inertia(driven)
    torque, gears = FREE_ACCELERATION * inertia, _gears(design)
    connector_on = {shaft: name for name, shaft in interface.connectors.items()}

    x, y = SCALE * icon.half_width, SCALE * HALF_HEIGHT
    components = [f"Gearbox gearbox\n    {_placement((-x, -y), (x, y))}"]
    equations = []

    def attach(declared: str, name: str, shaft: str) -> None:
        x, y = (SCALE * at for at in icon.flanges[connector_on[shaft]])
        near, far = (x + gap if x > 0 else x - gap for gap in (GAP, GAP + 20))
        corners = (min(near, far), y - 10), (max(near, far), y + 10)
        components.append(f"{declared}\n    {_placement(*corners)}")
        equations.append(
            f"connect({name}.flange, gearbox.{connector_on[shaft]})\n"
            f"    annotation (Line(points = {points((near, y), (x, y))}))"
        )

    if driven in connector_on:
        attach(f"Internal.TorqueSource drive(tau = {torque:.3g})", "drive", driven)
    if loaded in connector_on and loaded != driven:
        load = LOAD * inertia * gears[0].ratio ** 2
        attach(f"Internal.Inertia load(J = {load:.3g})", "load", loaded)
    phases = {
        start: _inputs(interface, gear, driven, torque)
        for start, gear in _schedule(design, gears).items()
    }
    for variable in interface.inputs:
        values = {start: inputs.get(variable.name, 0) for start, inputs in phases.items()}
        equations.append(f"gearbox.{interface.names[variable.name]} = {_stepwise(values)}")

    shift = f", and an upshift at {SHIFT_TIME:g} s" if len(gears) > 1 else ""
    return template(
        "Example.mo",
        package=interface.package,
        description=string(f"A launch at a constant torque{shift}"),
        components="\n".join(f"  {component};" for component in components),
        equations="\n".join(f"  {equation};" for equation in equations),
        stop_time=STOP_TIME,
    )


def _gears(design: Design) -> list[Gear]:
    """Return the first gear, and the second too if the clutches alone can shift to it."""
    if not design.gears:
        return [Gear(1.0, dict.fromkeys(design.names(*SWITCHED), 1.0))]
    forward = sorted((name for name in design.gears if name.isdigit()), key=int)
    gears = [_gear(design, name) for name in (forward or list(design.gears))[:2]]
    swapped = gears[0].torques.keys() ^ gears[-1].torques.keys()
    return gears[:1] if swapped & set(design.names("dogs")) else gears


def _gear(design: Design, name: str) -> Gear:
    _, closed = kinematics.closed(design, kinematics.geared(design), design.gears[name])
    torques, ratio = static_torques(design, closed, {})
    return Gear(float(ratio), {x: abs(float(torques[x])) for x in design.gears[name]})


def _schedule(design: Design, gears: list[Gear]) -> dict[float, Gear]:
    """Return what is closed from each time on. The clutches wait until the dogs have meshed."""
    dogs = [dog for dog in design.of("dogs") if dog.name in gears[0].torques]
    schedule = {0.0: gears[0]._replace(torques={dog.name: 0.0 for dog in dogs})}
    schedule[2 * max((dog["travel_time"] for dog in dogs), default=0.0)] = gears[0]
    return schedule | {SHIFT_TIME: gears[-1]}


def _stepwise(values: Mapping[float, float]) -> str:
    """Return an expression that takes each value from its time on."""
    expression = ""
    for (_, before), (start, after) in pairwise(sorted(values.items())):
        if after != before:
            expression += f"if time < {start:g} then {before:.4g} else "
    return f"{expression}{values[max(values)]:.4g}"


def _inputs(interface: Interface, gear: Gear, driven: str, torque: float) -> dict[str, float]:
    """Return the inputs that are not 0 in this gear. One that the user holds keeps its value."""
    transmission = interface.transmission
    design, variable = transmission.design, transmission.variable
    inputs = {variable(driven, "torque"): torque}
    capacities = {name: RESERVE * share * torque for name, share in gear.torques.items()}
    for part in design.parts.values():
        for key, value in part.example_inputs(capacities.get(part.name)).items():
            inputs[variable(part.name, key)] = value
    return inputs | transmission.held_inputs


def _placement(*corners: Point) -> str:
    return f"annotation (Placement(transformation(extent = {points(*corners)})))"
