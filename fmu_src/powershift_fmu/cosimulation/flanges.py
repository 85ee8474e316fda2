"""The flanges of our driveline FMUs: what the master tells them, and what it says of them."""

from collections.abc import Mapping
from typing import Any

from ..model.driveline import ringing
from ..results.result import Signals
from ..warning import warn
from .ports import Ports
from .wire import Wires

VARIABLES = ("inertia", "coupling_delay", "speed", "torque", "ringing")


def flanges_in(ports: Ports) -> list[str]:
    """Return each as "part.flange"."""
    stems = dict.fromkeys(name.rpartition(".")[0] for name in ports)
    return [stem for stem in stems if all(f"{stem}.{key}" in ports for key in VARIABLES)]


def delays(ports: Ports, given: Mapping[str, Any], parallel: bool) -> dict[str, int]:
    """Return each coupling_delay that the user has not set. It follows from the stepping."""
    fitting = {f"{flange}.coupling_delay": int(parallel) for flange in flanges_in(ports)}
    for name, delay in fitting.items():
        if given.get(name, delay) != delay:
            stepping = "parallel" if parallel else "sequential"
            warn(f"{name} should be {delay} for {stepping} stepping: leave it to the master")
    return {name: delay for name, delay in fitting.items() if name not in given}


def warn_of_loose_ends(ports: Ports, wires: Wires) -> None:
    used = {wire.source for wire in wires.values()}
    for flange in flanges_in(ports):
        if f"{flange}.speed" not in wires or f"{flange}.torque" not in used:
            warn(
                f"the flange {flange} is not joined: connect the other model's speed to "
                f"{flange}.speed, and {flange}.torque to that model's torque"
            )


def warn_of_ringing(ports: Ports, signals: Signals, parameters: Mapping[str, Any]) -> None:
    for flange in flanges_in(ports):
        if signals.get(f"{flange}.ringing", [0])[-1]:
            warn(ringing.advice(flange, parameters[f"{flange}.inertia"]))
