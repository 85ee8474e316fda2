"""The discrete step of Morselli, Tebaldi and Zanasi (arXiv 2604.09179), in their symbols.

docs/model.md derives the clutch logic and lists the misprints that are corrected here.
"""

# Relative. Numbers that are equal on paper, such as 0.3 and 3 * 0.1, may differ by this much.
ROUND_OFF = 1e-14

# w1, w2, Mca, Mcb, locked_a, locked_b
Solution = tuple[float, float, float, float, bool, bool]


def clamp(torque: float, capacity: float) -> float:
    # 0.0 - capacity, so that an open clutch carries 0.0 and not -0.0.
    return capacity if torque > capacity else 0.0 - capacity if torque < -capacity else torque


def paper_step(
    J1: float, J2: float, Ra: float, Rb: float,
    w1: float, w2: float,
    M1: float, M2: float, Kca: float, Kcb: float,
    Ts: float,
) -> Solution:  # fmt: skip
    """Take one backward-Euler step with ideal clutches. Kca and Kcb are at least zero."""
    # A demand that equals the capacity must hold, whichever way its last bits were rounded.
    round_off = ROUND_OFF * (abs(M1) + abs(M2) + (Kca if Kca < Kcb else Kcb))

    # Full lock, Mc = -inv(R) (M + J w / Ts): the torques that stop both shafts in this step.
    stop1 = M1 + J1 / Ts * w1
    stop2 = M2 + J2 / Ts * w2
    Mca = (Rb * stop1 + stop2) / (Rb - Ra)
    Mcb = (Ra * stop1 + stop2) / (Ra - Rb)
    if abs(Mca) <= Kca + round_off and abs(Mcb) <= Kcb + round_off:
        return 0.0, 0.0, clamp(Mca, Kca), clamp(Mcb, Kcb), Kca > 0.0, Kcb > 0.0

    # The slips at the end of the step are N - JR Mc.
    Js1 = Ts / J1
    Js2 = Ts / J2
    JR11 = Js1 + Ra * Ra * Js2
    JR12 = Js1 + Ra * Rb * Js2
    JR22 = Js1 + Rb * Rb * Js2
    N1 = (w1 - Ra * w2) + (Js1 * M1 - Ra * Js2 * M2)
    N2 = (w1 - Rb * w2) + (Js1 * M1 - Rb * Js2 * M2)

    # Each clutch in turn takes the torque that engages its gear, as far as its capacity goes.
    Mca = clamp(Mca, Kca)
    engage_b = (N2 - JR12 * Mca) / JR22
    Mcb = clamp(engage_b, Kcb)
    engage_a = (N1 - JR12 * Mcb) / JR11
    Mca = clamp(engage_a, Kca)

    w1 += Js1 * (M1 - Mca - Mcb)
    w2 += Js2 * (M2 + Ra * Mca + Rb * Mcb)

    # A clutch that got its torque is locked. Make its slip exactly zero, keeping the momentum.
    if Kca > 0.0 and abs(engage_a) <= Kca + round_off:
        w2 += Ra * Js2 / JR11 * (w1 - Ra * w2)
        return Ra * w2, w2, Mca, Mcb, True, False
    if Kcb > 0.0 and abs(engage_b) <= Kcb + round_off:
        w2 += Rb * Js2 / JR22 * (w1 - Rb * w2)
        return Rb * w2, w2, Mca, Mcb, False, True
    return w1, w2, Mca, Mcb, False, False
