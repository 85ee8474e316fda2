"""A pressure controller for the eight-speed; see docs/your-controller.md."""

from typing import Annotated

from powershift_fmu import Input, Output, Parameter, interpolate

IN_GEAR, HANDOVER, MATCHING, FILL = 1, 2, 3, 5  # as ShiftController numbers its phases
KISS, GAIN = 1.2e5, 1.5e-3  # Pa, N.m/Pa
PEDAL, UPSHIFT, DOWNSHIFT = (0.2, 1.0), (220.0, 580.0), (170.0, 400.0)  # the turbine's rad/s

# From `powershift inspect eight-speed`: each gear's ratio, and the torque of A to E for 1 N.m.
RATIOS = (0.0, 4.6957, 3.1304, 2.1039, 1.6667, 1.2845, 1.0, 0.8392, 0.6667)
SHARES = (
    (0.0, 0.0, 0.0, 0.0, 0.0),
    (1.232, 2.464, 1.0, 0.0, 0.0),
    (0.488, 1.643, 0.0, 0.0, 0.667),
    (0.0, 1.104, 0.656, 0.0, 1.104),
    (0.0, 0.667, 0.0, 0.396, 0.515),
    (0.0, 0.285, 0.573, 0.742, 0.0),
    (0.0, 0.0, 1.0, 1.0, 0.383),
    (0.161, 0.0, 0.517, 0.839, 0.0),
    (0.333, 0.0, 0.0, 0.667, 0.411),
)


class Shifter:
    """Fills the oncoming piston, hands the torque over to it, and lets it match the speeds."""

    fill_time: Annotated[float, Parameter("s", "Length of the fill pulse", min=0)] = 0.2
    fill_pressure: Annotated[float, Parameter("Pa", "Height of the fill pulse", min=0)] = 3e5
    handover_time: Annotated[float, Parameter("s", "Of the torque phase", above=0)] = 0.1
    excess: Annotated[float, Parameter("N.m", "At the turbine, to match speeds", above=0)] = 40.0

    throttle: Annotated[float, Input("1")] = 0.0
    w2: Annotated[float, Input("rad/s")] = 0.0
    turbine: Annotated[float, Input("rad/s", name="turbine.speed")] = 0.0
    torque: Annotated[float, Input("N.m", name="converter.turbine_torque")] = 0.0

    a: Annotated[float, Output("Pa", name="A.pressure")] = 0.0
    b: Annotated[float, Output("Pa", name="B.pressure")] = 0.0
    c: Annotated[float, Output("Pa", name="C.pressure")] = 0.0
    d: Annotated[float, Output("Pa", name="D.pressure")] = 0.0
    e: Annotated[float, Output("Pa", name="E.pressure")] = 0.0
    target_gear: Annotated[int, Output()] = 1  # it starts from rest
    phase: Annotated[int, Output()] = IN_GEAR

    old_gear, timer = 1, 0.0

    def step(self, Ts):
        self.timer += Ts
        phase = self.next_phase()
        if phase != self.phase:
            self.phase, self.timer = phase, 0.0
        self.a, self.b, self.c, self.d, self.e = [self.pressure(k) for k in range(5)]

    def next_phase(self):
        if self.phase == FILL:
            return HANDOVER if self.timer >= self.fill_time else FILL
        if self.phase == HANDOVER:
            return MATCHING if self.timer >= self.handover_time else HANDOVER
        if self.phase == MATCHING:
            slip = self.turbine - RATIOS[self.target_gear] * self.w2
            return IN_GEAR if abs(slip) < 0.1 else MATCHING
        self.old_gear = self.target_gear
        if self.timer > 0.5:  # the last piston has emptied
            self.target_gear = self.best_gear(self.old_gear)
        return IN_GEAR if self.target_gear == self.old_gear else FILL

    def best_gear(self, gear):
        if gear < 8 and RATIOS[gear] * self.w2 > interpolate(self.throttle, PEDAL, UPSHIFT):
            return gear + 1
        if gear > 1 and RATIOS[gear - 1] * self.w2 < interpolate(self.throttle, PEDAL, DOWNSHIFT):
            return gear - 1
        return gear

    def pressure(self, k):
        old, new, load = SHARES[self.old_gear][k], SHARES[self.target_gear][k], abs(self.torque)
        if (old and new) or (new and self.phase == IN_GEAR) or (old and self.phase == FILL):
            return KISS + max(old, new) * (2 * load + 200) / GAIN  # clamped
        if new and self.phase == FILL:
            return self.fill_pressure
        done = self.timer / self.handover_time if self.phase == HANDOVER else 1.0
        if new:
            return KISS + done * new * (load + self.excess) / GAIN
        return KISS + (1 - done) * old * load / GAIN if old and done < 1 else 0.0
