"""A torque converter is a viscous clutch whose ratio varies: the torque ratio.

It takes the torque M from the pump and gives ratio * M to the turbine, and M has the sign of
pump speed - ratio * turbine speed at the end of the step. So it cannot create energy.
"""

from .layout import Layout, interpolated
from .variables import State
from .work import Work

NEARLY_ONE = 1.0 - 1e-6  # at equal speeds the torque over the slip is 0 / 0


def set_rows(layout: Layout, work: Work) -> None:
    """Make each row give its table's torque at the speeds from the start of the step."""
    for k, converter in enumerate(layout.converters):
        element = work.compliant[2 * len(layout.springs) + k]
        pump, turbine = work.speed[converter.pump], work.speed[converter.turbine]
        element.acts = pump != 0.0 or turbine != 0.0
        if abs(turbine) > abs(pump):
            ratio = min(pump / turbine, NEARLY_ONE)
            point = interpolated(layout, converter.coast, ratio)
            element.ratio = point.torque_ratio
            element.conductance = point.y * abs(turbine) / (point.torque_ratio - ratio)
        elif element.acts:
            ratio = min(turbine / pump, NEARLY_ONE)
            point = interpolated(layout, converter.drive, ratio)
            element.ratio = point.torque_ratio
            element.conductance = point.y * abs(pump) / (1.0 - point.torque_ratio * ratio)


def record(layout: Layout, work: Work, s: State) -> None:
    for k, state in enumerate(s.converters):
        element = work.compliant[2 * len(layout.springs) + k]
        if element.acts:
            pump = work.speed[element.a] + work.end[element.a]
            turbine = work.speed[element.b] + work.end[element.b]
            power = element.torque * 0.5 * (pump - element.ratio * turbine)
            state.pump_torque += work.share * element.torque
            state.turbine_torque += work.share * element.ratio * element.torque
            state.heat += work.Ts * max(0.0, power)
