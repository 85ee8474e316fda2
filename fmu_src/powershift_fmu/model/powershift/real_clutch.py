"""What a real clutch adds to the paper's: slip-dependent friction, a peak and viscous losses."""

from dataclasses import dataclass

from .paper import Constants, Solution, constants, paper_step
from .variables import GearboxParameters, State


@dataclass(frozen=True, slots=True)
class Equivalent:
    """With implicit drag and damping, the gearbox is an ideal one in the speeds (w1 - r w2, w2).

    docs/real-clutches.md derives it. Without losses r is zero and nothing changes.
    """

    r: float
    ideal: Constants


def equivalent(p: GearboxParameters, Ts: float) -> Equivalent:
    drag_a = Ts * p.drag_a
    drag_b = Ts * p.drag_b
    shaft1 = p.J1 + Ts * p.damping1
    shaft2 = p.J2 + Ts * p.damping2
    J1 = shaft1 + drag_a + drag_b
    r = (drag_a * p.Ra + drag_b * p.Rb) / J1
    Ra = p.Ra - r
    Rb = p.Rb - r
    J2 = shaft2 + shaft1 * r * r + drag_a * Ra * Ra + drag_b * Rb * Rb
    return Equivalent(r, constants(J1, J2, Ra, Rb, Ts))


def friction_step(
    p: GearboxParameters, e: Equivalent, s: State,
    M1: float, M2: float, Kca: float, Kcb: float,
) -> Solution:  # fmt: skip
    """Choose the sliding or the static limit for each clutch, in at most three solves."""
    slide_a = Kca * max(1.0 + p.friction_slope_a * abs(s.slip_a), 0.0)
    slide_b = Kcb * max(1.0 + p.friction_slope_b * abs(s.slip_b), 0.0)
    sliding = viscous_step(p, e, s, M1, M2, slide_a, slide_b)
    w1, w2, _, _, locked_a, locked_b = sliding

    # Static friction gets its chance wherever the slip starts at zero or reaches it in this step.
    hold_a = p.peak_a * Kca
    hold_b = p.peak_b * Kcb
    static_a = hold_a > slide_a and s.slip_a * (w1 - p.Ra * w2) <= 0.0
    static_b = hold_b > slide_b and s.slip_b * (w1 - p.Rb * w2) <= 0.0

    # A pass that does not return breaks at least one clutch away.
    for _ in range(2):
        if (locked_a or not static_a) and (locked_b or not static_b):
            break
        limit_a = hold_a if static_a else slide_a
        limit_b = hold_b if static_b else slide_b
        holding = viscous_step(p, e, s, M1, M2, limit_a, limit_b)
        _, _, _, _, holds_a, holds_b = holding
        if (holds_a or not static_a) and (holds_b or not static_b):
            return holding
        static_a = static_a and holds_a
        static_b = static_b and holds_b
    return sliding


def viscous_step(
    p: GearboxParameters, e: Equivalent, s: State,
    M1: float, M2: float, Kca: float, Kcb: float,
) -> Solution:  # fmt: skip
    """Take the paper's step with implicit drag and damping."""
    Ra, Rb = e.ideal.Ra, e.ideal.Rb
    M1 -= p.damping1 * s.w1
    M2 += e.r * M1 - p.damping2 * s.w2 + Ra * p.drag_a * s.slip_a + Rb * p.drag_b * s.slip_b
    M1 -= p.drag_a * s.slip_a + p.drag_b * s.slip_b

    u = same_slips(s.w1, s.w2, p.Ra, p.Rb, Ra, Rb)
    u, w2, Mca, Mcb, locked_a, locked_b = paper_step(e.ideal, u, s.w2, M1, M2, Kca, Kcb)
    w1 = same_slips(u, w2, Ra, Rb, p.Ra, p.Rb)

    Mca += p.drag_a * (w1 - p.Ra * w2)
    Mcb += p.drag_b * (w1 - p.Rb * w2)
    return w1, w2, Mca, Mcb, locked_a, locked_b


def same_slips(w1: float, w2: float, Ra: float, Rb: float, new_Ra: float, new_Rb: float) -> float:
    """Return the input speed that has the same slips under shifted ratios; zero stays exact."""
    if new_Ra == Ra and new_Rb == Rb:
        return w1
    slip_a = w1 - Ra * w2
    slip_b = w1 - Rb * w2
    return new_Ra * w2 + slip_a if abs(slip_a) < abs(slip_b) else new_Rb * w2 + slip_b
