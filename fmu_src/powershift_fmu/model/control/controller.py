"""The controller's step, layer by layer:

inputs -> observe -> choose a gear -> advance the phase -> its demands -> actuators -> outputs
"""

from math import copysign

from ..kit.declaration import require_below
from . import (
    actuators,
    advance,
    calibration,
    choice,
    demands,
    hybrid,
    lockup,
    observe,
    schedule,
    source,
    swap,
    variator,
)
from .inputs import Inputs
from .observation import Observation
from .questions import target
from .table import ShiftTable
from .variables import IN_GEAR, LAUNCH, Parameters, State
from .work import SourceDemand, Work


def check(layout: ShiftTable, p: Parameters, _work: Work) -> None:
    up_light, up_full = p.upshift_no_pedal, p.upshift_full_pedal
    down_light, down_full = p.downshift_no_pedal, p.downshift_full_pedal
    require_below("Rb", p.Rb, "Ra", p.Ra)
    require_below("idle_speed", p.idle_speed, "launch_speed", p.launch_speed)
    require_below("launch_speed", p.launch_speed, "rev_limit", p.rev_limit)
    require_below("downshift_no_pedal", down_light, "upshift_no_pedal", up_light)
    require_below("upshift_no_pedal", up_light, "upshift_full_pedal", up_full)
    require_below("downshift_no_pedal", down_light, "downshift_full_pedal", down_full)
    require_below("downshift_full_pedal", down_full, "upshift_full_pedal", up_full)
    calibration.check(layout, p)
    variator.check(p)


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
    seen = work.seen
    observe.begin(s)
    actuators.begin(s)
    source.begin(s)
    hybrid.begin(s)
    observe.observe(layout, p, work, s, u)
    advance.begin(layout, p, work, s, seen, choice.initial_gear(layout, p, work, s, seen))
    lockup.advance(layout, p, work, s, seen)
    hybrid.advance(layout, p, work, s, seen)
    command(layout, p, work, s, seen)


def step(layout: ShiftTable, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    if not s.started:
        begin(layout, p, work, s, u)  # again, for hosts that pass no values while they initialize
        s.started = True
    seen = work.seen
    observe.observe(layout, p, work, s, u)
    wanted = choice.choose(layout, p, work, s, seen)
    advance.advance(layout, p, work, s, seen, wanted)
    swap.advance(layout, p, work, s, seen)
    lockup.advance(layout, p, work, s, seen)
    hybrid.advance(layout, p, work, s, seen)
    command(layout, p, work, s, seen)


def command(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    """Collect the demands, and then turn them into the outputs."""
    for k in range(len(layout.elements)):
        work.demands[k] = demands.of_element(layout, p, work, s, seen, k)
    source_demand = demands.of_source(layout, p, work, s, seen)
    if len(p.variators):
        ratio_demand = variator.demand(layout, p, work, s, seen)
        source_demand = SourceDemand(
            source_demand.trim + ratio_demand.trim,
            source_demand.takes_torque,
            source_demand.is_ramped,
        )
        variator.command(layout, p, work, s, ratio_demand)

    actuators.command(layout, p, work, s)
    source.command(layout, p, work, s, seen, source_demand)
    hybrid.command(layout, p, work, s, seen)
    # From the ratio, a motor can damp the shuffle, and can tell in neutral that it cannot brake.
    reports_ratio = s.phase == IN_GEAR or (s.phase == LAUNCH and not work.has_engine)
    reports_ratio = reports_ratio and not layout.stepless.has_neutral
    s.gear_ratio = work.ratios[target(layout, s)] if reports_ratio else 0.0
