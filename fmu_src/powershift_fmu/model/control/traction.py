"""What a gear can pull. Torques and speeds are those of the output."""

from ..kit.arithmetic import between
from .interruption_cost import speed_after_shift
from .observation import Observation
from .questions import OVER_REVS_ABOVE, road_load
from .table import NONE, ShiftTable, lowest
from .variables import Parameters
from .work import Work

RESERVE = 1.03  # a gear carries the load if it pulls this many times as hard
LAUNCH_RESERVE = 1.25
LUGS_BELOW = 1.25  # times the idle speed


def knows_the_car(p: Parameters) -> bool:
    return p.car_inertia > 0.0 and p.full_load[1].torque > 0.0


def full_load_at(p: Parameters, speed: float) -> float:
    last = len(p.full_load) - 1
    place = min(max(last * (speed - p.idle_speed) / (p.rev_limit - p.idle_speed), 0.0), float(last))
    n = int(min(place, last - 1.0))
    return between(p.full_load[n].torque, p.full_load[n + 1].torque, place - n)


def full_pedal_torque(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int, speed: float
) -> float:
    """Return the output torque at full pedal, scaled up if the engine exceeds the curve."""
    ratio, built_for = abs(work.ratios[g]), full_load_at(p, seen.engine_speed)
    stronger = max(seen.most_torque / built_for, 1.0) if built_for else 1.0
    return stronger * full_load_at(p, ratio * speed) * ratio * layout.gears[g].efficiency


def carries(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int, speed: float
) -> bool:
    lugs = seen.can_stall and speed * abs(work.ratios[g]) < LUGS_BELOW * p.idle_speed
    needed = RESERVE * road_load(work, seen, g)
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
