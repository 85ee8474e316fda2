"""A shift that interrupts the drive: UNLOADING and NEUTRAL.

The engine's torque is taken out before anything opens. In neutral the new gear is selected while
the engine goes to its speed. The launcher then closes as in any shift, and the torque comes back.
"""

from ..kit.arithmetic import clamp
from . import launch
from .actuators import holding
from .interruption_cost import LONGEST_RAMP
from .observation import MATCHED, NEARLY_MATCHED, Observation
from .questions import (
    OVER_REVS_ABOVE,
    coupled_inertia,
    demand_in_gear,
    elapsed,
    full_capacity,
    origin,
    others_released,
    rolling_slip_in,
    slip_in,
    target,
)
from .table import NONE, ShiftTable, share
from .transitions import FAILS_AFTER, Answer
from .variables import Parameters, State
from .work import Demand, SourceDemand, Work

UNLOADED = 0.01  # of clamp_torque; a smaller input torque counts as none
SHUFFLE_RESERVE = 0.33  # of clamp_torque; what the launcher holds besides, as the ramp begins
LAGS_TO_UNLOAD = 4.0  # after the ramp; then the drive opens anyway
UNLOADING_GAIN = 3.0  # the gain with which the last of the torque is driven out
FREE_ENGINE_GAIN = 8.0  # 1/s, from a declutched engine's speed to its torque
MOST_CORRECTED = 0.2  # of an error in one step, so that long steps lower these two gains
LONGEST_NEUTRAL = 1.0  # s for the engine to match its speed; then the launcher does it
BRAKE_EASES_BELOW = 40.0  # rad/s by which the shafts are too fast, as a speed of the input
SPIN_UP_CAPACITY = 0.05  # of its clamp; enough for the launcher to turn the gearbox's inner shafts


def unloading_answer(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> Answer:
    is_stalling = seen.can_stall and seen.input_speed < p.idle_speed
    if is_stalling or launch.must_open(p, work, seen, origin(layout, s)):
        return Answer.OLD_GEAR_WOULD_STALL
    # On its rev limiter, the engine cannot bring a negative torque up to zero.
    is_limited = seen.engine_speed > OVER_REVS_ABOVE * p.rev_limit
    left = seen.input_torque if is_limited else abs(seen.input_torque)
    is_out = s.taken_out == 1.0 and left < UNLOADED * p.clamp_torque
    ramp = max(LONGEST_RAMP, s.plan.given_handover_time)
    is_overdue = elapsed(s) >= ramp + LAGS_TO_UNLOAD * p.source_lag
    return Answer.TORQUE_IS_OUT if is_out or is_overdue else Answer.CONTINUE


def unloading_demand(
    layout: ShiftTable, p: Parameters, s: State, seen: Observation, k: int
) -> Demand:
    """The launcher eases its grip as the torque falls, so that it has little left to let go of.

    It keeps a reserve until the end, since a shuffle adds to the engine's torque.
    """
    old = origin(layout, s)
    if k == layout.gears[old].launcher and layout.elements[k].slips_under_load:
        reserve = SHUFFLE_RESERVE * p.clamp_torque * (1.0 - s.taken_out)
        return Demand((holding(p, seen) + reserve) * share(layout, old, k), True)
    return demand_in_gear(layout, p, old, k)


def unloading_source_demand(p: Parameters, work: Work, s: State, seen: Observation) -> SourceDemand:
    trim = 0.0
    if not s.torque_share:
        trim = -min(UNLOADING_GAIN, MOST_CORRECTED * p.source_lag / work.Ts) * seen.input_torque
    return SourceDemand(trim=trim, takes_torque=False, is_ramped=True)


def neutral_answer(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, wanted: int
) -> Answer:
    g = target(layout, s)
    if not seen.on_throttle and launch.must_open(p, work, seen, g):
        return Answer.STALL_IS_NEAR
    if elapsed(s) >= FAILS_AFTER:
        return Answer.FAILED
    if wanted != g:
        return Answer.ANOTHER_GEAR
    if not launch.is_selected(layout, seen, g):
        return Answer.CONTINUE
    if not launch.may_close(p, work, seen, g):
        return Answer.STALL_IS_NEAR
    launcher, slip = layout.gears[g].launcher, rolling_slip_in(work, seen, g)
    if launcher == NONE:
        return Answer.SPEEDS_MATCH
    if not seen.elements[launcher].is_filled:
        return Answer.CONTINUE
    slips_under_load = layout.elements[launcher].slips_under_load
    if abs(slip) < (MATCHED if slips_under_load else NEARLY_MATCHED):
        return Answer.SPEEDS_MATCH
    # An engine is slow to lose speed by itself, and a clutch that pulls it down drives the car.
    pulls_down = work.has_engine and slip > 0.0 and slips_under_load
    is_ready = pulls_down or abs(slip) < NEARLY_MATCHED or elapsed(s) >= LONGEST_NEUTRAL
    return Answer.READY_TO_MATCH if is_ready else Answer.CONTINUE


def next_plain_dog(layout: ShiftTable, seen: Observation, g: int) -> int:
    """Plain dogs mesh one at a time, in the file's order, after the clutches and synchronisers."""
    gear, found = layout.gears[g], NONE
    for k, element in enumerate(layout.elements):
        if not gear.closes[k] or k == gear.launcher or seen.elements[k].holds:
            continue
        if element.matches_itself:
            return NONE
        found = k if found == NONE else found
    return found if others_released(layout, seen, g, g) else NONE


def excess_at(layout: ShiftTable, seen: Observation, g: int, k: int) -> float:
    """By virtual work, a slip times the element's torque is that slip as a speed of the input."""
    return 0.0 if k == NONE else seen.elements[k].slip * layout.gears[g].torques[k]


def matcher_of(layout: ShiftTable, p: Parameters, seen: Observation, g: int, dog: int) -> int:
    """Return the element that brings a plain dog's shaft to its speed, or NONE."""
    launcher = layout.gears[g].launcher
    if dog == NONE or launcher == NONE:
        return NONE
    excess = excess_at(layout, seen, g, dog)
    if excess > 0.0 and layout.shaft_brake != NONE:
        return layout.shaft_brake  # while the sleeve travels, so that it has let go by the mesh
    if seen.elements[dog].is_released:
        return NONE  # a shaft that passed its speed now would not be caught
    engine_excess = excess + excess_at(layout, seen, g, launcher)
    engine_can_follow = seen.input_speed - engine_excess > p.idle_speed
    return launcher if excess < 0.0 or engine_can_follow else NONE


def neutral_demand(
    layout: ShiftTable, p: Parameters, s: State, seen: Observation, k: int
) -> Demand:
    g, most = target(layout, s), full_capacity(layout, p, k)
    dog = next_plain_dog(layout, seen, g)
    if k == dog:
        return Demand(most, False)
    if k == matcher_of(layout, p, seen, g, dog):
        if k != layout.shaft_brake:
            return Demand(SPIN_UP_CAPACITY * most, True)
        # It eases off, since it would brake the car once the dog has meshed.
        return Demand(most * min(excess_at(layout, seen, g, dog) / BRAKE_EASES_BELOW, 1.0), True)
    if not (layout.elements[k].matches_itself or seen.elements[k].holds):
        return Demand(0.0, False)  # a plain dog waits for its turn
    return launch.selecting(layout, p, seen, g, k)


def neutral_source_demand(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> SourceDemand:
    """The trim brings the free engine to the new gear's speed, allowing for its lag."""
    g, trim = target(layout, s), 0.0
    if others_released(layout, seen, g, g):
        dog, excess = next_plain_dog(layout, seen, g), slip_in(work, seen, g)
        if dog != NONE:
            launcher = layout.gears[g].launcher
            excess = excess_at(layout, seen, g, dog) + excess_at(layout, seen, g, launcher)
        momentum = coupled_inertia(layout, p, seen, g) * excess + p.source_lag * seen.input_torque
        gain = min(FREE_ENGINE_GAIN, MOST_CORRECTED / (work.Ts + p.speed_filter_time))
        trim = clamp(-gain * momentum, p.clamp_torque)
    return SourceDemand(trim=trim, takes_torque=False, is_ramped=False)
