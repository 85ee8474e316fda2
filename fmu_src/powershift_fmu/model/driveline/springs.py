"""Springs with damping and backlash. Each has two rows: its forward and its backward flank."""

from math import copysign, inf

from . import mode
from .layout import Layout
from .variables import Parameters, Spring, State
from .work import Work

RESOLVED = 0.01  # below this x, a spring is not worth a closer look
QUIETING = 0.05  # the share of backward Euler that calms a light shaft between two springs
SUPPORTING = 0.1  # a spring supports another if it is at least this stiff, relatively
ROUNDS = 4


def compression(spring: Spring, twist: float) -> float:
    return copysign(max(abs(twist) - 0.5 * spring.backlash, 0.0), twist)


def stored_energy(spring: Spring, twist: float) -> float:
    return 0.5 * spring.stiffness * compression(spring, twist) * compression(spring, twist)


def impedance(spring: Spring, Ts: float) -> float:
    return spring.stiffness * Ts + spring.damping


def end_weight(layout: Layout, p: Parameters, work: Work, k: int) -> float:
    """Return how much the speed at the end of a step counts for a spring's twist.

    The trapezoidal rule keeps a slow swing, but rings where the step cannot resolve it. There,
    backward Euler makes the spring act as rigid.
    """
    fast = impedance(p.springs[k], work.Ts) * mode.mobility(work, layout.springs[k])
    slow = fast
    if fast > RESOLVED:
        share = supported_share(layout, p, work, k, fast)
        slow = share * fast
    euler = max(1.0 - 1.0 / (1.0 + slow * slow), QUIETING * (1.0 - 1.0 / (1.0 + fast * fast)))
    return 0.5 + 0.5 * euler


def supported_share(layout: Layout, p: Parameters, work: Work, k: int, x: float) -> float:
    """Return the share of a spring's mobility that is left when the other stiff ones are rigid.

    A half shaft meets only a side gear by itself, but shuffles with the whole gearbox.
    """
    slips, whole = work.unit, mode.mobility(work, layout.springs[k])
    for j, motion in enumerate(work.motions):
        slips[j] = mode.slip_in(motion.shape, layout.springs[k])
    left = whole
    for _ in range(ROUNDS):
        for other, link in enumerate(layout.springs):
            yielding = mode.mobility(work, link)
            if other == k or impedance(p.springs[other], work.Ts) * yielding < SUPPORTING * x:
                continue
            shared = 0.0
            for j, motion in enumerate(work.motions):
                if motion.row == mode.FREE:
                    shared += slips[j] * mode.slip_in(motion.shape, link) * motion.mobility
            rest = left - shared * shared / yielding
            if rest > mode.CANCELLED * whole:  # else the two are in parallel
                left = rest
                for j, motion in enumerate(work.motions):
                    slips[j] -= shared / yielding * mode.slip_in(motion.shape, link)
    return left / whole


def set_rows(layout: Layout, p: Parameters, work: Work, s: State) -> None:
    """The mode at the start of the step must be known."""
    if not work.has_weights:
        for k in range(len(layout.springs)):
            work.end_weights[k] = end_weight(layout, p, work, k)
        work.has_weights = True
    for k, link in enumerate(layout.springs):
        spring, twist = p.springs[k], s.springs[k].twist
        speed = work.speed[link.a] - work.speed[link.b]
        weight = work.end_weights[k]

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
