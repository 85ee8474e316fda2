"""The actuator of the engine or the motor: from the demand to torque_share and torque_trim."""

from .interruption_cost import loading_time, unloading_time
from .observation import Observation
from .questions import driven_speed, origin, shuffle_period, target, turning_inertia
from .table import ShiftTable
from .variables import UNLOADING, Parameters, State
from .work import SourceDemand, Work


def begin(s: State) -> None:
    s.taken_out = 0.0


def command(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, demand: SourceDemand
) -> None:
    """Take the pedals' torque out or bring it back, a little ahead to make up for its lag."""
    g = origin(layout, s) if s.phase == UNLOADING else target(layout, s)
    goal, lead = 0.0 if demand.takes_torque else 1.0, 0.0
    if demand.is_ramped and s.taken_out != goal:
        if demand.takes_torque:
            rate = -1.0 / loading_time(p, work, seen, g)
        elif s.phase == UNLOADING and s.plan.given_handover_time:
            rate = 1.0 / s.plan.given_handover_time
        else:
            rate = 1.0 / unloading_time(p, work, seen, g, seen.output_speed)
        s.taken_out = min(max(s.taken_out + rate * work.Ts, 0.0), 1.0)
        lead = rate * p.source_lag
    else:
        s.taken_out = goal
    most = share_below_the_rev_limit(layout, p, work, seen, g)
    s.torque_share = most * min(max(1.0 - s.taken_out - lead, 0.0), 1.0)
    s.torque_trim = demand.trim


def share_below_the_rev_limit(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int
) -> float:
    """Return the share of the pedal's torque with which the car eases up to the rev limit.

    The engine's own limiter comes too late in a low gear. When it cuts the fuel, the wound-up
    driveshaft still throws the car forward, and the car then drags the engine past the limit.
    """
    period, ratio = shuffle_period(p, work, g), abs(work.ratios[g])
    if not (seen.can_stall and period):
        return 1.0
    room = max(p.rev_limit / ratio - driven_speed(work, seen, g), 0.0)
    accelerating = turning_inertia(p, work, g) * room / (period + p.source_lag)
    # At rest, the sign of the road's load does not tell which way it will act.
    allowed = accelerating + abs(seen.road_torque)
    asked = seen.throttle * seen.most_torque * ratio * layout.gears[g].efficiency
    return allowed / asked if asked > allowed else 1.0
