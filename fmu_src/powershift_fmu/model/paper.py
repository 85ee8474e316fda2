"""The discrete step of Morselli, Tebaldi and Zanasi (arXiv 2604.09179), in their symbols.

docs/model.md derives the clutch logic and lists the misprints that are corrected here.
"""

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
    # Full lock, Mc = -inv(R) (M + J w / Ts): the torques that stop both shafts in this step.
    stop1 = M1 + J1 / Ts * w1
    stop2 = M2 + J2 / Ts * w2
    Mca = (Rb * stop1 + stop2) / (Rb - Ra)
    Mcb = (Ra * stop1 + stop2) / (Ra - Rb)
    holds_a = abs(Mca) <= Kca
    holds_b = abs(Mcb) <= Kcb
    if holds_a and holds_b:
        return 0.0, 0.0, Mca, Mcb, Kca > 0.0, Kcb > 0.0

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

    # The torque that a clutch lacks becomes slip. It is locked if that makes no difference to w1.
    locked_a = Kca > 0.0 and w1 + JR11 * (engage_a - Mca) == w1
    locked_b = Kcb > 0.0 and w1 + JR22 * (engage_b - Mcb) == w1

    # Round-off would make a locked clutch drift, and a slip against the torque would make one at
    # its limit chatter. Take such a slip out, keeping the momentum; if both have one, all is still.
    if locked_a or Mca * (w1 - Ra * w2) < 0.0:
        w2 += Ra * Js2 / JR11 * (w1 - Ra * w2)
        w1 = Ra * w2
    elif locked_b or Mcb * (w1 - Rb * w2) < 0.0:
        w2 += Rb * Js2 / JR22 * (w1 - Rb * w2)
        w1 = Rb * w2
    if (locked_a and locked_b) or Mca * (w1 - Ra * w2) < 0.0 or Mcb * (w1 - Rb * w2) < 0.0:
        return 0.0, 0.0, Mca, Mcb, holds_a, holds_b
    return w1, w2, Mca, Mcb, locked_a, locked_b
