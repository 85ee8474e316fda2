"""A user's own gearbox FMU, load or controller in the car."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from math import isclose

from ..cosimulation.flanges import flanges_in
from ..cosimulation.fmu import open_fmu
from ..cosimulation.participant import Block
from ..cosimulation.wiring import signals
from ..design.car import GEARBOX
from ..design.car_keys import COPIES, MOTORS
from ..design.plant import Plant, SteadyState
from ..design.transmission import Transmission
from ..files import PathLike
from ..model.kit.errors import PowershiftError


@dataclass(frozen=True)
class OwnPart:
    source: PathLike | Block
    inputs: Collection[str]
    outputs: Collection[str]
    settable: Collection[str]
    parameters: dict[str, float]  # the start values that it declares

    @classmethod
    def of(cls, source: PathLike | Block | None, role: str) -> "OwnPart | None":
        if source is None:
            return None
        if isinstance(source, Block):
            return cls(source, source.inputs, source.outputs, (), {})
        if callable(source):
            raise PowershiftError(f"the {role} is a function: wrap it in a Block")
        with open_fmu(source, role) as fmu:
            inputs, outputs, names = (
                signals(fmu.ports, x) for x in ("input", "output", "parameter")
            )
            # FMI 2 gives parameters only after initialization, which may fail with no inputs yet.
            return cls(source, inputs, outputs, names, fmu.description.parameter_starts())

    def taking(
        self, values: Mapping[str, float], transmission: Transmission, table: str
    ) -> dict[str, float]:
        """Return the values to set on it: the user's, and the copies; not our tuning."""

        def is_the_users(name: str) -> bool:
            keys = f"{table}.{name}", f"{MOTORS}.{name}", name.replace("open_circuit_", "")
            return any(key in transmission.car for key in keys)

        return {
            name: value
            for name, value in values.items()
            if name in self.settable and (name in COPIES or is_the_users(name))
        }


def require_no_flanges(gearbox: PathLike) -> None:
    """Nothing in a drive would feed their speeds, so they would hold their shafts still."""
    with open_fmu(gearbox, GEARBOX) as fmu:
        flanges = flanges_in(fmu.ports)
    if flanges:
        raise PowershiftError(
            f"{os.fspath(gearbox)} has the flange {flanges[0]}, which a drive does not join: "
            "build it from the file without [flanges]"
        )


def require_the_start(plant: Plant, values: Mapping[str, float], motion: SteadyState) -> None:
    """An FMU whose state is not ours can start only the shafts that have a start_speed."""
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
