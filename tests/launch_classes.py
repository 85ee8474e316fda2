"""Controller classes that the tests drive."""

from collections import deque
from typing import Annotated

from powershift_fmu import Input, Output, Parameter


class Launch:
    """Closes clutch a as the engine speeds up."""

    gain: Annotated[float, Parameter("N.m.s/rad", min=0)] = 1.0
    slowest: Annotated[float, Parameter("rad/s")] = 110.0
    fails_after: Annotated[float, Parameter("s")] = 1e9
    w1: Annotated[float, Input("rad/s")] = 0.0
    command: Annotated[float, Output("N.m", name="Kca")] = 0.0
    timer = 0.0

    def step(self, Ts):
        self.timer += Ts
        if self.timer > self.fails_after:
            raise ValueError("too late")
        self.command = self.gain * max(self.w1 - self.slowest, 0.0)


class Delayed(Launch):
    def __init__(self):
        self.line = deque([0.0] * 3)

    def step(self, Ts):
        super().step(Ts)
        self.line.append(self.command)
        self.command = self.line.popleft()


class Endless(Launch):
    def step(self, Ts):
        while self.w1 > 120.0:
            self.timer += Ts
