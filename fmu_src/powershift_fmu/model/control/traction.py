"""What a gear can pull, and what a shift costs. Torques and speeds are those of the output."""

from math import inf

from ..kit.arithmetic import between
from .sensing import shuffle_period
from .table import NONE, ShiftTable, lowest
from .variables import Inputs, Parameters, Work

SHORTEST_RAMP, LONGEST_RAMP = 0.3, 1.2  # s to take the torque out, or to bring it back
LOST_IN_A_RAMP = 0.1  # of the speed; a heavy load shortens the ramp
RESERVE = 1.03  # a gear carries the load if it pulls this many times as hard
LAUNCH_RESERVE = 1.25
OVER_REVS_ABOVE = 0.95  # of the rev limit, where the fuel starts to fade
LUGS_BELOW = 1.25  # times the idle speed
SELECTING = 0.3  # s in neutral, besides the actuators' lags


def knows_the_car(p: Parameters) -> bool:
    return p.car_inertia > 0.0 and p.full_load[1].torque > 0.0


def road_load(work: Work, u: Inputs, g: int) -> float:
    return u.road_torque if work.ratios[g] > 0.0 else -u.road_torque


def full_load_at(p: Parameters, speed: float) -> float:
    last = len(p.full_load) - 1
    place = min(max(last * (speed - p.idle_speed) / (p.rev_limit - p.idle_speed), 0.0), float(last))
    n = int(min(place, last - 1.0))
    return between(p.full_load[n].torque, p.full_load[n + 1].torque, place - n)


def full_pedal_torque(
    layout: ShiftTable, p: Parameters, work: Work, u: Inputs, g: int, speed: float
) -> float:
    """Return the output torque at full pedal, scaled up if the engine exceeds the curve."""
    ratio, built_for = abs(work.ratios[g]), full_load_at(p, u.w1)
    stronger = max(u.most_torque / built_for, 1.0) if built_for else 1.0
    return stronger * full_load_at(p, ratio * speed) * ratio * layout.gears[g].efficiency


def acceleration(p: Parameters, work: Work, u: Inputs, g: int, torque: float) -> float:
    inertia = p.car_inertia + p.J2 + p.J1 * work.ratios[g] * work.ratios[g]
    return (torque - road_load(work, u, g)) / inertia


def slowing(p: Parameters, work: Work, u: Inputs, g: int) -> float:
    """Return how fast the car loses speed with no drive."""
    return road_load(work, u, g) / (p.car_inertia + p.J2) if p.car_inertia else 0.0


def ramp_time(p: Parameters, work: Work, u: Inputs, g: int, speed: float) -> float:
    """Return the length of a torque ramp. One that lasts a shuffle period excites no shuffle."""
    time = min(shuffle_period(p, work, g) + p.source_lag, LONGEST_RAMP)
    lost = slowing(p, work, u, g)
    if lost * time > LOST_IN_A_RAMP * abs(speed):
        time = LOST_IN_A_RAMP * abs(speed) / lost
    return max(time, SHORTEST_RAMP)


def speed_gained(layout: ShiftTable, p: Parameters, work: Work, u: Inputs, g: int, h: int) -> float:
    """Return what the output still gains in gear g, while its torque is taken out for a shift."""
    if layout.gears[g].swaps[h].possible or not p.car_inertia:
        return 0.0
    rising = acceleration(p, work, u, g, work.torque * abs(work.ratios[g]))
    return max(rising, 0.0) * 0.5 * ramp_time(p, work, u, g, u.w2)


def has_a_plain_dog_to_mesh(layout: ShiftTable, g: int, h: int) -> bool:
    for k, element in enumerate(layout.elements):
        if layout.gears[h].closes[k] and not (layout.gears[g].closes[k] or element.matches_itself):
            return True
    return False


def speed_after_shift(
    layout: ShiftTable, p: Parameters, work: Work, u: Inputs, g: int, h: int, speed: float
) -> float:
    """Return what is left of a speed once gear h drives. An interrupted shift loses some."""
    lost = max(slowing(p, work, u, g), 0.0)
    if layout.gears[g].swaps[h].possible or not lost:
        return speed
    time = 0.5 * ramp_time(p, work, u, g, speed) + p.source_lag + SELECTING + 2.0 * work.lag
    falls = speed * (abs(work.ratios[g]) - abs(work.ratios[h]))
    waits = layout.shaft_brake == NONE and has_a_plain_dog_to_mesh(layout, g, h)
    if waits and falls > 0.0 and p.source_drag:  # the engine must catch up with a slowing car
        gaining = p.source_drag / p.J1 - lost * abs(work.ratios[h])
        time += falls / gaining if gaining > 0.0 else inf
    return max(speed - lost * time, 0.0)


def carries(layout: ShiftTable, p: Parameters, work: Work, u: Inputs, g: int, speed: float) -> bool:
    lugs = work.can_stall and speed * abs(work.ratios[g]) < LUGS_BELOW * p.idle_speed
    needed = RESERVE * road_load(work, u, g)
    return not lugs and full_pedal_torque(layout, p, work, u, g, speed) >= needed


def launch_gear(layout: ShiftTable, p: Parameters, work: Work, u: Inputs) -> int:
    """Return the lowest gear, unless the load would stop the car during the upshift from it."""
    g = lowest(layout, u.direction)
    for _ in range(len(layout.gears) if work.can_stall and not u.gear_request else 0):
        higher = layout.gears[g].higher
        if higher == NONE or layout.gears[g].swaps[higher].possible or not knows_the_car(p):
            break
        top = OVER_REVS_ABOVE * p.rev_limit / abs(work.ratios[g])
        left = speed_after_shift(layout, p, work, u, g, higher, top)
        at_launch = p.launch_speed / abs(work.ratios[higher])
        launching = full_pedal_torque(layout, p, work, u, higher, at_launch)
        can_launch = launching >= LAUNCH_RESERVE * road_load(work, u, g)
        if carries(layout, p, work, u, higher, left) or not can_launch:
            break
        g = higher
    return g
