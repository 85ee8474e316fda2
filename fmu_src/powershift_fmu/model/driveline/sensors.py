"""A torque sensor on a mesh's shaft a, or on a set's sun. It changes no motion."""

from dataclasses import dataclass
from typing import Annotated

from ..kit.declaration import Quantity as Q
from . import loads
from .layout import NONE, Layout
from .work import Work


@dataclass(slots=True)
class SensorState:
    load: Annotated[
        float,
        Q(
            "N.m",
            "Torque that the gear took from its shaft a, or from its sun, over the last step",
            since=4,
        ),
    ]


def record(layout: Layout, work: Work, s: list[SensorState]) -> None:
    """That shaft gives the teeth their torque, and the gear's friction too."""
    loads.find_net_torques(layout, work)
    for reaction in layout.sensed_reactions:
        s[reaction.gear].load += work.share * reaction.factor * work.net[reaction.shaft]
    for k, friction in enumerate(layout.sensed_frictions):
        if friction != NONE:
            s[k].load += work.share * work.rows[layout.rows.differentials + friction].torque
