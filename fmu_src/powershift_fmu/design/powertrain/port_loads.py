"""Loads on the gearbox's spare ports, such as a pump or a power take-off."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from ...model.car import vehicle
from ...model.car.port_load import port_load_model
from ..car import GEARBOX, Car
from ..control.plant import SteadyState
from .part import Part


def spare_ports(car: Car) -> dict[str, str]:
    """Return the name of the torque on each port that neither the load nor a motor works."""
    plant, design = car.plant, car.plant.transmission.design
    taken = {design.input, design.output, *(motor.shaft for motor in car.load.motors.values())}
    return {port: plant.signal(port, "torque") for port in design.ports if port not in taken}


def part_name(torque: str) -> str:
    """The space sets it apart from any class of the user's."""
    return f"Load on {torque.partition('.')[0]}"


def with_port_loads(car: Car, parts: Mapping[str, Part]) -> dict[str, Part]:
    """Each spare port gets one, unless a part of the user's gives its torque."""
    others = {name: part for name, part in parts.items() if name != GEARBOX}
    given = {name for part in others.values() for name in part.outputs}
    loads = (
        replace(Part.of(part_name(torque), port_load_model(torque), {}), inputs={})
        for torque in spare_ports(car).values()
        if torque not in given
    )
    return others | {load.name: load for load in loads} | {GEARBOX: parts[GEARBOX]}


def load_only_the_input(car: Car, torques: Mapping[str, float]) -> bool:
    """Return whether each loaded port is geared to the input, with no clutch between them."""
    gearing = car.plant.gearing
    return all(
        gearing.assembly.speeds.ratio({port: Fraction(1)}, gearing.input)
        for port, name in spare_ports(car).items()
        if torques[name]
    )


def power_taken(car: Car, motion: SteadyState, torques: Mapping[str, float]) -> float:
    """Return what the spare ports take in a steady state. `torques` are by their names."""
    loaded = {port: torques[name] for port, name in spare_ports(car).items() if torques[name]}
    speeds = car.plant.start_values(motion) if loaded else {}
    return -sum(x * speeds[car.plant.signal(port, "start_speed")] for port, x in loaded.items())


def force_taken(car: Car, motion: SteadyState, torques: Mapping[str, float]) -> float:
    """Return the tractive force that this power would give in that gear, even while it slips."""
    gearing = abs(vehicle.radians_per_metre(car.load.parameters))
    output_speed = max(abs(motion.w1 / car.plant.ratios[motion.gear]), abs(motion.w2))
    return power_taken(car, motion, torques) / output_speed * gearing
