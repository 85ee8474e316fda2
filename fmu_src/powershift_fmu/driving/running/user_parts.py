"""A user's gearbox FMU, load or controller in the car."""

import os
from collections.abc import Mapping
from math import isclose

from ...cosimulation.flanges import flanges_in
from ...cosimulation.fmu import open_fmu
from ...cosimulation.participant import Block, BlockParticipant
from ...cosimulation.ports import Ports
from ...cosimulation.wiring import signals
from ...design.car import GEARBOX
from ...design.control.plant import Plant, SteadyState
from ...design.powertrain.part import Signal, UserPart
from ...files import PathLike
from ...model.kit.errors import PowershiftError


def user_part(source: PathLike | Block | None, role: str) -> UserPart | None:
    if source is None:
        return None
    if isinstance(source, Block):
        return _described(source, BlockParticipant(role, source).ports, {})
    if callable(source):
        raise PowershiftError(f"the {role} is a function: wrap it in a Block")
    with open_fmu(source, role) as fmu:
        # FMI 2 gives parameters only after initialization, which may fail with no inputs yet.
        return _described(source, fmu.ports, fmu.description.parameter_starts())


def user_gearbox(path: PathLike | None) -> UserPart | None:
    """Nothing in a drive would feed the speeds of flanges, which would hold their shafts still."""
    if path is None:
        return None
    with open_fmu(path, GEARBOX) as fmu:
        if flanges := flanges_in(fmu.ports):
            raise PowershiftError(
                f"{os.fspath(path)} has the flange {flanges[0]}, which a drive does not join: "
                "build it from the file without [flanges]"
            )
        return _described(path, fmu.ports, {})


def _described(source: PathLike | Block, ports: Ports, starts: Mapping[str, float]) -> UserPart:
    def described(causality: str) -> dict[str, Signal]:
        found = {name: ports[name] for name in signals(ports, causality)}
        return {n: Signal(x.kind, x.unit.name, base_unit=x.unit.declared) for n, x in found.items()}

    parameters = signals(ports, "parameter")
    return UserPart(source, described("input"), described("output"), parameters, starts)


def require_the_start(plant: Plant, values: Mapping[str, float], motion: SteadyState) -> None:
    """An FMU with a state of another format can start only the shafts that have a start_speed."""
    model = plant.transmission.model
    try:
        state = model.start(model.configured(values), [0.0] * len(model.inputs))
    except PowershiftError as error:
        raise PowershiftError(f"the gearbox FMU cannot start as the cycle does: {error}") from None
    started = {v.name: x for v, x in zip(model.states, state, strict=True)}
    for name, speed in ((plant.names["w1"], motion.w1), (plant.names["w2"], motion.w2)):
        if not isclose(started[name], speed, abs_tol=1e-6):
            raise PowershiftError(
                f"the gearbox FMU cannot start with {name} = {speed:.6g} rad/s, as the cycle "
                "needs: build it from this model's file, or give that shaft a start_speed in both"
            )
