"""The paper's continuous-time equations (section II-B), one mode at a time.

To be a cross-check, this shares no torque solver with the discrete model: it works with
accelerations and one equivalent inertia, and finds a mode by trying them all.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from ..model.powershift.variables import GearboxParameters

Mode = tuple[int, ...]  # for clutches a and b: the sign of the slip, or STUCK
STUCK = 0

# A mode ends only once it is violated by this much, relatively, or it could end at its start.
MARGIN = 1e-10


@dataclass(frozen=True)
class Mechanics:
    p: GearboxParameters

    @property
    def ratios(self) -> tuple[float, float]:
        return self.p.Ra, self.p.Rb

    def slip(self, clutch: int, w: Sequence[float]) -> float:
        return w[0] - self.ratios[clutch] * w[1]

    def dynamics(self, mode: Mode, u: Sequence[float]) -> tuple[list[float], list[float]]:
        """Return the shafts' accelerations and the clutches' torques."""
        J1, J2, R, (M1, M2, *K) = self.p.J1, self.p.J2, self.ratios, u
        Mc = [mode[0] * max(K[0], 0.0), mode[1] * max(K[1], 0.0)]
        if mode == (STUCK, STUCK):
            Mcb = (R[0] * M1 + M2) / (R[0] - R[1])
            return [0.0, 0.0], [M1 - Mcb, Mcb]
        net1, net2 = M1 - Mc[0] - Mc[1], M2 + R[0] * Mc[0] + R[1] * Mc[1]
        if STUCK not in mode:
            return [net1 / J1, net2 / J2], Mc
        stuck = mode.index(STUCK)
        dw2 = (net2 + R[stuck] * net1) / (J2 + R[stuck] ** 2 * J1)
        Mc[stuck] = net1 - J1 * R[stuck] * dw2
        return [R[stuck] * dw2, dw2], Mc

    def spare_torque(self, clutch: int, mode: Mode, u: Sequence[float], margin: float) -> float:
        """Return what a stuck clutch could carry on top; it breaks away when that is negative."""
        torque = self.dynamics(mode, u)[1][clutch]
        scale = 1.0 + abs(u[0]) + abs(u[1]) + abs(torque)
        return max(u[2 + clutch], 0.0) - abs(torque) + margin * scale

    def slip_left(self, clutch: int, mode: Mode, w: Sequence[float]) -> float:
        """Return a sliding clutch's slip in its direction; negative once it has passed zero."""
        return mode[clutch] * self.slip(clutch, w) + MARGIN * (1.0 + abs(w[0]))

    def slip_growth(self, clutch: int, mode: Mode, u: Sequence[float]) -> float:
        return mode[clutch] * self.slip(clutch, self.dynamics(mode, u)[0])

    def choose(
        self, w: Sequence[float], u: Sequence[float], ended: Mode
    ) -> tuple[Mode, list[float]]:
        """Return the mode that follows `ended`, and the speeds with zero slips made exact."""
        # A slip that changes very fast can be well past zero when its crossing is found.
        zero = [
            abs(self.slip(c, w)) <= 4 * MARGIN * (1.0 + abs(w[0])) or ended[c] * self.slip(c, w) < 0
            for c in (0, 1)
        ]
        if all(zero):
            w = [0.0, 0.0]
        elif any(zero):
            R, J1, J2 = self.ratios[zero.index(True)], self.p.J1, self.p.J2
            w2 = (R * J1 * w[0] + J2 * w[1]) / (J2 + R * R * J1)
            w = [R * w2, w2]

        def violation(mode: Mode) -> float:
            return max(
                -self.spare_torque(c, mode, u, MARGIN / 2)
                if mode[c] == STUCK
                else -self.slip_growth(c, mode, u) * zero[c]
                for c in (0, 1)
            )

        options = [
            (STUCK, 1, -1) if zero[c] else (1 if self.slip(c, w) > 0 else -1,) for c in (0, 1)
        ]
        # Of the modes that hold, take the one with the most stuck clutches.
        mode = min(product(*options), key=lambda m: (max(violation(m), 0.0), -m.count(STUCK)))
        return mode, list(w)
