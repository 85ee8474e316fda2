"""A shift under power: PREPARING, TORQUE_PHASE, INERTIA_PHASE and CLOSING.

If the engine's torque pulls against the coming speed change (a power-on upshift, a power-off
downshift), the oncoming clutch takes the torque first and then makes the change. Otherwise the
off-going clutch slips until the speeds match, and the torque is handed over while closing.
"""

from math import copysign, sqrt

from ..kit.arithmetic import between
from . import actuators
from .actuators import LAG_LEFT, capacity, full_capacity, holding
from .launch import SPEED_GAIN
from .sensing import MATCHED, offgoing_gear, slip_in, swap_of, target
from .table import NONE, Pair, ShiftTable, has_converter, rank, share
from .variables import (
    CLOSING,
    IN_GEAR,
    INERTIA_PHASE,
    PREPARING,
    TORQUE_PHASE,
    Inputs,
    Parameters,
    State,
    Work,
)

GENTLE_TORQUE = 15.0 / 450.0  # of clamp_torque, for matching the speeds under the lightest load
STEEPEST, SHARPEST = 1.5, 6.0  # the most slope and curvature of the S-curve 3 x^2 - 2 x^3
PEDAL_JERK_GAIN = 8.0  # the jerk allowed is comfortable_jerk * (1 + this * pedal^2)
LONGEST_MATCHING = 2.5  # s
INERTIA_TIMEOUT = 2.0  # times the planned time; then the clutch closes anyway
SLIP_GAIN_LIMIT = 0.6  # the share of an error in the slip that one step may correct
EASED = 1.5  # times the holding capacity, down to which a slow actuator must have come
LOCKED = 0.01  # rad/s of slip
PRESELECTING = 0.3  # of its clamp; the car feels a cone's torque
LEAST_DRIVE = 0.5  # of the engine's torque, that the oncoming clutch always passes on


def matching_time(p: Parameters, work: Work, u: Inputs, inertia: float, g: int) -> float:
    """Return an inertia phase's length that limits jerk, and torque reversal after lock-up."""
    slip, torque = slip_in(work, u, g), p.inertia_torque
    if min(slip, work.torque) > 0.0 and work.has_engine:  # a motor can brake itself
        torque = min(torque, max(work.torque, GENTLE_TORQUE * p.clamp_torque))
    needed = STEEPEST * p.J1 * inertia * abs(slip) / torque
    if p.car_inertia and work.has_engine:
        jerk = p.comfortable_jerk * (1.0 + PEDAL_JERK_GAIN * u.throttle * u.throttle)
        momentum = p.J1 * inertia * abs(slip * work.ratios[g])  # as the output feels it
        needed = max(
            needed, sqrt(SHARPEST * momentum / (p.car_inertia * p.radians_per_metre * jerk))
        )
    return max(p.inertia_phase_time, min(needed, LONGEST_MATCHING))


def is_prepared(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> bool:
    """Wait for what must be preselected or filled, and for a slow actuator to ease its grip."""
    old, new, swap = offgoing_gear(layout, s), target(layout, s), swap_of(layout, s)
    on, off, second = swap.pair.oncoming, swap.pair.offgoing, swap.second.oncoming
    if off != NONE and p.actuators[off].lag:
        eased = EASED * holding(p, work) * share(layout, old, off)
        if capacity(layout, p, s, off) > eased:
            return False
    if on != NONE and not actuators.is_filled(layout, s, on):
        return False
    if second != NONE and not actuators.is_filled(layout, s, second):
        return False
    is_clear = actuators.others_released(layout, p, s, u, old, new)
    return is_clear and actuators.preselected(layout, p, s, u, new, on, second)


def first_phase(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    if not is_prepared(layout, p, work, s, u):
        return PREPARING
    if work.torque * slip_in(work, u, target(layout, s)) <= 0.0:
        return INERTIA_PHASE
    return CLOSING if swap_of(layout, s).pair.oncoming == NONE else TORQUE_PHASE  # a freewheel


def next_phase(
    layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, elapsed: float
) -> int:
    if s.phase == PREPARING:
        return first_phase(layout, p, work, s, u)
    if s.phase == INERTIA_PHASE:
        left = copysign(1.0, s.first_slip) * slip_in(work, u, target(layout, s))
        return CLOSING if left < MATCHED or elapsed >= INERTIA_TIMEOUT * s.planned_time else s.phase
    if elapsed < p.torque_phase_time:
        return s.phase
    return INERTIA_PHASE if s.phase == TORQUE_PHASE else IN_GEAR


def progress(p: Parameters, s: State, phase: int) -> float:
    """Return how far a handover has come that begins with this phase."""
    if s.phase == phase:
        return min(s.timer / p.torque_phase_time, 1.0)
    return 1.0 if s.phase == INERTIA_PHASE or s.phase == CLOSING else 0.0


def control(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> float:
    """Set what the elements of both gears get, and return the trim of the engine's torque."""
    old, new, swap = offgoing_gear(layout, s), target(layout, s), swap_of(layout, s)
    is_clear = actuators.others_released(layout, p, s, u, old, new)
    for k in range(len(layout.elements)):
        if layout.gears[old].closes[k]:
            work.wanted[k] = full_capacity(layout, p, k)
        elif not is_clear:
            work.wanted[k] = 0.0
        elif len(u.sensors) and abs(u.sensors[k].slip) > MATCHED:  # it is being preselected
            work.wanted[k] *= PRESELECTING

    oncoming, offgoing, trim = equivalent_two_speed(layout, p, work, s, u)
    on, off, second = swap.pair.oncoming, swap.pair.offgoing, progress(p, s, INERTIA_PHASE)
    if on != NONE:
        oncoming *= between(swap.oncoming_share_before, share(layout, new, on), second)
    if off != NONE:
        offgoing *= between(share(layout, old, off), swap.offgoing_share_after, second)
    hand_over(layout, p, work, s, u, swap.pair, oncoming, offgoing)
    if swap.second.oncoming != NONE:
        oncoming = second * holding(p, work) * share(layout, new, swap.second.oncoming)
        offgoing = (1.0 - second) * holding(p, work) * share(layout, old, swap.second.offgoing)
        hand_over(layout, p, work, s, u, swap.second, oncoming, offgoing)
    return trim + p.trim_share * steady_braking(layout, p, work, s, u)


def takes_torque(layout: ShiftTable, work: Work, s: State, u: Inputs) -> bool:
    """Return whether the pedals' torque may act, or must stay out for now."""
    on = swap_of(layout, s).pair.oncoming
    if on == NONE:  # a freewheel cannot take a motor's braking
        return work.has_engine or u.throttle > 0.0
    if not s.taken_out:
        return True
    if not layout.elements[on].slips_under_load:  # a cone would never catch up
        return abs(slip_in(work, u, target(layout, s))) < LOCKED
    return s.phase != INERTIA_PHASE or s.first_slip > 0.0


def hand_over(
    layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, pair: Pair,
    oncoming: float, offgoing: float,
) -> None:  # fmt: skip
    """Request these capacities. While closing, ramp linearly to fully closed and fully open."""
    new, on, off = target(layout, s), pair.oncoming, pair.offgoing
    ramp = work.Ts / (work.Ts + max(p.torque_phase_time - s.timer, 0.0))
    if on != NONE:
        work.wanted[on], work.armed[on] = oncoming, True
        if s.phase == CLOSING:
            now, most = capacity(layout, p, s, on), full_capacity(layout, p, on)
            work.wanted[on] = between(now, most, ramp)
            if abs(slip_in(work, u, new)) < MATCHED:  # it must not let go again
                work.wanted[on] = max(work.wanted[on], holding(p, work) * share(layout, new, on))
    if off != NONE:
        work.wanted[off], work.armed[off] = offgoing, True
        if s.phase == CLOSING:
            work.wanted[off] = between(capacity(layout, p, s, off), 0.0, ramp)


def equivalent_two_speed(
    layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs
) -> tuple[float, float, float]:
    """Return the oncoming and the off-going capacity, as torques at the input, and the trim."""
    new, direction = target(layout, s), copysign(1.0, s.first_slip)
    load = direction * work.torque  # positive where the oncoming clutch can carry it
    if s.phase == PREPARING:
        return 0.0, holding(p, work), 0.0
    if s.phase == TORQUE_PHASE:
        done = progress(p, s, TORQUE_PHASE)
        return done * load, (1.0 - done) * holding(p, work), 0.0
    if s.phase == CLOSING:
        return 0.0, 0.0, 0.0

    # The slip follows an S-curve to zero, so that the torque does not jump at lock-up.
    x = min(s.timer / s.planned_time, 1.0)
    planned = abs(s.first_slip) * (1.0 - x * x * (3.0 - 2.0 * x))
    rate = abs(s.first_slip) * 6.0 * x * (1.0 - x) / s.planned_time
    slip_error = direction * slip_in(work, u, new) - planned
    whole = p.J1 * swap_of(layout, s).inertia
    coupled = whole - p.J1 * work.uncoupled
    # A light output shaft responds to the clutch long before the car does, which limits the gain.
    mobility = 1.0 / coupled + work.ratios[new] * work.ratios[new] / p.J2
    gain = min(whole * SPEED_GAIN, SLIP_GAIN_LIMIT / (mobility * (work.Ts + LAG_LEFT * work.lag)))
    torque = load + coupled * rate + gain * slip_error
    if load > 0.0:
        torque = max(torque, LEAST_DRIVE * load)
    opposes = direction * slip_in(work, u, offgoing_gear(layout, s)) < MATCHED
    # Before a converter the engine must change its speed too; before an open clutch it need not.
    moved = whole if has_converter(layout) else coupled
    ahead = min(x + p.source_lag / s.planned_time, 1.0)  # the engine's torque comes late
    rate = abs(s.first_slip) * 6.0 * ahead * (1.0 - ahead) / s.planned_time
    trim = 0.0 - direction * p.trim_share * (moved * rate + gain * slip_error)
    return torque, -torque if opposes else 0.0, trim


def steady_braking(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> float:
    """Return the trim that keeps a motor's braking at the wheels as it is, in a downshift."""
    old, new, asked = offgoing_gear(layout, s), target(layout, s), u.M1 - s.torque_trim
    is_braking = not u.throttle and asked * u.w2 * work.ratios[new] < 0.0
    is_downshift = rank(layout, new) < rank(layout, old) and s.phase != PREPARING
    if work.has_engine or len(s.motors) or not (is_braking and is_downshift):
        return 0.0
    carried = between(work.ratios[old], work.ratios[new], progress(p, s, TORQUE_PHASE))
    return asked * min(abs(work.speed / (carried * u.w2)) - 1.0, 0.0)
