"""Where a car with further motors joins the layers."""

from . import disconnect, parallel, sharing, split
from .hybrid_variables import OFF, RUNNING
from .observation import Observation
from .table import NONE, ShiftTable
from .variables import Parameters, State
from .work import Work


def begin(s: State) -> None:
    for engine in s.engines:
        engine.engine_state, engine.wanted_power = OFF, 0.0
        engine.engine_timer = sharing.MIN_OFF_TIME


def advance(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    """Start and stop the engine."""
    for engine in s.engines:
        sharing.update_power_demand(p, work, engine, seen, sharing.driving(layout, p, work, seen))
        if layout.hybrid.is_split:
            sharing.enter(engine, split.next_state(layout, p, engine, seen))
        elif layout.hybrid.disconnect != NONE:
            sharing.enter(engine, disconnect.next_state(layout, p, work, s, seen))
        else:
            engine.engine_state = RUNNING


def command(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    """Share the torque among the engine and the motors."""
    if layout.hybrid.is_split:
        split.command(layout, p, work, s, seen)
    elif len(layout.hybrid.motors):
        parallel.command(layout, p, work, s, seen)
