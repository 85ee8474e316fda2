"""How hard each element is pressed in each phase.

If the engine's torque pulls against the coming speed change (a power-on upshift, a power-off
downshift), the oncoming clutch takes the torque first and then makes the change. Otherwise the
off-going clutch slips until the speeds match, and the torque is handed over while closing.
"""

from math import copysign

from ..kit.arithmetic import between
from ..kit.clutch import lagged
from . import shift_map
from .table import NONE, ShiftTable, Swap, index_of, lowest
from .variables import (
    CLOSING,
    IN_GEAR,
    INERTIA_PHASE,
    LAUNCH,
    PREPARING,
    TORQUE_PHASE,
    Inputs,
    Parameters,
    State,
    Work,
)

MATCHED = 2.0  # rad/s of slip
SPEED_GAIN = 10.0  # 1/s
SLIP_GAIN_LIMIT = 0.6  # the share of an error in the slip that one step may correct
HOLD_FACTOR, HOLD_RESERVE = 1.5, 10.0 / 450.0  # off-going capacity: of its torque, and of the clamp
LET_GO = 0.01  # of an element's clamp
LAG_LEFT = 0.2  # the share of an actuator's lag that its command does not make up for
TRIM_TIME = 0.1  # s to cut the torque in a shift through neutral

# The lock-up clutch, by the turbine's speed: in times the idle speed, and in times the engine's.
LOCK_ABOVE, LOCK_BRAKING_ABOVE, UNLOCK_BELOW, LOCK_WITHIN = 1.4, 2.2, 1.1, 0.8
LOCKING_TIME = 2.0  # s from nothing to the whole clamp


def input_speed(u: Inputs) -> float:
    speed = u.w1
    for shaft in u.input_shafts:
        speed = shaft.speed
    return speed


def slip_in(work: Work, u: Inputs, g: int) -> float:
    return input_speed(u) - work.ratios[g] * u.w2


def left_gear(layout: ShiftTable, s: State) -> int:
    """Return the gear that the shift comes from; its target if it comes from neutral."""
    if s.last_gear == 0 and len(layout.gears) == 2 and s.target_gear > 0:
        return 1 - index_of(layout, s.target_gear)  # as in a state that version 1 saved
    return index_of(layout, s.last_gear)


def swap_of(layout: ShiftTable, s: State) -> Swap:
    return layout.gears[left_gear(layout, s)].swaps[index_of(layout, s.target_gear)]


def capacity(p: Parameters, s: State, k: int) -> float:
    return s.estimates[k].estimate if p.actuators[k].lag else s.orders[k].command


def others_let_go(layout: ShiftTable, p: Parameters, s: State, g: int, h: int) -> bool:
    """Only then may another element close without a tie-up."""
    for k, clamp in enumerate(layout.clamps):
        belongs = layout.gears[g].closes[k] or layout.gears[h].closes[k] or k == layout.lockup
        if not belongs and capacity(p, s, k) > LET_GO * clamp * p.clamp_torque:
            return False
    return True


def preselected(layout: ShiftTable, p: Parameters, s: State, u: Inputs, g: int, last: int) -> bool:
    """Return whether all of a gear's elements hold, but for the last one to close."""
    for k, clamp in enumerate(layout.clamps):
        is_pressed = capacity(p, s, k) >= 0.7 * clamp * p.clamp_torque
        if layout.gears[g].closes[k] and k != last and not is_pressed:
            return False
    for k, sensor in enumerate(u.sensors):
        if layout.gears[g].closes[k] and k != last and abs(sensor.slip) > MATCHED:
            return False
    return True


def holding(p: Parameters, u: Inputs) -> float:
    return HOLD_FACTOR * abs(u.M1) + HOLD_RESERVE * p.clamp_torque


def command(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    g = index_of(layout, s.target_gear)
    for k, clamp in enumerate(layout.clamps):
        work.wanted[k] = clamp * p.clamp_torque if layout.gears[g].closes[k] else 0.0
    trim = 0.0
    if s.phase == LAUNCH:
        launching = launch(layout, p, work, s, u)
        if not launching and u.throttle and s.started:  # nothing takes the engine's torque
            trim = min(max(approaching(work, s, u, 0.0), -p.clamp_torque), 0.0)
    elif s.phase != IN_GEAR:
        trim = shift(layout, p, work, s, u)
    for k in range(len(layout.clamps)):
        if k == layout.lockup:
            lock_up(layout, p, work, s, u, k)
    s.torque_trim = trim
    # From the ratio, a motor in neutral can tell that it cannot brake.
    motor_in_neutral = not p.idle_speed and (s.phase == LAUNCH or s.last_gear == s.target_gear)
    s.gear_ratio = work.ratios[g] if s.phase == IN_GEAR or motor_in_neutral else 0.0

    for k, clamp in enumerate(layout.clamps):
        lag, most = p.actuators[k].lag, clamp * p.clamp_torque
        order, estimate = s.orders[k], s.estimates[k]
        wanted = min(max(0.0, work.wanted[k]), most)
        if lag and s.started:  # overshoot the command, so that the capacity follows sooner
            lead = (lag + work.Ts) / (LAG_LEFT * lag + work.Ts)
            order.command = min(max(0.0, between(estimate.estimate, wanted, lead)), most)
            estimate.estimate = lagged(order.command, estimate.estimate, lag / (lag + work.Ts))
        else:
            order.command, estimate.estimate = wanted, wanted


def launch(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> bool:
    """Close all but the gear's launcher, and return whether that one is slipping in a launch."""
    g = index_of(layout, s.target_gear)
    launcher, launching = layout.gears[g].launcher, False
    is_open = others_let_go(layout, p, s, g, g)
    if launcher != NONE:
        ready = is_open and (preselected(layout, p, s, u, g, launcher) or not s.started)
        launching = ready and g == lowest(layout, u.direction) and shift_map.can_stall(layout, p)
        # The clutch passes on less than the engine gives whenever that is too slow.
        excess = u.w1 - shift_map.launch_target(p, u.throttle)
        torque = u.M1 + p.J1 * SPEED_GAIN / (1.0 + 3.0 * work.lag) * excess
        share = layout.gears[g].shares[launcher] if launching and u.throttle else 0.0
        work.wanted[launcher] = share * torque
        is_open = is_open and capacity(p, s, launcher) <= LET_GO * p.clamp_torque
    for k in range(len(layout.clamps)):
        if k != launcher and not is_open and not s.orders[k].command:
            work.wanted[k] = 0.0
    return launching


def shift(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> float:
    """Set what the elements of both gears get, and return the trim of the motor's torque."""
    old, new, swap = left_gear(layout, s), index_of(layout, s.target_gear), swap_of(layout, s)
    clear = others_let_go(layout, p, s, old, new)
    for k, clamp in enumerate(layout.clamps):
        if layout.gears[old].closes[k]:
            work.wanted[k] = clamp * p.clamp_torque
        elif not clear:
            work.wanted[k] = 0.0

    oncoming, offgoing, trim = two_speed(layout, p, work, s, u)
    ramp = work.Ts / (work.Ts + max(p.torque_phase_time - s.timer, 0.0))  # straight, from here
    if swap.oncoming != NONE:
        k = swap.oncoming
        closing = between(capacity(p, s, k), layout.clamps[k] * p.clamp_torque, ramp)
        if abs(slip_in(work, u, new)) < MATCHED:  # it must not let go again
            closing = max(closing, holding(p, u) * layout.gears[new].shares[k])
        work.wanted[k] = closing if s.phase == CLOSING else oncoming * layout.gears[new].shares[k]
    if swap.offgoing != NONE:
        k = swap.offgoing
        opening = between(capacity(p, s, k), 0.0, ramp)
        work.wanted[k] = opening if s.phase == CLOSING else offgoing * layout.gears[old].shares[k]
    if s.phase == INERTIA_PHASE and is_synchroniser(layout, new, swap.oncoming):
        return approaching(work, s, u, trim)  # a cone cannot pull against the drive
    return trim + p.trim_share * steady_braking(layout, p, work, s, u)


def is_synchroniser(layout: ShiftTable, g: int, k: int) -> bool:
    return k != NONE and layout.clamps[k] < layout.gears[g].shares[k]


def approaching(work: Work, s: State, u: Inputs, M1: float) -> float:
    """Return the trim that brings the engine's torque towards M1."""
    return s.torque_trim + (M1 - u.M1) * min(work.Ts / TRIM_TIME, 1.0)


def steady_braking(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> float:
    """Return the trim that keeps a motor's braking at the wheels as it is, in a downshift."""
    old, new = left_gear(layout, s), index_of(layout, s.target_gear)
    asked = u.M1 - s.torque_trim
    if p.idle_speed or u.throttle or asked * u.w2 * work.ratios[new] >= 0.0 or new >= old:
        return 0.0
    if s.phase == PREPARING:
        return 0.0
    if swap_of(layout, s).oncoming == NONE:  # a freewheel
        return approaching(work, s, u, 0.0)
    done = min(s.timer / p.torque_phase_time, 1.0) if s.phase == TORQUE_PHASE else 1.0
    carried = between(work.ratios[old], work.ratios[new], done)
    return asked * min(abs(input_speed(u) / (carried * u.w2)) - 1.0, 0.0)


def two_speed(
    layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs
) -> tuple[float, float, float]:
    """Return the oncoming and the off-going capacity, as torques at the input, and the trim."""
    new, direction = index_of(layout, s.target_gear), copysign(1.0, s.first_slip)
    load = direction * u.M1  # positive where the oncoming clutch can carry it
    if s.phase == PREPARING:
        return 0.0, holding(p, u), 0.0
    if s.phase == TORQUE_PHASE:
        done = min(s.timer / p.torque_phase_time, 1.0)
        return done * load, (1.0 - done) * holding(p, u), 0.0
    if s.phase != INERTIA_PHASE:
        return 0.0, 0.0, 0.0

    # The slip follows an S-curve to zero, so that the torque does not jump at lock-up.
    x = min(s.timer / s.planned_time, 1.0)
    planned = abs(s.first_slip) * (1.0 - x * x * (3.0 - 2.0 * x))
    rate = abs(s.first_slip) * 6.0 * x * (1.0 - x) / s.planned_time
    behind = direction * slip_in(work, u, new) - planned
    J1 = p.J1 * swap_of(layout, s).inertia
    # A light output shaft answers to the clutch long before the car does.
    mobility = 1.0 / J1 + work.ratios[new] * work.ratios[new] / p.J2
    gain = min(J1 * SPEED_GAIN, SLIP_GAIN_LIMIT / (mobility * (work.Ts + LAG_LEFT * work.lag)))
    matching = J1 * rate + gain * behind
    torque = load + matching
    if load > 0.0:
        torque = max(torque, 0.5 * load)  # never interrupt the drive
    opposes = direction * slip_in(work, u, left_gear(layout, s)) < MATCHED
    return torque, -torque if opposes else 0.0, 0.0 - direction * p.trim_share * matching


def wants_lockup(p: Parameters, work: Work, u: Inputs, g: int, closed: bool) -> bool:
    turbine = shift_map.speed_after(p, work, u, g, shift_map.release_time(work))
    launching = shift_map.launch_target(p, u.throttle)
    if closed:
        return turbine > max(UNLOCK_BELOW * p.idle_speed, 0.7 * launching)
    least = p.idle_speed * (LOCK_BRAKING_ABOVE if u.brake else LOCK_ABOVE)
    return turbine > max(max(least, launching), LOCK_WITHIN * u.w1)


def lock_up(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, k: int) -> None:
    g = index_of(layout, s.target_gear)
    closed = s.orders[k].command > 0.0
    if not s.started:
        closed = abs(u.w1 - input_speed(u)) < MATCHED
    elif s.phase == PREPARING or s.phase == TORQUE_PHASE:
        g = left_gear(layout, s)
    if (closed or s.phase == IN_GEAR) and s.phase != LAUNCH and wants_lockup(p, work, u, g, closed):
        most = layout.clamps[k] * p.clamp_torque
        rise = most * (work.Ts + LAG_LEFT * p.actuators[k].lag) / LOCKING_TIME
        work.wanted[k] = capacity(p, s, k) + rise if s.started else most * closed
