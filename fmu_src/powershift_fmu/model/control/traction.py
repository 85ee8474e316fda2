"""What a gear can pull. Torques and speeds are those of the output."""

from . import full_load
from .interruption_cost import speed_after_shift
from .observation import Observation
from .questions import OVER_REVS_ABOVE, road_load
from .table import NONE, ShiftTable, lowest
from .variables import Parameters
from .work import Work

LAUNCH_RESERVE = 1.25  # a gear can launch if it pulls this many times the road load


def knows_the_car(p: Parameters) -> bool:
    return p.car_inertia > 0.0 and p.full_load[1].torque > 0.0


def full_pedal_torque(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int, speed: float
) -> float:
    """Return the output torque at full pedal, scaled up if the engine exceeds the curve."""
    ratio, built_for = abs(work.ratios[g]), full_load.of_source(p, seen.engine_speed)
    stronger = seen.most_torque / built_for if seen.most_torque > built_for > 0.0 else 1.0
    torque = full_load.of_source(p, ratio * speed)
    if full_load.always_slips(layout, work, g):
        torque = full_load.of_turbine(p, work, ratio * speed)
    return stronger * torque * ratio * layout.gears[g].efficiency


def carries(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int, speed: float
) -> bool:
    lugs = seen.can_stall and speed * abs(work.ratios[g]) < p.lugging_ratio * p.idle_speed
    needed = p.pulling_reserve * road_load(work, seen, g)
    return not lugs and full_pedal_torque(layout, p, work, seen, g, speed) >= needed


def launch_gear(layout: ShiftTable, p: Parameters, work: Work, seen: Observation) -> int:
    """Return the lowest gear, unless the load would stop the car during the upshift from it."""
    g = lowest(layout, seen.direction)
    for _ in range(len(layout.gears) if seen.can_stall and not seen.gear_request else 0):
        higher = layout.gears[g].higher
        if higher == NONE or layout.gears[g].swaps[higher].possible or not knows_the_car(p):
            break
        top = OVER_REVS_ABOVE * p.rev_limit / abs(work.ratios[g])
        left = speed_after_shift(layout, p, work, seen, g, higher, top)
        at_launch = p.launch_speed / abs(work.ratios[higher])
        launching = full_pedal_torque(layout, p, work, seen, higher, at_launch)
        can_launch = launching >= LAUNCH_RESERVE * road_load(work, seen, g)
        if carries(layout, p, work, seen, higher, left) or not can_launch:
            break
        g = higher
    return g
