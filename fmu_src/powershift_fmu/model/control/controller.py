"""The controller's step, layer by layer:

inputs -> observe -> choose a gear -> advance the phase -> its demands -> actuators -> outputs
"""

from math import copysign

from ..kit.declaration import require_below
from . import actuators, advance, choice, demands, hybrid, launch, lockup, schedule, source
from .inputs import Inputs
from .observation import MATCHED, Observation
from .observe import observe
from .questions import slip_in, target
from .table import ShiftTable, lowest, same_direction
from .variables import IN_GEAR, LAUNCH, Parameters, State
from .work import Work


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
    seen = work.seen
    s.last_w2, s.taken_out = 0.0, 0.0
    actuators.begin(s)
    hybrid.begin(s)
    observe(layout, p, work, s, u)
    best = lowest(layout, seen.direction)
    for g in range(len(layout.gears)):
        is_nearer = abs(slip_in(work, seen, g)) < abs(slip_in(work, seen, best))
        best = g if is_nearer and same_direction(layout, g, best) else best
    is_matched = abs(slip_in(work, seen, best)) < MATCHED or layout.hybrid.is_split
    in_gear = is_matched and launch.may_close(p, work, seen, best)
    gear = best if in_gear else choice.initial_gear(layout, p, work, s, seen)
    advance.begin(layout, p, s, gear, in_gear)
    lockup.advance(layout, p, work, s, seen)
    hybrid.advance(layout, p, work, s, seen)
    command(layout, p, work, s, seen)


def step(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    if not s.started:
        begin(layout, p, work, s, u)  # again, for hosts that pass no values while they initialize
        s.started, s.last_w2 = True, 0.0
    seen = work.seen
    observe(layout, p, work, s, u)
    wanted = choice.choose(layout, p, work, s, seen)
    advance.advance(layout, p, work, s, seen, wanted)
    lockup.advance(layout, p, work, s, seen)
    hybrid.advance(layout, p, work, s, seen)
    command(layout, p, work, s, seen)


def command(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    """Collect the demands, and then turn them into the outputs."""
    for k in range(len(layout.elements)):
        work.demands[k] = demands.of_element(layout, p, work, s, seen, k)
    source_demand = demands.of_source(layout, p, work, s, seen)

    actuators.command(layout, p, work, s)
    source.command(layout, p, work, s, seen, source_demand)
    hybrid.command(layout, p, work, s, seen)
    # From the ratio, a motor can damp the shuffle, and can tell in neutral that it cannot brake.
    reports_ratio = s.phase == IN_GEAR or (s.phase == LAUNCH and not work.has_engine)
    s.gear_ratio = work.ratios[target(layout, s)] if reports_ratio else 0.0
