"""Where a car with further motors joins the layers."""

from . import disconnect, parallel, sharing, split
from .hybrid_variables import OFF, RUNNING
from .observation import Observation
from .table import NONE, ShiftTable
from .variables import Parameters, State
from .work import Work

POWER_TIME = 0.4  # s; the time constant of the engine's power demand
LONG_AGO = 1e6  # s


def begin(s: State) -> None:
    for engine in s.engines:
        engine.engine_state, engine.engine_timer, engine.wanted_power = OFF, LONG_AGO, 0.0


def advance(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    """The only writer of the engine's state, and of the wanted power, speed and torque."""
    for engine in s.engines:
        driving = sharing.driving(layout, p, work, seen)
        power = driving * seen.output_speed + sharing.charging(p, seen)
        engine.wanted_power += (power - engine.wanted_power) * work.Ts / (work.Ts + POWER_TIME)
        engine.engine_timer += work.Ts
        state = next_state(layout, p, work, s, seen)
        if state != engine.engine_state:
            engine.engine_state, engine.engine_timer = state, 0.0
        if layout.hybrid.is_split:
            engine.wanted_speed += work.Ts * split.planned_acceleration(layout, p, engine, seen)
            engine.settled_brake = split.settled_brake(work, s, seen)
            engine.wanted_torque = split.eased_torque(layout, p, work, s, seen, driving)
        else:
            engine.joined_share = parallel.joined_share(layout, work, s)


def next_state(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> int:
    if layout.hybrid.is_split:
        return split.next_state(layout, p, s.engines[0], seen)
    if layout.hybrid.disconnect != NONE:
        return disconnect.next_state(layout, p, work, s, seen)
    return RUNNING


def command(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> None:
    """Share the torque among the engine and the motors."""
    if layout.hybrid.is_split:
        split.command(layout, p, work, s, seen)
    elif len(layout.hybrid.motors):
        parallel.command(layout, p, work, s, seen)
