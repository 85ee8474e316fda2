"""The fourth layer. Each element, and the source, gets one demand from whoever is in charge."""

from . import disconnect, interruption, launch, lockup, reversal, swap
from .observation import Observation
from .questions import demand_in_gear, target
from .table import ShiftTable
from .variables import IN_GEAR, LAUNCH, NEUTRAL, REVERSING, UNLOADING, Parameters, State
from .work import Demand, SourceDemand, Work


def of_element(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, k: int
) -> Demand:
    if k == layout.converter.lockup:
        return lockup.demand(layout, p, work, s, seen, k)
    if k == layout.hybrid.disconnect:
        return disconnect.demand(layout, p, work, s, seen, k)
    if s.phase == IN_GEAR:
        return demand_in_gear(layout, p, target(layout, s), k)
    if s.phase == LAUNCH:
        return launch.demand(layout, p, work, s, seen, k)
    if s.phase == UNLOADING:
        return interruption.unloading_demand(layout, p, s, seen, k)
    if s.phase == NEUTRAL:
        return interruption.neutral_demand(layout, p, s, seen, k)
    if s.phase == REVERSING:
        return reversal.demand(layout, p, work, s, seen, k)
    return swap.demand(layout, p, work, s, seen, k)


def of_source(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation
) -> SourceDemand:
    if s.phase == IN_GEAR:
        return SourceDemand(trim=0.0, takes_torque=True, is_ramped=True)
    if s.phase == LAUNCH:
        return launch.source_demand(layout, p, work, s, seen)
    if s.phase == UNLOADING:
        return interruption.unloading_source_demand(p, work, s, seen)
    if s.phase == NEUTRAL:
        return interruption.neutral_source_demand(layout, p, work, s, seen)
    if s.phase == REVERSING:
        return reversal.source_demand()
    return swap.source_demand(layout, p, work, s, seen)
