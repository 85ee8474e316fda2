"""A controller class with each kind of state that can be saved."""

from enum import Enum
from typing import Annotated

from powershift_fmu import Input, Output, Parameter


class Stage(Enum):
    WAITING = 0
    CLOSING = 1


class Ramp:
    """Closes clutch a along a ramp, three steps late."""

    rate: Annotated[float, Parameter("", "Rise of the command in N.m/s", min=0)] = 40.0
    wait: Annotated[int, Parameter("1", "Steps before the ramp")] = 1
    w1: Annotated[float, Input("rad/s")] = 0.0
    command: Annotated[float, Output("N.m", name="Kca")] = 0.0
    is_closing: Annotated[bool, Output("1")] = False
    stage = Stage.WAITING
    steps = 0
    level = 0.0

    def __init__(self):
        self.line = [0.0] * 3

    def step(self, Ts):
        self.steps += 1
        if self.steps > self.wait:
            self.stage = Stage.CLOSING
        self.is_closing = self.stage is Stage.CLOSING
        if self.is_closing:
            self.level += self.rate * Ts
        self.command = self.line[0]
        self.line = self.line[1:] + [self.level]  # noqa: RUF005
