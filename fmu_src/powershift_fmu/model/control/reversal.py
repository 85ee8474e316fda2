"""A change of direction, and REVERSING: the direction clutch slips behind a converter.

Without a converter, a reversal is a launch against the motion. With one, a clutch that just closed
would turn the turbine backwards, and stop the machine with several times the engine's torque. So
it slips, with the torque that the turbine gives at a chosen share of the engine's speed. The
turbine then settles at that share by itself, and the pedal sets the torque as it does in gear.
"""

from .interruption_cost import has_a_plain_dog_to_mesh
from .observation import MATCHED, Observation
from .observe import turbine_torque
from .questions import demand_in_gear, driven_speed, elapsed, road_load, slip_in, target
from .table import NONE, ShiftTable, has_converter, lowest, rank, share
from .transitions import Answer
from .variables import Parameters, State
from .work import Demand, SourceDemand, Work

FIRST_SPEED_RATIO = 0.8  # of the converter; there it passes on about the engine's torque
LONGEST_REVERSAL = 4.0  # s in which that ratio falls to a stall, so that the clutch must lock
HARDEST_REVERSAL = 3.0  # m/s2
IDLING_BELOW = 1.25  # times the idle speed


def is_modulated(layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int) -> bool:
    """Behind an engine's converter, the clutch slips against the motion, or to pull away."""
    is_suited = has_converter(layout) and work.has_engine and not len(layout.hybrid.motors)
    is_slow = work.ratios[g] * seen.output_speed < p.idle_speed
    is_loaded = rolls_against(work, seen, g) or (is_slow and pulls(p, seen))
    return is_suited and is_loaded and layout.gears[g].launcher != NONE


def pulls(p: Parameters, seen: Observation) -> bool:
    return seen.on_throttle or seen.engine_speed > IDLING_BELOW * p.idle_speed


def rolls_against(work: Work, seen: Observation, g: int) -> bool:
    return not seen.is_standing and driven_speed(work, seen, g) < 0.0


def must_stop_first(layout: ShiftTable, seen: Observation, g: int, h: int) -> bool:
    """A plain dog that came out while the car still rolls would not go in again at a standstill."""
    is_rolling = not seen.is_standing and layout.gears[g].launcher != NONE
    return is_rolling and has_a_plain_dog_to_mesh(layout, g, h)


def is_too_fast(p: Parameters, work: Work, seen: Observation, h: int) -> bool:
    """A controller that does not know the car cannot tell its road speed."""
    road_speed = abs(seen.rolling_speed) / p.radians_per_metre
    return p.car_inertia > 0.0 and rolls_against(work, seen, h) and road_speed > p.reversing_speed


def next_gear(layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int) -> int:
    """Return the gear of the selector's direction, or g while the open drive must wait for that.

    Behind a converter it keeps its range, so that only the direction clutches change.
    """
    h = lowest(layout, seen.direction)
    if must_stop_first(layout, seen, g, h) or is_too_fast(p, work, seen, h):
        return g
    for _ in range(rank(layout, g) - 1 if is_modulated(layout, p, work, seen, h) else 0):
        if layout.gears[h].higher != NONE:
            h = layout.gears[h].higher
    return h


def answer(layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation) -> Answer:
    g = target(layout, s)
    if slip_in(work, seen, g) < MATCHED:
        return Answer.SPEEDS_MATCH
    has_stopped = not (pulls(p, seen) or rolls_against(work, seen, g))
    if has_stopped or elapsed(s) >= LONGEST_REVERSAL:
        return Answer.CONVERTER_TAKES_OVER
    return Answer.CONTINUE


def demand(
    layout: ShiftTable, p: Parameters, work: Work, s: State, seen: Observation, k: int
) -> Demand:
    g = target(layout, s)
    if k != layout.gears[g].launcher:
        return demand_in_gear(layout, p, g, k)
    late = s.timer / LONGEST_REVERSAL
    speed_ratio = FIRST_SPEED_RATIO * (1.0 - late * late)
    torque = turbine_torque(layout, seen.engine_speed, speed_ratio * seen.engine_speed)
    if p.car_inertia:
        hardest = HARDEST_REVERSAL * p.radians_per_metre * p.car_inertia
        torque = min(torque, (hardest + road_load(work, seen, g)) / abs(work.ratios[g]))
    applied = min(s.timer / s.plan.handover_time, 1.0)
    return Demand(applied * torque * share(layout, g, k), True)


def source_demand() -> SourceDemand:
    return SourceDemand(trim=0.0, takes_torque=True, is_ramped=False)
