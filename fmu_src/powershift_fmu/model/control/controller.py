"""The controller's step: sense, decide on the phase, and command. The phases are in other files."""

from math import copysign

from ..kit.declaration import require_below
from . import (
    actuators,
    choice,
    interruption,
    launch,
    lockup,
    parallel,
    schedule,
    sensing,
    split,
    swap,
)
from .demand import MIN_OFF_TIME
from .sensing import MATCHED, slip_in, swap_of, target
from .table import NONE, ShiftTable, has_converter, lowest, same_direction
from .transitions import aim_from_neutral, next_phase
from .variables import (
    IN_GEAR,
    LAUNCH,
    NEUTRAL,
    OFF,
    UNLOADING,
    Inputs,
    Parameters,
    State,
    Work,
)


def check(_layout: ShiftTable, p: Parameters, _work: Work) -> None:
    up_light, up_full = p.upshift_no_pedal, p.upshift_full_pedal
    down_light, down_full = p.downshift_no_pedal, p.downshift_full_pedal
    require_below("Rb", p.Rb, "Ra", p.Ra)
    require_below("idle_speed", p.idle_speed, "launch_speed", p.launch_speed)
    require_below("launch_speed", p.launch_speed, "rev_limit", p.rev_limit)
    require_below("downshift_no_pedal", down_light, "upshift_no_pedal", up_light)
    require_below("upshift_no_pedal", up_light, "upshift_full_pedal", up_full)
    require_below("downshift_no_pedal", down_light, "downshift_full_pedal", down_full)
    require_below("downshift_full_pedal", down_full, "upshift_full_pedal", up_full)


def prepare(layout: ShiftTable, p: Parameters, Ts: float, work: Work) -> None:
    work.Ts = Ts
    work.has_engine = not p.is_electric and p.idle_speed > 0.0
    is_decoupled = has_converter(layout) or layout.hybrid.is_split
    work.can_stall = work.has_engine and not is_decoupled and layout.hybrid.disconnect == NONE
    for actuator in p.actuators:
        work.lag = max(work.lag, actuator.lag)
    for g, gear in enumerate(layout.gears):
        size = p.Ra if g == layout.first else p.Rb if g == layout.first + 1 else gear.ratio
        work.ratios[g] = copysign(size, gear.ratio)
    schedule.derive(layout, p, work)


def start(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    prepare(layout, p, 0.0, work)
    begin(layout, p, work, s, u)


def begin(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    """Begin in the gear whose speeds match, or else in neutral."""
    s.last_w2 = 0.0
    for order in s.orders:
        order.command = 0.0
    for estimate in s.estimates:
        estimate.estimate = 0.0
    for engine in s.engines:
        engine.engine_state, engine.engine_timer, engine.wanted_power = OFF, MIN_OFF_TIME, 0.0
    observe(layout, p, work, s, u)
    best = lowest(layout, u.direction)
    for g in range(len(layout.gears)):
        is_nearer = abs(slip_in(work, u, g)) < abs(slip_in(work, u, best))
        best = g if is_nearer and same_direction(layout, g, best) else best
    is_matched = abs(slip_in(work, u, best)) < MATCHED or layout.hybrid.is_split
    in_gear = is_matched and launch.may_close(p, work, u, best)
    aim_from_neutral(layout, s, best if in_gear else choice.initial_gear(layout, p, work, s, u))
    s.phase, s.taken_out = IN_GEAR if in_gear else LAUNCH, 0.0
    command(layout, p, work, s, u)


def step(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    if not s.started:
        begin(layout, p, work, s, u)  # again, for hosts that pass no values while they initialize
        s.started, s.last_w2 = True, 0.0
    observe(layout, p, work, s, u)
    phase = next_phase(layout, p, work, s, u)
    if phase != s.phase:
        s.phase, s.timer = phase, 0.0
        s.first_slip = slip_in(work, u, target(layout, s))
        s.planned_time = swap.matching_time(
            p, work, u, swap_of(layout, s).inertia, target(layout, s)
        )
    s.timer += work.Ts
    s.barred_time = max(s.barred_time - work.Ts, 0.0)
    command(layout, p, work, s, u)


def observe(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    sensing.sense(layout, work, s, u)
    sensing.estimate_shuffle(layout, p, work, s, u)
    work.pedal, work.pedal_share = schedule.place_of(layout, u.throttle)


def command(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    g, trim, takes_torque = target(layout, s), 0.0, s.phase == IN_GEAR
    actuators.request_gear(layout, p, work, g)
    if s.phase == LAUNCH:
        takes_torque = launch.control(layout, p, work, s, u)
        s.taken_out = 0.0 if takes_torque else 1.0
    elif s.phase == UNLOADING:
        trim = interruption.unload(layout, p, work, s, u)
    elif s.phase == NEUTRAL:
        trim = interruption.match(layout, p, work, s, u)
        s.taken_out = 1.0
    elif s.phase != IN_GEAR:
        trim = swap.control(layout, p, work, s, u)
        takes_torque = swap.takes_torque(layout, work, s, u)
    if layout.converter.lockup != NONE:
        lockup.control(layout, p, work, s, u, layout.converter.lockup)
    interruption.ramp_torque(layout, p, work, s, u, takes_torque)
    s.torque_trim = trim
    if layout.hybrid.is_split:
        split.control(layout, p, work, s, u)
    elif len(layout.hybrid.motors):
        parallel.control(layout, p, work, s, u)
    actuators.command(layout, p, work, s)
    # From the ratio, a motor can damp the shuffle, and can tell in neutral that it cannot brake.
    reports_ratio = s.phase == IN_GEAR or (s.phase == LAUNCH and not work.has_engine)
    s.gear_ratio = work.ratios[g] if reports_ratio else 0.0
