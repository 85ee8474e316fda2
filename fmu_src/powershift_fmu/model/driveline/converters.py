"""A torque converter is a viscous clutch whose ratio varies: the torque ratio.

It takes the torque M from the pump and gives ratio * M to the turbine, and M has the sign of
pump speed - ratio * turbine speed at the end of the step. So it cannot create energy.
"""

from dataclasses import dataclass
from typing import Annotated

from ..kit.curves import locate, past
from ..kit.declaration import Quantity as Q
from .layout import ConverterCurve, Layout, Link
from .work import Compliant, Work, join

NEARLY_ONE = 1.0 - 1e-6  # at equal speeds the torque over the slip is 0 / 0


@dataclass(slots=True)
class ConverterState:
    pump_torque: Annotated[
        float, Q("N.m", "Torque that the converter took from its pump over the last step")
    ] = 0.0
    turbine_torque: Annotated[
        float, Q("N.m", "Torque that the converter gave its turbine over the last step")
    ] = 0.0
    heat: Annotated[
        float, Q("J", "Work lost in the converter's oil so far", min=0, watched=True)
    ] = 0.0


def prepare(layout: Layout, work: Work) -> None:
    for k, converter in enumerate(layout.converters):
        join(work, layout.compliant.converters + k, Link(converter.pump, converter.turbine, 1.0))


def looked_up(
    layout: Layout, element: Compliant, curve: ConverterCurve, speed_ratio: float
) -> tuple[float, float]:
    """Return the capacity and the torque ratio. Most steps stay between the same two points."""
    first, points, k = curve.capacity.first, curve.capacity.points, element.point
    if k + 1 < points and layout.numbers[first + k] < speed_ratio < layout.numbers[first + k + 1]:
        below, above = layout.numbers[first + k], layout.numbers[first + k + 1]
        share = (speed_ratio - below) / (above - below)
    else:
        k, share = locate(layout.numbers, first, points, speed_ratio)
        element.point = k
    capacity = past(layout.numbers, first + points + k, share)
    return capacity, past(layout.numbers, curve.torque_ratio.first + points + k, share)


def set_rows(layout: Layout, work: Work) -> None:
    """Make each row give its table's torque at the speeds from the start of the step."""
    for k, converter in enumerate(layout.converters):
        element = work.compliant[layout.compliant.converters + k]
        pump, turbine = work.speed[converter.pump], work.speed[converter.turbine]
        element.acts = pump != 0.0 or turbine != 0.0
        if abs(turbine) > abs(pump):
            ratio = min(pump / turbine, NEARLY_ONE)
            capacity, element.ratio = looked_up(layout, element, converter.coast, ratio)
            element.conductance = capacity * abs(turbine) / (element.ratio - ratio)
        elif element.acts:
            ratio = min(turbine / pump, NEARLY_ONE)
            capacity, element.ratio = looked_up(layout, element, converter.drive, ratio)
            element.conductance = capacity * abs(pump) / (1.0 - element.ratio * ratio)


def record(layout: Layout, work: Work, s: list[ConverterState]) -> None:
    for k, state in enumerate(s):
        element = work.compliant[layout.compliant.converters + k]
        if element.acts:
            pump = work.speed[element.a] + work.end[element.a]
            turbine = work.speed[element.b] + work.end[element.b]
            power = element.torque * 0.5 * (pump - element.ratio * turbine)
            state.pump_torque += work.share * element.torque
            state.turbine_torque += work.share * element.ratio * element.torque
            state.heat += work.Ts * max(0.0, power)
