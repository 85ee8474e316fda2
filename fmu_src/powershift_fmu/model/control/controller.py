"""The controller's step: sense, decide on the phase, and command. Each phase has its own file."""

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
    traction,
)
from .choice import CLOCK_SLACK
from .demand import LEAST_REST
from .sensing import MATCHED, origin, release_time, slip_in, speed_after, swap_of, target
from .table import NONE, ShiftTable, has_converter, lowest, rank, same_direction
from .variables import (
    IN_GEAR,
    INERTIA_PHASE,
    LAUNCH,
    NEUTRAL,
    OFF,
    PREPARING,
    TORQUE_PHASE,
    UNLOADING,
    Inputs,
    Parameters,
    State,
    Work,
)

FAILS_AFTER = 3.0  # s of waiting for an element that does not close or let go
BARRED_FOR = 10.0  # s after such a failure
STANDING = 0.5  # rad/s of the output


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
    is_cushioned = has_converter(layout) or layout.hybrid.is_split
    work.can_stall = work.has_engine and not is_cushioned and layout.hybrid.disconnect == NONE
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
        engine.engine_state, engine.engine_timer, engine.wanted_power = OFF, LEAST_REST, 0.0
    look(layout, p, work, s, u)
    best = lowest(layout, u.direction)
    for g in range(len(layout.gears)):
        is_nearer = abs(slip_in(work, u, g)) < abs(slip_in(work, u, best))
        best = g if is_nearer and same_direction(layout, g, best) else best
    is_matched = abs(slip_in(work, u, best)) < MATCHED or layout.hybrid.is_split
    in_gear = is_matched and launch.may_close(p, work, u, best)
    aim_from_neutral(layout, s, best if in_gear else choice.from_nothing(layout, p, work, s, u))
    s.phase, s.taken_out = IN_GEAR if in_gear else LAUNCH, 0.0
    command(layout, p, work, s, u)


def step(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    if not s.started:
        begin(layout, p, work, s, u)  # again, for hosts that pass no values while they initialize
        s.started, s.last_w2 = True, 0.0
    look(layout, p, work, s, u)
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


def look(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    sensing.sense(layout, work, s, u)
    sensing.watch_the_shuffle(layout, p, work, s, u)
    work.pedal, work.pedal_share = schedule.place_of(layout, u.throttle)


def aim_from_neutral(layout: ShiftTable, s: State, g: int) -> None:
    s.target_gear, s.last_gear = layout.gears[g].number, layout.gears[g].number
    s.through_neutral = False


def next_phase(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    """Return the phase to be in, and choose the target gear."""
    g, elapsed = target(layout, s), s.timer + CLOCK_SLACK
    if not same_direction(layout, g, lowest(layout, u.direction)):
        aim_from_neutral(layout, s, lowest(layout, u.direction))
        s.timer = 0.0
        return LAUNCH
    if s.phase == LAUNCH:
        return after_launch(layout, p, work, s, u)
    if s.phase == NEUTRAL:
        return after_neutral(layout, p, work, s, u, elapsed)
    old = origin(layout, s)
    is_in_old_gear = s.phase == TORQUE_PHASE or s.phase == PREPARING or s.phase == UNLOADING
    if launch.must_open(p, work, u, g):
        aim_from_neutral(layout, s, g)
        return LAUNCH
    if is_in_old_gear and launch.must_open(p, work, u, old):
        return let_the_old_gear_go(layout, p, s, u)
    if s.phase == IN_GEAR:
        return after_gear(layout, p, work, s, u)
    if s.phase == UNLOADING:
        return interruption.after_unloading(layout, p, work, s, u, elapsed)
    if s.phase == PREPARING and elapsed >= FAILS_AFTER:
        bar_the_target(s)
        aim_from_neutral(layout, s, old)
        return IN_GEAR
    return swap.next_phase(layout, p, work, s, u, elapsed)


def bar_the_target(s: State) -> None:
    s.barred_gear, s.barred_time = s.target_gear, BARRED_FOR


def let_the_old_gear_go(layout: ShiftTable, p: Parameters, s: State, u: Inputs) -> int:
    """It would stall the engine before the handover is over."""
    g, chosen = target(layout, s), swap_of(layout, s)
    if s.phase == UNLOADING:
        return NEUTRAL
    if actuators.preselected(layout, p, s, u, g, chosen.pair.oncoming, chosen.second.oncoming):
        return INERTIA_PHASE
    aim_from_neutral(layout, s, g)
    return LAUNCH


def after_launch(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    g, wanted = target(layout, s), choice.from_neutral(layout, p, work, s, u)
    # A plain dog that came out while the car rolls to a stop would not go in again.
    is_stopping = not u.throttle and abs(u.w2) > STANDING and rank(layout, wanted) < rank(layout, g)
    if wanted == g or (is_stopping and traction.has_a_plain_dog_to_mesh(layout, g, wanted)):
        return launch.next_phase(layout, p, work, s, u)
    aim_from_neutral(layout, s, wanted)
    return LAUNCH


def after_neutral(
    layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, elapsed: float
) -> int:
    g = target(layout, s)
    if not u.throttle and launch.must_open(p, work, u, g):
        aim_from_neutral(layout, s, g)
        return LAUNCH
    if elapsed >= FAILS_AFTER:  # fall back on the old gear, or on a lower one if the car has slowed
        bar_the_target(s)
        s.target_gear, s.timer = s.last_gear, 0.0
    wanted = choice.lower_gear(layout, p, work, s, u, target(layout, s), False)
    s.target_gear = layout.gears[wanted].number
    phase = interruption.after_neutral(layout, p, work, s, u, elapsed)
    if phase == LAUNCH:
        aim_from_neutral(layout, s, wanted)
    return phase


def after_gear(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    g, wanted = target(layout, s), choice.from_gear(layout, p, work, s, u)
    if wanted == g:
        return IN_GEAR
    # Go as far towards it as one swap of elements can, or else all the way through neutral.
    h, is_down = wanted, rank(layout, wanted) < rank(layout, g)
    for _ in range(len(layout.gears)):
        if h == g or (layout.gears[g].swaps[h].possible and not choice.is_barred(layout, s, h)):
            break
        h = layout.gears[h].higher if is_down else layout.gears[h].lower
    interrupts = h == g
    h = wanted if interrupts else h
    if is_down and not u.gear_request and is_cut_short(layout, p, work, u, g, h, interrupts):
        return IN_GEAR
    s.last_gear = s.target_gear
    s.target_gear, s.through_neutral = layout.gears[h].number, interrupts
    return UNLOADING if interrupts else swap.first_phase(layout, p, work, s, u)


def is_cut_short(
    layout: ShiftTable, p: Parameters, work: Work, u: Inputs, g: int, h: int, interrupts: bool
) -> bool:
    """A downshift is not begun if the brake will open the clutch before it is over."""
    if u.throttle or not work.can_stall:
        return False
    if interrupts and u.brake:
        return True
    inertia = layout.gears[g].swaps[h].inertia
    matching = swap.matching_time(p, work, u, inertia, h)
    handover = p.torque_phase_time + 2.0 * work.lag + release_time(work)
    before = speed_after(p, work, u, g, handover)
    after = speed_after(p, work, u, h, handover + matching + p.torque_phase_time)
    return min(before, after) < launch.CLOSE_ABOVE * p.idle_speed


def command(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    g, trim, takes_torque = target(layout, s), 0.0, s.phase == IN_GEAR
    actuators.want_gear(layout, p, work, g)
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
    is_told = s.phase == IN_GEAR or (s.phase == LAUNCH and not work.has_engine)
    s.gear_ratio = work.ratios[g] if is_told else 0.0
