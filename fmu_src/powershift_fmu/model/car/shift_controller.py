"""How to launch and shift: the phases, and the clutch capacities in each.

If the engine's torque pulls against the coming speed change (a power-on upshift, a power-off
downshift), the oncoming clutch takes the torque first and then makes the change. Otherwise the
off-going clutch slips until the speeds match, and the torque is handed over while closing.
"""

from collections.abc import Sequence
from math import copysign

from ..arithmetic import between
from ..declaration import require_below
from ..stages import PureModel
from . import shift_map
from .shift_controller_variables import (
    CLOSING,
    IN_GEAR,
    INERTIA_PHASE,
    LAUNCH,
    TORQUE_PHASE,
    ShiftControllerInputs,
    ShiftControllerParameters,
    ShiftControllerState,
)

SPEED_GAIN = 10.0  # 1/s; stable with two 20 ms steps of delay
GENTLE_TORQUE = 15.0  # N.m for matching the speeds in an upshift under the lightest load
MATCHED = 2.0  # rad/s of slip
INERTIA_TIMEOUT = 2.0  # times the planned time; then the clutch closes anyway
CLOCK_SLACK = 1e-9  # s; round-off in a host's clock must not make a phase one step longer
HOLD_FACTOR, HOLD_RESERVE = 1.5, 10.0  # off-going capacity, from the torque that it carries


def check(p: ShiftControllerParameters) -> None:
    require_below("Rb", p.Rb, "Ra", p.Ra)
    require_below("idle_speed", p.idle_speed, "launch_speed", p.launch_speed)
    require_below("launch_speed", p.launch_speed, "rev_limit", p.rev_limit)
    require_below(
        "downshift_no_pedal", p.downshift_no_pedal, "upshift_no_pedal", p.upshift_no_pedal
    )
    require_below(
        "upshift_no_pedal", p.upshift_no_pedal, "upshift_full_pedal", p.upshift_full_pedal
    )
    require_below(
        "downshift_no_pedal", p.downshift_no_pedal, "downshift_full_pedal", p.downshift_full_pedal
    )
    require_below(
        "downshift_full_pedal", p.downshift_full_pedal, "upshift_full_pedal", p.upshift_full_pedal
    )


def prepare(_p: ShiftControllerParameters, Ts: float) -> float:
    return Ts


def slip_in(p: ShiftControllerParameters, gear: int, u: ShiftControllerInputs) -> float:
    return u.w1 - (p.Ra if gear == 1 else p.Rb) * u.w2


def matching_time(p: ShiftControllerParameters, slip: float, M1: float) -> float:
    """Take long enough that the driveline's ringing after lock-up cannot undo the drive."""
    torque = (
        min(p.inertia_torque, max(M1, GENTLE_TORQUE)) if min(slip, M1) > 0.0 else p.inertia_torque
    )
    steepest = 1.5  # of the S-curve, against a straight line
    return max(p.inertia_phase_time, steepest * p.J1 * abs(slip) / torque)


def next_phase(
    p: ShiftControllerParameters, s: ShiftControllerState, u: ShiftControllerInputs
) -> tuple[int, int]:
    """Return the target gear and the phase."""
    gear, slip = s.target_gear, slip_in(p, s.target_gear, u)
    elapsed = s.timer + CLOCK_SLACK
    if shift_map.must_open(p, gear, u.w2, u.brake):
        return 1, LAUNCH
    if s.phase == LAUNCH:
        wanted = shift_map.gear_from_neutral(p, u.w2, u.throttle)
        if (wanted == 2 or slip < MATCHED) and shift_map.may_close(p, u.w2, u.brake):
            return wanted, CLOSING if abs(slip_in(p, wanted, u)) < MATCHED else INERTIA_PHASE
    elif s.phase == IN_GEAR:
        wanted = shift_map.wanted_gear(p, gear, elapsed, u.w2, u.throttle, u.brake)
        if wanted != gear:
            return wanted, TORQUE_PHASE if u.M1 * slip_in(p, wanted, u) > 0.0 else INERTIA_PHASE
    elif s.phase == INERTIA_PHASE:
        left = copysign(1.0, s.first_slip) * slip
        if left < MATCHED or elapsed >= INERTIA_TIMEOUT * s.planned_time:
            return gear, CLOSING
    elif elapsed >= p.torque_phase_time:
        return gear, INERTIA_PHASE if s.phase == TORQUE_PHASE else IN_GEAR
    return gear, s.phase


def capacities(
    p: ShiftControllerParameters, s: ShiftControllerState, u: ShiftControllerInputs, Ts: float
) -> tuple[float, float]:
    """Return the capacities of the target gear's clutch and of the other one."""
    direction = copysign(1.0, s.first_slip)
    load = direction * u.M1  # positive where the oncoming clutch can carry it
    if s.phase == IN_GEAR:
        return p.clamp_torque, 0.0
    if s.phase == LAUNCH:
        # The clutch passes on less than the engine gives whenever that is too slow.
        return u.M1 + p.J1 * SPEED_GAIN * (u.w1 - shift_map.launch_target(p, u.throttle)), 0.0
    if s.phase == TORQUE_PHASE:
        done = min(s.timer / p.torque_phase_time, 1.0)
        return done * load, (1.0 - done) * (HOLD_FACTOR * abs(load) + HOLD_RESERVE)
    if s.phase == INERTIA_PHASE:
        # The slip follows an S-curve to zero, so that the torque does not jump at lock-up.
        x = min(s.timer / s.planned_time, 1.0)
        planned = abs(s.first_slip) * (1.0 - x * x * (3.0 - 2.0 * x))
        rate = abs(s.first_slip) * 6.0 * x * (1.0 - x) / s.planned_time
        behind = direction * slip_in(p, s.target_gear, u) - planned
        torque = load + p.J1 * (rate + SPEED_GAIN * behind)
        if load > 0.0:
            torque = max(torque, 0.5 * load)  # never interrupt the drive
        opposes = direction * slip_in(p, 3 - s.target_gear, u) < MATCHED
        return torque, -torque if opposes else 0.0
    oncoming = s.Kca if s.target_gear == 1 else s.Kcb
    offgoing = s.Kcb if s.target_gear == 1 else s.Kca
    share = Ts / (Ts + max(p.torque_phase_time - s.timer, 0.0))  # a straight ramp from here
    return between(oncoming, p.clamp_torque, share), between(offgoing, 0.0, share)


def commanded(
    p: ShiftControllerParameters, s: ShiftControllerState, u: ShiftControllerInputs, Ts: float
) -> ShiftControllerState:
    oncoming, offgoing = capacities(p, s, u, Ts)
    oncoming = min(max(0.0, oncoming), p.clamp_torque)
    offgoing = min(max(0.0, offgoing), p.clamp_torque)
    if s.target_gear == 1:
        return s._replace(Kca=oncoming, Kcb=offgoing)
    return s._replace(Kca=offgoing, Kcb=oncoming)


def start(p: ShiftControllerParameters, inputs: Sequence[float]) -> ShiftControllerState:
    """Begin in the gear whose speeds match, or else in a launch."""
    w1, w2, M1, throttle, brake = inputs
    u = ShiftControllerInputs(w1, w2, M1, throttle, brake)
    gear = 2 if abs(slip_in(p, 2, u)) < abs(slip_in(p, 1, u)) else 1
    phase = IN_GEAR
    if abs(slip_in(p, gear, u)) >= MATCHED or not shift_map.may_close(p, u.w2, u.brake):
        gear, phase = 1, LAUNCH
    return commanded(p, ShiftControllerState(0.0, 0.0, gear, phase, 0.0, 0.0, 0.0, False), u, 0.0)


def step(
    p: ShiftControllerParameters, Ts: float, s: ShiftControllerState, inputs: Sequence[float]
) -> ShiftControllerState:
    if not s.started:
        s = start(p, inputs)  # again, for hosts that pass no values while they initialize
    w1, w2, M1, throttle, brake = inputs
    u = ShiftControllerInputs(w1, w2, M1, throttle, brake)
    gear, phase = next_phase(p, s, u)
    if phase != s.phase:
        slip = slip_in(p, gear, u)
        s = s._replace(target_gear=gear, phase=phase, timer=0.0, first_slip=slip)
        s = s._replace(planned_time=matching_time(p, slip, u.M1))
    return commanded(p, s._replace(timer=s.timer + Ts, started=True), u, Ts)


SHIFT_CONTROLLER = PureModel(
    name="ShiftController",
    description="Launch and clutch-to-clutch shift control for the powershift",
    parameter_type=ShiftControllerParameters,
    input_type=ShiftControllerInputs,
    state_type=ShiftControllerState,
    check_stage=check,
    prepare_stage=prepare,
    start_stage=start,
    step_stage=step,
    recipe=(__name__, "SHIFT_CONTROLLER", ()),
    starts_from_inputs=True,
    default_step=0.01,
    default_stop=10.0,
)
