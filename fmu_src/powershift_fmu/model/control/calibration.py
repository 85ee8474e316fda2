"""What the user's tables give for a shift, at the load that it is about to carry."""

from ..kit.arithmetic import between, clamp
from ..kit.errors import PowershiftError
from . import sharing
from .observation import Observation
from .plan_variables import DERIVED, ShiftPoint
from .table import Calibration, ShiftTable
from .variables import Parameters
from .work import Work


def check(layout: ShiftTable, p: Parameters) -> None:
    for shift in layout.calibrations:
        for n in range(shift.first + 1, shift.first + shift.points):
            below, above = p.shift_points[n - 1].torque, p.shift_points[n].torque
            if above <= below:
                raise PowershiftError(
                    f"a shift's torques must rise, but {above!r} follows {below!r}"
                )


def given_for(
    layout: ShiftTable, p: Parameters, work: Work, seen: Observation, old: int, new: int
) -> ShiftPoint:
    for shift in layout.calibrations:
        if shift.old == old and shift.new == new:
            return look_up(p, shift, coming_load(layout, p, work, seen, old))
    return ShiftPoint(0.0, DERIVED, DERIVED, DERIVED, DERIVED, DERIVED)


def look_up(p: Parameters, shift: Calibration, load: float) -> ShiftPoint:
    """Linear between the points, and level beyond them."""
    low, high, share = shift.first, shift.first, 0.0
    for n in range(shift.first + 1, shift.first + shift.points):
        below, above = p.shift_points[n - 1].torque, p.shift_points[n].torque
        if load > below:
            low, high, share = n - 1, n, min((load - below) / (above - below), 1.0)
    a, b = p.shift_points[low], p.shift_points[high]
    return ShiftPoint(
        load,
        mixed(a.torque_phase_time, b.torque_phase_time, share),
        mixed(a.inertia_phase_time, b.inertia_phase_time, share),
        mixed(a.trim_share, b.trim_share, share),
        mixed(a.fill_pressure, b.fill_pressure, share),
        mixed(a.fill_time, b.fill_time, share),
    )


def mixed(low: float, high: float, share: float) -> float:
    return DERIVED if min(low, high) < 0.0 else between(low, high, share)


def coming_load(layout: ShiftTable, p: Parameters, work: Work, seen: Observation, g: int) -> float:
    """Return the input's torque in gear g, once the source has followed the pedal."""
    if len(layout.hybrid.motors):
        asked = sharing.driving(layout, p, work, seen) / work.ratios[g]
        return abs(asked) if seen.on_throttle else min(seen.input_torque, 0.0)
    if not work.has_engine:
        return seen.throttle * seen.most_torque if seen.on_throttle else min(seen.input_torque, 0.0)
    change = between(-p.source_drag, seen.most_torque, seen.throttle) - seen.source_torque
    # The drag is known only roughly, so a small change says nothing.
    return seen.input_torque + change - clamp(change, 0.5 * p.source_drag)
