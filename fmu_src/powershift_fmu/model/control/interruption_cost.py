"""How long an interrupted shift takes, and what it does to the output's speed."""

from math import inf

from .observation import Observation
from .questions import acceleration, road_load, shuffle_period
from .table import NONE, ShiftTable
from .variables import Parameters
from .work import Work

SHORTEST_RAMP, LONGEST_RAMP = 0.3, 1.2  # s to take the torque out, or to bring it back
SLOW_SHUFFLE = 0.6  # s; a longer period is too long to wait for
LOST_IN_A_RAMP = 0.1  # of the speed; a heavy load shortens the ramp
SELECTING = 0.3  # s in neutral, besides the actuators' lags


def slowing(p: Parameters, work: Work, seen: Observation, g: int) -> float:
    """Return how fast the car loses speed with no drive."""
    return road_load(work, seen, g) / (p.car_inertia + p.J2) if p.car_inertia else 0.0


def unloading_time(p: Parameters, work: Work, seen: Observation, g: int, speed: float) -> float:
    """Return the time in which the torque is taken out.

    A ramp leaves the driveshaft unwound if it lasts one period of the shuffle, or half of one.
    The engine's lag blurs the ramp's end. A whole ramp allows for that, but half of one must not
    be longer, since the shaft would then wind up the other way.
    """
    period = shuffle_period(p, work, g)
    unwinding = 0.5 * period if period > SLOW_SHUFFLE else period + p.source_lag
    return ramp_time(p, work, seen, g, speed, unwinding)


def loading_time(p: Parameters, work: Work, seen: Observation, g: int) -> float:
    """Return the time in which the torque comes back. A whole period excites no shuffle."""
    time = shuffle_period(p, work, g) + p.source_lag
    return ramp_time(p, work, seen, g, seen.output_speed, time)


def ramp_time(
    p: Parameters, work: Work, seen: Observation, g: int, speed: float, smoothest: float
) -> float:
    time, lost = min(smoothest, LONGEST_RAMP), slowing(p, work, seen, g)
    if lost * time > LOST_IN_A_RAMP * abs(speed):
        time = LOST_IN_A_RAMP * abs(speed) / lost
    return max(time, SHORTEST_RAMP)


def speed_gained(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int, h: int
) -> float:
    """Return what the output still gains in gear g, while its torque is taken out for a shift."""
    if layout.gears[g].swaps[h].possible or not p.car_inertia:
        return 0.0
    rising = acceleration(p, work, seen, g, seen.input_torque * abs(work.ratios[g]))
    return max(rising, 0.0) * 0.5 * unloading_time(p, work, seen, g, seen.output_speed)


def has_a_plain_dog_to_mesh(layout: ShiftTable, g: int, h: int) -> bool:
    for k, element in enumerate(layout.elements):
        if layout.gears[h].closes[k] and not (layout.gears[g].closes[k] or element.matches_itself):
            return True
    return False


def speed_after_shift(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int, h: int, speed: float
) -> float:
    """Return what is left of a speed once gear h drives. An interrupted shift loses some."""
    lost = max(slowing(p, work, seen, g), 0.0)
    if layout.gears[g].swaps[h].possible or not lost:
        return speed
    time = 0.5 * unloading_time(p, work, seen, g, speed) + p.source_lag + SELECTING + 2.0 * work.lag
    falls = speed * (abs(work.ratios[g]) - abs(work.ratios[h]))
    waits = layout.shaft_brake == NONE and has_a_plain_dog_to_mesh(layout, g, h)
    if waits and falls > 0.0 and p.source_drag:  # the engine must catch up with a slowing car
        gaining = p.source_drag / p.J1 - lost * abs(work.ratios[h])
        time += falls / gaining if gaining > 0.0 else inf
    return max(speed - lost * time, 0.0)
