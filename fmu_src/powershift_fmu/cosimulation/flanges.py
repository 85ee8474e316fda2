"""The flanges of our driveline FMUs: what the master tells them, and what it says of them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..design.powertrain.conversion import SAME, conversion
from ..model.driveline import ringing
from ..results.recording import Signals
from ..tables.timeline import Floats
from ..warning import warn
from .names import part_of
from .ports import Ports
from .wire import Wires

VARIABLES = ("inertia", "coupling_delay", "speed", "torque")  # besides ringing
TOLERATED = 2.1  # the stated inertia over the true one, or its inverse; 2 and a measuring error
ALIKE = 0.1  # jolts whose answers are this close, relatively, show the same inertia
LEAST_ANSWER = 1e-3  # rad/s of speed that the largest jolt must add in a step


def flanges_in(ports: Ports) -> list[str]:
    """Return each as "part.flange"."""
    stems = (name.removesuffix(".ringing") for name in ports if name.endswith(".ringing"))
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


def warn_of_wrong_inertias(
    ports: Ports,
    wires: Wires,
    signals: Signals,
    parameters: Mapping[str, Any],
    order: Sequence[str],
) -> None:
    """Too small an inertia makes a joint soft, which it hardly shows by ringing.

    `order` has the parts as they step, and is empty if they step in parallel.
    """
    for flange in flanges_in(ports):
        wire, stated = wires.get(f"{flange}.speed"), parameters[f"{flange}.inertia"]
        if wire is None or wire.source not in signals:
            continue
        in_si = conversion(ports[wire.source].unit, ports[f"{flange}.speed"].unit) or SAME
        ours, theirs = part_of(flange), part_of(wire.source)
        is_felt_at_once = bool(order) and order.index(ours) < order.index(theirs)
        torque = signals[f"{flange}.torque"]
        felt = torque[1:] if is_felt_at_once else torque[:-1]
        shown = inertia_shown(signals["time"], in_si(signals[wire.source]), felt)
        if shown and not 1 / TOLERATED < stated / shown < TOLERATED:
            warn(
                f"{flange}.inertia = {stated:g}, but {theirs} answers the flange's torque like "
                f"{shown:.3g} kg.m2: set that, or the joint may ring"
            )


def inertia_shown(time: Floats, speed: Floats, torque: Floats) -> float | None:
    """Return the inertia on which most of the torque's jolts agree, by their squares, if any."""
    steps = np.diff(time)
    jolts, answers = np.diff(torque), np.diff(np.diff(speed) / steps)
    if not jolts.any() or np.abs(answers * steps[1:]).max() < LEAST_ANSWER:
        return None
    mobilities, weights = answers[jolts != 0] / jolts[jolts != 0], jolts[jolts != 0] ** 2
    median = np.quantile(mobilities, 0.5, weights=weights, method="inverted_cdf")
    agreeing = weights[np.abs(mobilities - median) < ALIKE * median].sum()
    return float(1 / median) if agreeing > 0.5 * weights.sum() else None
