"""A pump or a power take-off: it puts the cycle's torque on one of the gearbox's spare ports."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, NamedTuple

from ..kit.declaration import Quantity as Q
from ..kit.model import Model, NoTables
from .variables import Work


class Parameters(NamedTuple):
    """It has none."""


class Inputs(NamedTuple):
    asked: Annotated[float, Q("N.m", "Torque on the port that the cycle asks for")] = 0.0


@dataclass(slots=True)
class State:
    torque: Annotated[float, Q("N.m", "Torque on the port; a load opposes its speed", since=4)]


def check(_layout: NoTables, _p: Parameters, _work: Work) -> None:
    """There is nothing to check."""


def prepare(_layout: NoTables, _p: Parameters, Ts: float, work: Work) -> None:
    work.Ts = Ts


def step(_layout: NoTables, _p: Parameters, _work: Work, s: State, u: Inputs) -> None:
    s.torque = u.asked


@lru_cache(maxsize=32)
def port_load_model(torque: str) -> Model:
    """`torque` is the gearbox's name for it, such as "pump.torque"."""
    return Model(
        name="PortLoad",
        description="Puts the cycle's torque on a port",
        family="PortLoad",
        recipe=(__name__, "port_load_model", (torque,)),
        starts_from_inputs=False,
        parameter_type=Parameters,
        input_type=Inputs,
        state_type=State,
        renamed={"asked": f"cycle_{torque}", "torque": torque},
        new_work=Work,
        check_stage=check,
        prepare_stage=prepare,
        start_stage=step,
        step_stage=step,
    )
