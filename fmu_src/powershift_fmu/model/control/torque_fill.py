"""An electric car's motor keeps the torque at the wheels steady while the ratio changes."""

from math import copysign

from ..kit.arithmetic import between
from . import full_load
from .observation import Observation
from .questions import OVER_REVS_ABOVE, offgoing_gear, target
from .table import ShiftTable
from .variables import Parameters, State
from .work import Work


def trim(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, carrying: float,
    matched: float,
) -> float:  # fmt: skip
    """`carrying` is the output's torque for 1 N.m now, and `matched` the share of the slip gone."""
    old, new = offgoing_gear(layout, s), target(layout, s)
    if work.has_engine or len(layout.hybrid.motors) or old == new:
        return 0.0
    if not seen.on_throttle:
        return steady_braking(s, seen, carrying)
    wanted = between(pull_in(p, work, seen, old), pull_in(p, work, seen, new), matched)
    pedals = copysign(seen.throttle * seen.most_torque, seen.engine_speed)
    return pedals * (wanted / carrying - 1.0)


def pull_in(p: Parameters, work: Work, seen: Observation, g: int) -> float:
    """Return the output's torque in gear g at this pedal, for each N.m that the pedal asks now."""
    top = OVER_REVS_ABOVE * OVER_REVS_ABOVE * p.rev_limit  # the curve's last stretch is the limiter
    now = full_load.of_source(p, min(abs(seen.engine_speed), top))
    in_gear = full_load.of_source(p, min(abs(work.ratios[g] * seen.rolling_speed), top))
    return work.ratios[g] * in_gear / now if now else work.ratios[g]


def steady_braking(s: State, seen: Observation, carrying: float) -> float:
    """The brake pedal asks for a power, so a motor that is not yet up to speed brakes too hard."""
    asked, geared = seen.source_torque - s.torque_trim, carrying * seen.output_speed
    return asked * min(abs(seen.input_speed / geared) - 1.0, 0.0) if asked * geared < 0.0 else 0.0
