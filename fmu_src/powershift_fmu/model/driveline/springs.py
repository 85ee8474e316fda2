"""Springs with damping and backlash. Each has two rows: its forward and its backward flank."""

from math import copysign, inf

from . import mode
from .layout import Layout
from .variables import Parameters, Spring, State
from .work import Work


def compression(spring: Spring, twist: float) -> float:
    return copysign(max(abs(twist) - 0.5 * spring.backlash, 0.0), twist)


def stored_energy(spring: Spring, twist: float) -> float:
    return 0.5 * spring.stiffness * compression(spring, twist) * compression(spring, twist)


def set_rows(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    """The mode at the start of the step must be known."""
    for k, link in enumerate(layout.springs):
        spring, twist = p.springs[k], s.springs[k].twist
        speed = work.speed[link.a] - work.speed[link.b]
        # The trapezoidal rule keeps a slow swing, but rings where the step cannot resolve it.
        # There, backward Euler makes the spring act as rigid.
        x = (spring.stiffness * work.Ts + spring.damping) * mode.mobility(work, link)
        weight = 1.0 - 0.5 / (1.0 + x * x)
        work.end_weights[k] = weight

        for flank in range(2):
            side = 1.0 if flank == 0 else -1.0
            depth = side * twist - 0.5 * spring.backlash
            push, resistance = flank_law(spring, depth, side * speed, weight, work.Ts)
            element = work.compliant[2 * k + flank]
            element.bias = side * push + resistance * (1.0 - weight) * speed
            element.conductance = resistance * weight

            row = work.rows[len(layout.rigid) + 2 * k + flank]
            row.torque = 0.0
            if spring.backlash > 0.0:  # a flank only pushes
                row.low, row.high = min(side * inf, 0.0), max(side * inf, 0.0)
                row.held = depth > 0.0
            elif flank == 0:
                row.low, row.high, row.held = -inf, inf, True


def flank_law(
    spring: Spring, depth: float, speed: float, weight: float, Ts: float
) -> tuple[float, float]:
    """Return the flank's torque as a constant, and a factor on the step's rate of twist."""
    c, damping = spring.stiffness, spring.damping
    if spring.backlash > 0.0:
        # The damper never gives more than the spring, so the torque does not jump on impact.
        if depth <= 0.0:
            # Only the depth at the end counts, and with at least the spring's whole weight. With
            # less, an impact could store more energy than it takes.
            touching = max(1.0 + depth / (Ts * speed), 0.0) if Ts * speed > 0.0 else 1.0
            elastic = c * weight * touching
            per_depth = max(elastic + min(elastic, damping / Ts), c * weight)
            return per_depth * depth, per_depth * Ts
        spare, rise = damping * speed - c * depth, c * Ts * speed
        if spare > 0.0 and rise > 0.0:  # the spring is the lesser one for a share of the step
            share = min(spare / rise, 1.0)
            damping = max(damping - share * (spare - 0.5 * share * rise) / speed, 0.0)
    return c * depth, c * weight * Ts + damping


def record(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    for k, link in enumerate(layout.springs):
        state, weight, first = s.springs[k], work.end_weights[k], len(layout.rigid) + 2 * k
        before = work.speed[link.a] - work.speed[link.b]
        after = work.end[link.a] - work.end[link.b]
        torque = work.rows[first].torque + work.rows[first + 1].torque
        twist = state.twist + work.Ts * (weight * after + (1.0 - weight) * before)
        gained = stored_energy(p.springs[k], twist) - stored_energy(p.springs[k], state.twist)
        state.loss += torque * work.Ts * 0.5 * (before + after) - gained
        state.torque += work.share * torque
        state.twist = twist
