"""Springs with damping and backlash. Each has two rows: its forward and its backward flank."""

from dataclasses import dataclass
from math import copysign, inf
from typing import Annotated, NamedTuple

from ..kit.clutch import Torque
from ..kit.declaration import Quantity as Q
from .layout import Layout
from .shafts import Loss, Shaft
from .work import Weights, Work, join

MOST_GAIN = 1e-4  # the share of the driveline's energy that a step may create


class Spring(NamedTuple):
    stiffness: Annotated[float, Q("N.m/rad", "Stiffness of the spring", min=0)] = 0.0
    damping: Annotated[float, Q("N.m.s/rad", "Damping across the spring", min=0)] = 0.0
    backlash: Annotated[
        float, Q("rad", "Whole backlash of the spring, with a twist of 0 in its middle", min=0)
    ] = 0.0
    start_twist: Annotated[float, Q("rad", "Initial twist of the spring")] = 0.0


@dataclass(slots=True)
class SpringState:
    torque: Torque = 0.0
    twist: Annotated[
        float,
        Q("rad", "Twist of the spring: the angle by which shaft a leads shaft b", watched=True),
    ] = 0.0
    loss: Loss = 0.0


def compression(spring: Spring, twist: float) -> float:
    return copysign(max(abs(twist) - 0.5 * spring.backlash, 0.0), twist)


def stored_energy(spring: Spring, twist: float) -> float:
    return 0.5 * spring.stiffness * compression(spring, twist) * compression(spring, twist)


def start(p: tuple[Spring, ...], s: list[SpringState]) -> None:
    for k, spring in enumerate(p):
        s[k].twist = spring.start_twist
        s[k].torque = spring.stiffness * compression(spring, spring.start_twist)


def prepare(layout: Layout, work: Work) -> None:
    for k, link in enumerate(layout.springs):
        for flank in range(2):
            join(work, 2 * k + flank, link)


def set_rows(layout: Layout, work: Work, p: tuple[Spring, ...], s: list[SpringState]) -> None:
    for k, link in enumerate(layout.springs):
        spring, weights = p[k], work.weights[k]
        speed = work.speed[link.a] - work.speed[link.b]
        for flank in range(2):
            side = 1.0 if flank == 0 else -1.0
            depth = side * s[k].twist - 0.5 * spring.backlash
            push, elastic, viscous = flank_law(spring, weights, depth, side * speed, work.Ts)
            element = work.compliant[2 * k + flank]
            early = elastic * (1.0 - weights.spring) + viscous * (1.0 - weights.damper)
            element.bias = side * push + early * speed
            element.conductance = elastic * weights.spring + viscous * weights.damper

            row = work.rows[layout.rows.flanks + 2 * k + flank]
            row.torque = 0.0
            if spring.backlash > 0.0:  # a flank only pushes
                row.low, row.high = min(side * inf, 0.0), max(side * inf, 0.0)
                row.held = depth > 0.0
            elif flank == 0:
                row.low, row.high, row.held = -inf, inf, True


def flank_law(
    spring: Spring, weights: Weights, depth: float, speed: float, Ts: float
) -> tuple[float, float, float]:
    """Return the flank's torque as a constant, and the spring's and the damper's for each rad/s."""
    c, weight, damping = spring.stiffness, weights.spring, weights.damping
    if spring.backlash > 0.0:
        # The damper never gives more than the spring, so the torque does not jump on impact.
        if depth <= 0.0:
            # Only the depth at the end counts, and with at least the spring's whole weight. With
            # less, an impact could store more energy than it takes.
            touching = max(1.0 + depth / (Ts * speed), 0.0) if Ts * speed > 0.0 else 1.0
            elastic = c * weight * touching
            per_depth = max(elastic + min(elastic, damping / Ts), c * weight)
            return per_depth * depth, per_depth * Ts, 0.0
        spare, rise = damping * speed - c * depth, c * Ts * speed
        if spare > 0.0 and rise > 0.0:  # the spring is the lesser one for a share of the step
            share = min(spare / rise, 1.0)
            damping = max(damping - share * (spare - 0.5 * share * rise) / speed, 0.0)
    return c * depth, c * weight * Ts, damping


def end_twist(layout: Layout, work: Work, s: list[SpringState], k: int) -> float:
    link, weight = layout.springs[k], work.weights[k].spring
    before = work.speed[link.a] - work.speed[link.b]
    after = work.end[link.a] - work.end[link.b]
    return s[k].twist + work.Ts * (weight * after + (1.0 - weight) * before)


def create_energy(
    layout: Layout,
    work: Work,
    shafts: tuple[Shaft, ...],
    p: tuple[Spring, ...],
    s: list[SpringState],
) -> bool:
    """Return whether the step that was solved would gain energy that no port has given.

    That can happen where a slip ends or reverses within it, or where the weights differ.
    """
    before, after, late_work, early_work = 0.0, 0.0, 0.0, 0.0
    for i, shaft in enumerate(shafts):
        before += 0.5 * work.inertia[i] * work.speed[i] * work.speed[i]
        after += 0.5 * work.inertia[i] * work.end[i] * work.end[i]
        applied = work.Ts * (work.external[i] + shaft.damping * work.speed[i])
        early_work += applied * work.speed[i]
        late_work += applied * work.end[i]
    for k, driven in enumerate(layout.dynamometers):
        row = work.rows[layout.rows.dynamometers + k]
        early_work -= work.Ts * row.torque * (work.speed[driven] if row.stuck else row.target)
        late_work -= work.Ts * row.torque * row.target
    for k, spring in enumerate(p):
        before += stored_energy(spring, s[k].twist)
        after += stored_energy(spring, end_twist(layout, work, s, k))
    work.energy = before + max(early_work, late_work)
    return after - before - max(early_work, late_work) > MOST_GAIN * before


def weigh_alike(work: Work, weight: float) -> None:
    """For this step alone."""
    for weights in work.weights:
        weights.spring, weights.damper = weight, weight
    work.has_weights = False


def record(layout: Layout, work: Work, p: tuple[Spring, ...], s: list[SpringState]) -> None:
    for k, link in enumerate(layout.springs):
        state, first = s[k], layout.rows.flanks + 2 * k
        before = work.speed[link.a] - work.speed[link.b]
        after = work.end[link.a] - work.end[link.b]
        torque = work.rows[first].torque + work.rows[first + 1].torque
        twist = end_twist(layout, work, s, k)
        gained = stored_energy(p[k], twist) - stored_energy(p[k], state.twist)
        state.loss += torque * work.Ts * 0.5 * (before + after) - gained
        state.torque += work.share * torque
        state.twist = twist
