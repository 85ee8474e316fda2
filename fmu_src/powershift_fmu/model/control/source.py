"""The actuator of the engine or the motor: from the demand to torque_share and torque_trim."""

from .interruption_cost import ramp_time
from .observation import Observation
from .questions import origin, target
from .table import ShiftTable
from .variables import Parameters, State
from .work import SourceDemand, Work


def command(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, demand: SourceDemand
) -> None:
    """Take the pedals' torque out or bring it back, a little ahead to make up for its lag."""
    s.torque_trim = demand.trim
    goal = 0.0 if demand.takes_torque else 1.0
    if not demand.is_ramped or s.taken_out == goal:
        s.taken_out, s.torque_share = goal, 1.0 - goal
        return
    g = target(layout, s) if demand.takes_torque else origin(layout, s)
    time = ramp_time(p, work, seen, g, seen.output_speed)
    way = -1.0 / time if demand.takes_torque else 1.0 / time
    s.taken_out = min(max(s.taken_out + way * work.Ts, 0.0), 1.0)
    s.torque_share = min(max(1.0 - s.taken_out - way * p.source_lag, 0.0), 1.0)
