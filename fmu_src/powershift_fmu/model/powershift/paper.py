"""The discrete step of Morselli, Tebaldi and Zanasi (arXiv 2604.09179), in their symbols.

docs/model.md derives the clutch logic and lists the misprints that are corrected here.
"""

from dataclasses import dataclass
from typing import Annotated

from ..kit.arithmetic import ROUND_OFF, clamp

Solution = Annotated[
    tuple[float, float, float, float, bool, bool], "Solution w1 w2 Mca Mcb locked_a locked_b"
]


@dataclass(frozen=True, slots=True)
class Constants:
    """What stays the same from step to step."""

    Ra: float
    Rb: float
    J1_Ts: float  # J1 / Ts
    J2_Ts: float
    Js1: float  # Ts / J1
    Js2: float
    over_R: float  # 1 / (Ra - Rb); a step has no division
    over_JR11: float  # the slips at the end of the step are N - JR Mc
    JR12: float
    over_JR22: float
    Js_a: float  # Ts / J of both shafts together in first gear, at the output
    Js_b: float


def constants(J1: float, J2: float, Ra: float, Rb: float, Ts: float) -> Constants:
    Js1 = Ts / J1
    Js2 = Ts / J2
    JR11 = Js1 + Ra * Ra * Js2
    JR12 = Js1 + Ra * Rb * Js2
    JR22 = Js1 + Rb * Rb * Js2
    return Constants(
        Ra=Ra, Rb=Rb, J1_Ts=J1 / Ts, J2_Ts=J2 / Ts, Js1=Js1, Js2=Js2, over_R=1.0 / (Ra - Rb),
        over_JR11=1.0 / JR11, JR12=JR12, over_JR22=1.0 / JR22,
        Js_a=Ts / (J2 + Ra * Ra * J1), Js_b=Ts / (J2 + Rb * Rb * J1),
    )  # fmt: skip


def paper_step(
    c: Constants, w1: float, w2: float, M1: float, M2: float, Kca: float, Kcb: float
) -> Solution:
    """Take one backward-Euler step with ideal clutches. Kca and Kcb are at least zero."""
    Ra, Rb = c.Ra, c.Rb
    # A demand that equals the capacity must hold, whichever way its last bits were rounded.
    round_off = ROUND_OFF * (abs(M1) + abs(M2) + (Kca if Kca < Kcb else Kcb))

    # Full lock, Mc = -inv(R) (M + J w / Ts): the torques that stop both shafts in this step.
    stop1 = M1 + c.J1_Ts * w1
    stop2 = M2 + c.J2_Ts * w2
    Mca = (Rb * stop1 + stop2) * -c.over_R
    Mcb = (Ra * stop1 + stop2) * c.over_R
    if abs(Mca) <= Kca + round_off and abs(Mcb) <= Kcb + round_off:
        return 0.0, 0.0, clamp(Mca, Kca), clamp(Mcb, Kcb), Kca > 0.0, Kcb > 0.0

    # The slips that the step would end with if both clutches were open.
    slip_a = w1 - Ra * w2
    slip_b = w1 - Rb * w2
    N1 = slip_a + (c.Js1 * M1 - Ra * c.Js2 * M2)
    N2 = slip_b + (c.Js1 * M1 - Rb * c.Js2 * M2)

    # Each clutch in turn takes the torque that engages its gear, as far as its capacity goes.
    Mca = clamp(Mca, Kca)
    engage_b = (N2 - c.JR12 * Mca) * c.over_JR22
    Mcb = clamp(engage_b, Kcb)
    engage_a = (N1 - c.JR12 * Mcb) * c.over_JR11
    Mca = clamp(engage_a, Kca)

    # A clutch that got its torque is locked: the shafts share their momentum, with no slip at all.
    if Kca > 0.0 and abs(engage_a) <= Kca + round_off:
        w2 += c.Js_a * (Ra * (M1 - Mcb + c.J1_Ts * slip_a) + (M2 + Rb * Mcb))
        return Ra * w2, w2, Mca, Mcb, True, False
    if Kcb > 0.0 and abs(engage_b) <= Kcb + round_off:
        w2 += c.Js_b * (Rb * (M1 - Mca + c.J1_Ts * slip_b) + (M2 + Ra * Mca))
        return Rb * w2, w2, Mca, Mcb, False, True
    w1 += c.Js1 * (M1 - Mca - Mcb)
    w2 += c.Js2 * (M2 + Ra * Mca + Rb * Mcb)
    return w1, w2, Mca, Mcb, False, False
