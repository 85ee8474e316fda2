"""The phases of a launch and a shift, and the model that runs them."""

from math import copysign
from typing import NamedTuple

from ..kit.declaration import require_below
from ..kit.model import Model
from . import capacities, shift_map
from . import variables as v
from .capacities import MATCHED, left_gear, slip_in, swap_of
from .table import NONE, ShiftTable, index_of, lowest, upwards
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

GENTLE_TORQUE = 15.0 / 450.0  # of the clamp, for matching the speeds under the lightest load
INERTIA_TIMEOUT = 2.0  # times the planned time; then the clutch closes anyway
LONGEST_MATCHING = 2.5  # s
PREPARING_TIMEOUT = 3.0  # s
LONGEST_SLIP = 1.5  # s that a launch goes on slipping once the engine could run in gear
FLOORED = 0.95  # at this pedal the engine might lack the torque in gear
NEXT_UPSHIFT = 0.3  # of min_time_in_gear, after an upshift
CLOCK_SLACK = 1e-9  # s; round-off in a host's clock must not make a phase one step longer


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
    for actuator in p.actuators:
        work.lag = max(work.lag, actuator.lag)
    for g, gear in enumerate(layout.gears):
        size = p.Ra if g == layout.first else p.Rb if g == layout.first + 1 else gear.ratio
        work.ratios[g] = copysign(size, gear.ratio)


def start(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    prepare(layout, p, 0.0, work)
    begin(layout, p, work, s, u)


def begin(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    """Begin in the gear whose speeds match, or else in neutral."""
    g = lowest(layout, u.direction)
    up, best = upwards(layout, g), g
    for h in range(len(layout.gears)):
        if upwards(layout, h) == up and abs(slip_in(work, u, h)) < abs(slip_in(work, u, best)):
            best = h
    stalls = shift_map.can_stall(layout, p) and not shift_map.may_close(p, work, u, best)
    in_gear = abs(slip_in(work, u, best)) < MATCHED and not stalls
    g = best if in_gear else shift_map.gear_from_neutral(layout, p, work, u)
    s.target_gear, s.last_gear = layout.gears[g].number, layout.gears[g].number
    s.phase = IN_GEAR if in_gear else LAUNCH
    for k, order in enumerate(s.orders):
        order.command, s.estimates[k].estimate = 0.0, 0.0
    capacities.command(layout, p, work, s, u)


def step(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    if not s.started:
        begin(layout, p, work, s, u)  # again, for hosts that pass no values while they initialize
        s.started = True
    phase = next_phase(layout, p, work, s, u)
    if phase != s.phase:
        s.phase, s.timer = phase, 0.0
        s.first_slip = slip_in(work, u, index_of(layout, s.target_gear))
        s.planned_time = matching_time(p, p.J1 * swap_of(layout, s).inertia, s.first_slip, u.M1)
    s.timer += work.Ts
    capacities.command(layout, p, work, s, u)


def matching_time(p: Parameters, J1: float, slip: float, M1: float) -> float:
    """Take long enough that the driveline's ringing after lock-up cannot undo the drive."""
    torque = p.inertia_torque
    if min(slip, M1) > 0.0 and p.idle_speed > 0.0:  # a motor can brake itself
        torque = min(torque, max(M1, GENTLE_TORQUE * p.clamp_torque))
    steepest = 1.5  # of the S-curve, against a straight line
    return max(p.inertia_phase_time, min(steepest * J1 * abs(slip) / torque, LONGEST_MATCHING))


def aim_from_neutral(layout: ShiftTable, s: State, g: int) -> None:
    s.target_gear, s.last_gear = layout.gears[g].number, layout.gears[g].number


def next_phase(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    """Return the phase to be in, and choose the target gear."""
    g, old, elapsed = index_of(layout, s.target_gear), left_gear(layout, s), s.timer + CLOCK_SLACK
    if upwards(layout, g) != upwards(layout, lowest(layout, u.direction)):
        aim_from_neutral(layout, s, lowest(layout, u.direction))
        s.timer = 0.0
        return LAUNCH
    if s.phase == LAUNCH:
        return after_neutral(layout, p, work, s, u)
    if shift_map.can_stall(layout, p):
        if shift_map.must_open(p, work, u, g):
            aim_from_neutral(layout, s, g)
            return LAUNCH
        handing_over = s.phase == TORQUE_PHASE or s.phase == PREPARING
        if handing_over and shift_map.must_open(p, work, u, old):  # the old gear cannot wait
            if capacities.preselected(layout, p, s, u, g, swap_of(layout, s).oncoming):
                return INERTIA_PHASE
            aim_from_neutral(layout, s, g)
            return LAUNCH
    if s.phase == IN_GEAR:
        return after_gear(layout, p, work, s, u)
    if s.phase == PREPARING:
        return first_phase(layout, p, work, s, u, elapsed >= PREPARING_TIMEOUT)
    if s.phase == INERTIA_PHASE:
        left = copysign(1.0, s.first_slip) * slip_in(work, u, g)
        return CLOSING if left < MATCHED or elapsed >= INERTIA_TIMEOUT * s.planned_time else s.phase
    if elapsed >= p.torque_phase_time:
        return INERTIA_PHASE if s.phase == TORQUE_PHASE else IN_GEAR
    return s.phase


def after_neutral(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    g = index_of(layout, s.target_gear)
    is_shifting = s.last_gear != s.target_gear and not swap_of(layout, s).possible
    if is_shifting and s.timer < p.settling_time:
        return LAUNCH  # the unloaded output rings, and its speed would mislead the map
    wanted = shift_map.wanted_gear(layout, p, work, u, g, not u.brake, True)
    if wanted != g:
        aim_from_neutral(layout, s, wanted)
        return LAUNCH
    is_lowest, slip = g == lowest(layout, u.direction), slip_in(work, u, g)
    if shift_map.can_stall(layout, p):
        if not shift_map.may_close(p, work, u, g):
            aim_from_neutral(layout, s, g)
            s.timer = 0.0
            return LAUNCH
        soon = shift_map.speed_after(p, work, u, g, 2.0 * shift_map.release_time(work))
        if not u.throttle and soon < shift_map.PULLS_ABOVE * p.idle_speed:
            return LAUNCH  # a car that coasts this slowly is most likely stopping
        # A launch ends when the speeds meet, or when it has slipped for long enough.
        patient = slip >= MATCHED and (s.timer < LONGEST_SLIP or u.throttle > FLOORED)
        if is_lowest and (s.timer < p.settling_time or (patient and u.throttle > 0.0)):
            return LAUNCH
    if not capacities.others_let_go(layout, p, s, g, g):
        return LAUNCH
    if not capacities.preselected(layout, p, s, u, g, layout.gears[g].launcher):
        return LAUNCH
    aim_from_neutral(layout, s, g)
    return CLOSING if abs(slip) < MATCHED or (layout.has_converter and is_lowest) else INERTIA_PHASE


def after_gear(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> int:
    g, held = index_of(layout, s.target_gear), s.timer + CLOCK_SLACK
    up, came_from = upwards(layout, g), left_gear(layout, s)
    rested = held >= p.min_time_in_gear
    rising = up * (g - came_from) > 0 and held >= NEXT_UPSHIFT * p.min_time_in_gear
    falling = up * (g - came_from) < 0
    may_rise = (rested or rising) and not u.brake  # braking usually ends in a low gear anyway
    wanted = shift_map.wanted_gear(layout, p, work, u, g, may_rise, rested or falling)
    if wanted == g:
        return IN_GEAR

    # Go as far towards it as one swap of elements can.
    h = wanted
    for _ in range(len(layout.gears)):
        if layout.gears[g].swaps[h].possible or h == g - up or h == g + up:
            break
        h += up
    swap = layout.gears[g].swaps[h]
    if up * (h - g) < 0 and shift_map.can_stall(layout, p):
        # A downshift that the brake would cut short is not begun.
        matching = matching_time(p, p.J1 * swap.inertia, slip_in(work, u, h), u.M1)
        handover = p.torque_phase_time + 2.0 * work.lag + shift_map.release_time(work)
        least = shift_map.CLOSE_ABOVE * p.idle_speed
        before = shift_map.speed_after(p, work, u, g, handover)
        after = shift_map.speed_after(p, work, u, h, handover + matching + p.torque_phase_time)
        if not u.throttle and min(before, after) < least:
            return IN_GEAR
    s.last_gear = s.target_gear
    s.target_gear = layout.gears[h if swap.possible else wanted].number
    return first_phase(layout, p, work, s, u, False) if swap.possible else LAUNCH


def first_phase(
    layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs, overdue: bool
) -> int:
    """A swap waits for what must be preselected, and for a slow actuator to ease its grip."""
    old, new, swap = left_gear(layout, s), index_of(layout, s.target_gear), swap_of(layout, s)
    ready = capacities.preselected(layout, p, s, u, new, swap.oncoming)
    if swap.offgoing != NONE and p.actuators[swap.offgoing].lag:
        eased = 1.5 * capacities.holding(p, u) * layout.gears[old].shares[swap.offgoing]
        ready = ready and capacities.capacity(p, s, swap.offgoing) <= eased
    if not (ready or overdue) or not capacities.others_let_go(layout, p, s, old, new):
        return PREPARING
    if u.M1 * slip_in(work, u, new) <= 0.0:
        return INERTIA_PHASE
    return CLOSING if swap.oncoming == NONE else TORQUE_PHASE  # a freewheel cannot pull


class ControllerNames(NamedTuple):
    name: str
    elements: tuple[str, ...]
    sensors: tuple[str, ...]
    input_shafts: tuple[str, ...]
    fingerprint: int | None
    renamed: tuple[tuple[str, str], ...]


def controller_model(layout: ShiftTable, names: ControllerNames) -> Model:
    return Model(
        name=names.name,
        description="Launch and clutch-to-clutch shift control",
        family="ShiftController",
        fingerprint=names.fingerprint,
        recipe=(__name__, "controller_model", (layout, names)),
        reference_block=100 if names.fingerprint is None else 10_000,
        starts_from_inputs=True,
        layout=layout,
        parameter_type=Parameters,
        input_type=Inputs,
        state_type=State,
        parts={
            **dict.fromkeys((v.Actuator, v.Order, v.Estimate), names.elements),
            v.Sensor: names.sensors,
            v.InputShaft: names.input_shafts,
        },
        renamed=dict(names.renamed),
        new_work=lambda: Work([0.0] * len(layout.gears), [0.0] * len(layout.clamps)),
        check_stage=check,
        prepare_stage=prepare,
        start_stage=start,
        step_stage=step,
    )
