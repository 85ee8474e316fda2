"""What several layers ask of the state and of the observation. A question changes nothing."""

from math import pi, sqrt

from .observation import Observation
from .table import HYDRAULIC, ShiftTable, Swap, index_of
from .variables import Parameters, State
from .work import Demand, Work

CLOCK_SLACK = 1e-9  # s; round-off in a host's clock must not make a phase one step longer
COASTING = 0.06  # the brake pedal that slows a car about as much as no throttle does
RELEASE_TIME = 0.2  # s for a clutch with no lag to open, and for the governor to catch the engine
OVER_REVS_ABOVE = 0.95  # of the rev limit, where the fuel starts to fade


def elapsed(s: State) -> float:
    """Return the time in this phase, to compare with a limit."""
    return s.timer + CLOCK_SLACK


def target(layout: ShiftTable, s: State) -> int:
    return index_of(layout, s.target_gear)


def origin(layout: ShiftTable, s: State) -> int:
    """Return the gear that the last shift began in; its target if that was neutral."""
    if s.last_gear == 0 and len(layout.gears) == 2 and s.target_gear > 0:
        return 1 - target(layout, s)  # as in a state that version 1 saved
    return index_of(layout, s.last_gear)


def offgoing_gear(layout: ShiftTable, s: State) -> int:
    """Return the gear that hands the torque over; the target itself after a neutral."""
    return target(layout, s) if s.through_neutral else origin(layout, s)


def swap_of(layout: ShiftTable, s: State) -> Swap:
    return layout.gears[offgoing_gear(layout, s)].swaps[target(layout, s)]


def full_capacity(layout: ShiftTable, p: Parameters, k: int) -> float:
    """Return the capacity of an element that is closed, as far as its pressure allows."""
    element = layout.elements[k]
    clamped = element.clamp * p.clamp_torque
    if element.kind != HYDRAULIC or not p.fills[element.slot].max_pressure:
        return clamped
    fill = p.fills[element.slot]
    return min(clamped, fill.gain * max(fill.max_pressure - fill.kiss_pressure, 0.0))


def demand_in_gear(layout: ShiftTable, p: Parameters, g: int, k: int) -> Demand:
    return Demand(full_capacity(layout, p, k) if layout.gears[g].closes[k] else 0.0, False)


def others_released(layout: ShiftTable, seen: Observation, g: int, h: int) -> bool:
    """Return whether all elements outside gears g and h are open, so that no tie-up can follow."""
    for k, element in enumerate(seen.elements):
        if element.is_released or layout.gears[g].closes[k] or layout.gears[h].closes[k]:
            continue
        is_apart = (
            k == layout.converter.lockup or k == layout.shaft_brake or k == layout.hybrid.disconnect
        )
        if not is_apart:
            return False
    return True


def preselected(layout: ShiftTable, seen: Observation, g: int, last: int, also_last: int) -> bool:
    """Return whether all of a gear's elements hold, but for one or two that close last."""
    for k, element in enumerate(seen.elements):
        if layout.gears[g].closes[k] and k != last and k != also_last and not element.holds:
            return False
    return True


def coupled_inertia(layout: ShiftTable, p: Parameters, seen: Observation, g: int) -> float:
    """Return the inertia before a gear's launcher that turns with the input."""
    return p.J1 * (layout.gears[g].swaps[g].inertia - seen.uncoupled)


def is_braking(seen: Observation) -> bool:
    """A foot that rests on the brake while the other gives throttle does not count."""
    return seen.on_brake and not seen.on_throttle


def slip_in(work: Work, seen: Observation, g: int) -> float:
    return seen.input_speed - work.ratios[g] * seen.output_speed


def rolling_slip_in(work: Work, seen: Observation, g: int) -> float:
    """Return the slip without the output's ringing, which a low gear magnifies after a neutral."""
    return seen.input_speed - work.ratios[g] * seen.rolling_speed


def driven_speed(work: Work, seen: Observation, g: int) -> float:
    """Return the output speed without shuffle, positive in the direction that gear g drives."""
    return seen.rolling_speed if work.ratios[g] > 0.0 else -seen.rolling_speed


def road_load(work: Work, seen: Observation, g: int) -> float:
    return seen.road_torque if work.ratios[g] > 0.0 else -seen.road_torque


def turning_inertia(p: Parameters, work: Work, g: int) -> float:
    """Return the inertia of the car and all that turns with it in gear g, at the output."""
    return p.car_inertia + p.J2 + p.J1 * work.ratios[g] * work.ratios[g]


def acceleration(p: Parameters, work: Work, seen: Observation, g: int, torque: float) -> float:
    """Return the output's acceleration in gear g, with this torque on it."""
    return (torque - road_load(work, seen, g)) / turning_inertia(p, work, g)


def speed_after(p: Parameters, work: Work, seen: Observation, g: int, seconds: float) -> float:
    """Return the input's speed in a gear, after the brake has acted for so long."""
    ratio, brake = work.ratios[g], seen.brake if seen.on_throttle else seen.brake + COASTING
    return ratio * seen.output_speed - abs(ratio) * p.braking_rate * brake * seconds


def release_time(work: Work) -> float:
    return RELEASE_TIME + 2.0 * work.lag


def shuffle_period(p: Parameters, work: Work, g: int) -> float:
    """Return the period of the driveline's first mode in gear g, or 0 if the car is not known."""
    if not (p.car_inertia and p.shaft_stiffness):
        return 0.0
    rotating = p.J1 * work.ratios[g] * work.ratios[g] + p.J2
    return 2.0 * pi / sqrt(p.shaft_stiffness * (1.0 / rotating + 1.0 / p.car_inertia))
