"""Controllers as control engineers write them, with no thought of C. Each must compile."""

# ruff: noqa: RUF012
import math
from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto
from typing import Annotated, NamedTuple

import numpy as np
from scipy import signal

from powershift_fmu import Input, Output, Parameter, interpolate


class Ports:
    kp: Annotated[float, Parameter("", min=0)] = 2.0
    ki: Annotated[float, Parameter("", min=0)] = 0.5
    w1: Annotated[float, Input("rad/s")] = 0.0
    w2: Annotated[float, Input("rad/s")] = 0.0
    pedal: Annotated[float, Input("1")] = 0.0
    gear: Annotated[int, Input()] = 1
    torque: Annotated[float, Output("N.m")] = 0.0


# ---- Parts ----


class PID:
    def __init__(self, kp, ki, kd=0, low=-math.inf, high=math.inf):
        self.kp, self.ki, self.kd = kp, ki, kd
        self.low, self.high = low, high
        self.reset()

    def reset(self):
        self._integral = 0
        self._last_error = 0

    def update(self, error, dt):
        self._integral += error * dt
        derivative = (error - self._last_error) / dt
        self._last_error = error
        u = self.kp * error + self.ki * self._integral + self.kd * derivative
        return max(self.low, min(self.high, u))


class LowPass:
    def __init__(self, tau, name="filter", start=None):
        if start is None:
            start = 0.0
        self.tau = tau
        self.name = name
        self.y = start

    def __call__(self, x, dt):
        self.y += (x - self.y) * dt / (self.tau + dt)
        return self.y


class RateLimiter:
    value = 0.0

    def __init__(self, up, down=None):
        self.up = up
        self.down = down

    def __call__(self, x, dt):
        fall = self.up if self.down is None else self.down
        self.value += min(max(x - self.value, -fall * dt), self.up * dt)
        return self.value


class MovingAverage:
    def __init__(self, n):
        self.n = n
        self.window = [0] * self.n

    def clear(self):
        self.window = [0] * self.n

    def add(self, x):
        self.window = self.window[1:] + [x]  # noqa: RUF005
        return sum(self.window) / self.n


class Biquad:
    def __init__(self, b, a):
        self.b, self.a = b, a
        self.z = np.zeros(2)

    def filter(self, x):
        y = self.b[0] * x + self.z[0]
        self.z[0] = self.b[1] * x - self.a[1] * y + self.z[1]
        self.z[1] = self.b[2] * x - self.a[2] * y
        return y


@dataclass
class Integrator:
    gain: float
    limit: float = 100.0
    value: float = 0
    history: list[float] = field(default_factory=lambda: [0.0, 0.0])

    def advance(self, x, dt):
        self.value = float(np.clip(self.value + self.gain * x * dt, -self.limit, self.limit))
        self.history = [self.value, self.history[0]]
        return self.value


@dataclass(frozen=True)
class Gains:
    p: float
    i: float = 0.1


@dataclass(slots=True)
class Timer:
    duration: float
    elapsed: float = 0.0

    @property
    def done(self):
        return self.elapsed >= self.duration


class Cascade:
    def __init__(self, outer, inner):
        self.outer = outer
        self.inner = inner

    def update(self, error, measured, dt):
        return self.inner.update(self.outer.update(error, dt) - measured, dt)


class Valve:
    def __init__(self):
        self.__opening = 0.0

    @property
    def opening(self):
        return self.__opening

    @opening.setter
    def opening(self, value):
        self.__opening = self.__limited(value)

    @staticmethod
    def __limited(value):
        return min(1.0, max(0.0, value))


class LeakyPID(PID):
    def __init__(self, kp, ki, leak):
        super().__init__(kp, ki, high=300)
        self.leak = leak

    def update(self, error, dt):
        self._integral *= 1 - self.leak * dt
        return super().update(error, dt)


class Curve:
    def __init__(self, xs, ys):
        self.xs, self.ys = xs, ys

    def __call__(self, x):
        return np.interp(x, self.xs, self.ys)


class GearData(NamedTuple):
    ratio: float
    upshift: float


@dataclass
class Calibration:
    slip: float = 20.0
    gains: Gains = Gains(1.5, 0.2)


class SlipLoop:
    def __init__(self, calibration):
        self.cal = calibration
        self.sum = 0.0

    def run(self, slip, dt):
        error = slip - self.cal.slip
        self.sum += error * dt
        return self.cal.gains.p * error + self.cal.gains.i * self.sum


class Phase(Enum):
    OPEN = auto()
    FILL = auto()
    SLIP = auto()


class Range(IntEnum):
    LOW = 1
    HIGH = 2


SPEEDS = np.linspace(0, 400, 9)
TORQUES = 300 * np.sin(SPEEDS / 300)
PEDALS = np.array([0.0, 0.5, 1.0])
MAP = np.outer(PEDALS, TORQUES)
B, A = signal.butter(2, 5, fs=100)
SOS = signal.butter(4, 0.1, output="sos")
TAPS = signal.firwin(7, 0.2)
RATIOS = {1: 3.5, 2: 2.1, 3: 1.4, 4: 1}
SETTINGS = {"kp": 3.0, "limits": {"low": -50, "high": 250.0}, "mode": "sport"}
PRESSURES = {Phase.OPEN: 0.0, Phase.FILL: 40.0, Phase.SLIP: 120.0}
SHIFT_TIMES = {(1, 2): 0.4, (2, 3): 0.3, (2, 1): 0.5}
SCHEDULE = {Range.LOW: {"p": 2.0, "i": 1.0}, Range.HIGH: {"p": 0.5, "i": 0.1}}
GEARS = (GearData(3.5, 150), GearData(2.1, 220), GearData(1.4, 1e9))
CALIBRATION = Calibration()
FULL_LOAD = Curve(SPEEDS, TORQUES)


# ---- Controllers ----


class PidFromParameters(Ports):
    def __init__(self):
        self.pid = PID(self.kp, self.ki, low=0, high=400)

    def step(self, Ts):
        self.torque = self.pid.update(self.w1 - self.w2, Ts)


class TwoPids(Ports):
    def __init__(self):
        self.speed = PID(1, 0)
        self.slip = PID(self.kp, self.ki, kd=0.01)

    def step(self, Ts):
        if self.gear == 0:
            self.slip.reset()
        self.speed.kp = 1 + self.pedal
        self.torque = self.speed.update(200 - self.w1, Ts) + self.slip.update(self.w2, Ts)


class FilterInTheClass(Ports):
    smooth = LowPass(0.1)

    def step(self, Ts):
        self.torque = self.kp * self.smooth(self.w1, Ts)


class Pipeline(Ports):
    def __init__(self):
        self.stages = [
            LowPass(0.05 * self.kp, start=self.ki),
            RateLimiter(500.0),
            RateLimiter(900, down=100),
        ]

    def step(self, Ts):
        x = 300 * self.pedal
        for stage in self.stages:
            x = stage(x, Ts)
        self.torque = x


class PidForEachGear(Ports):
    def __init__(self):
        self.pids = [PID(self.kp / (k + 1), self.ki) for k in range(4)]
        for pid in self.pids:
            pid.kd = 0.001

    def step(self, Ts):
        for k, pid in enumerate(self.pids):
            if k != self.gear - 1:
                pid.reset()
        self.torque = self.pids[min(max(self.gear, 1), 4) - 1].update(self.w1 - self.w2, Ts)


class Cascaded(Ports):
    def __init__(self):
        outer = PID(self.kp, self.ki, high=50.0)
        self.loop = Cascade(outer, PID(0.5, 0.1))

    def step(self, Ts):
        self.torque = self.loop.update(self.w1 - 100, self.w2, Ts)
        if self.loop.outer._integral > 20:
            self.loop.outer.reset()


class NewPidAtEachShift(Ports):
    def __init__(self):
        self.pid = PID(self.kp, self.ki)
        self.last_gear = 1

    def step(self, Ts):
        if self.gear != self.last_gear:
            self.pid = PID(self.kp * self.gear, self.ki)
        self.last_gear = self.gear
        self.torque = self.pid.update(self.w1 - self.w2, Ts)


class WithDataclasses(Ports):
    def __init__(self):
        self.gains = Gains(p=self.kp)
        self.integrator = Integrator(self.ki, limit=50)

    def step(self, Ts):
        error = self.w1 - self.w2
        self.torque = self.gains.p * error + self.gains.i * self.integrator.advance(error, Ts)
        self.torque += self.integrator.history[-1]


@dataclass
class AllDataclass:
    kp: Annotated[float, Parameter()] = 2.0
    w1: Annotated[float, Input("rad/s")] = 0.0
    torque: Annotated[float, Output("N.m")] = 0.0
    integrator: Integrator = field(default_factory=lambda: Integrator(1.0))

    def __post_init__(self):
        self.integrator.gain = self.kp

    def step(self, Ts):
        self.torque = self.integrator.advance(self.w1 - 100, Ts)


class FillAndSlip(Ports):
    def __init__(self):
        self.phase = Phase.OPEN
        self.timer = Timer(0.1 * self.kp)

    def step(self, Ts):
        self.timer.elapsed += Ts
        match self.phase:
            case Phase.OPEN if self.pedal > 0.1:
                self.phase, self.timer = Phase.FILL, Timer(0.15)
            case Phase.FILL if self.timer.done:
                self.phase = Phase.SLIP
            case Phase.SLIP if self.pedal <= 0.1:
                self.phase = Phase.OPEN
        self.torque = PRESSURES[self.phase]


class WithSetters(Ports):
    def __init__(self):
        self.valve = Valve()
        self.__count = 0

    @property
    def command(self):
        return self.torque

    @command.setter
    def command(self, value):
        self.torque = max(value, 0)

    def step(self, Ts):
        self.__count += 1
        self.valve.opening += (self.pedal - 0.3) * Ts
        self.command = 300 * self.valve.opening - self.__count % 3


class Inherited(Ports):
    def __init__(self):
        self.pid = LeakyPID(self.kp, self.ki, leak=0.2)

    def step(self, Ts):
        self.torque = self.pid.update(self.w1 - self.w2, Ts)


class SharedCalibration(Ports):
    def __init__(self):
        self.loops = (SlipLoop(CALIBRATION), SlipLoop(CALIBRATION))
        self.scale = self.kp / 2

    def step(self, Ts):
        a, b = self.loops
        self.torque = self.scale * (a.run(self.w1, Ts) - b.run(self.w2, Ts))


class AllWheels(Ports):
    def __init__(self):
        self.filters = [LowPass(tau) for tau in [0.01, 0.1, self.kp]]
        self.levels = [0, 0, 0]

    def step(self, Ts):
        self.levels = [f(self.w1, Ts) for f in self.filters]
        for k in range(3):
            self.levels[k] += self.filters[k](self.w2, Ts)
        self.torque = max(abs(x) for x in self.levels[1:]) - min(f.y for f in self.filters)


class Butterworth(Ports):
    x1 = x2 = y1 = y2 = 0

    def step(self, Ts):
        y = B[0] * self.w1 + B[1] * self.x1 + B[2] * self.x2 - A[1] * self.y1 - A[2] * self.y2
        self.x1, self.x2, self.y1, self.y2 = self.w1, self.x1, y, self.y1
        self.torque = y


class TwoBiquads(Ports):
    def __init__(self):
        self.engine, self.output = Biquad(B, A), Biquad(B, A)

    def step(self, Ts):
        self.torque = self.kp * (self.engine.filter(self.w1) - self.output.filter(self.w2))


class DesignedAtTheStart(Ports):
    def __init__(self):
        fs = 100.0
        b, a = signal.butter(2, 8 / (fs / 2))
        self.smooth = Biquad(b, a)
        self.b, self.a = signal.butter(1, 0.3)
        self.gain = 2 * self.kp
        self.z = 0

    def step(self, Ts):
        x = self.smooth.filter(self.w1)
        y = self.b[0] * x + self.z
        self.z = self.b[1] * x - self.a[1] * y
        self.torque = self.gain * y


class SecondOrderSections(Ports):
    def __init__(self):
        self.z = np.zeros((len(SOS), 2))

    def step(self, Ts):
        x = self.w1
        for k, (b0, b1, b2, _, a1, a2) in enumerate(SOS):
            y = b0 * x + self.z[k, 0]
            self.z[k, 0] = b1 * x - a1 * y + self.z[k, 1]
            self.z[k, 1] = b2 * x - a2 * y
            x = y
        self.torque = x


class Fir(Ports):
    line = [0.0] * len(TAPS)

    def step(self, Ts):
        self.line = [self.w1] + self.line[:-1]  # noqa: RUF005
        self.torque = sum(tap * x for tap, x in zip(TAPS, self.line, strict=True))


class LaunchMap(Ports):
    def step(self, Ts):
        wanted = np.interp(self.w1, SPEEDS, TORQUES) * np.interp(self.pedal, [0, 1], [0.2, 1])
        self.torque = np.clip(wanted, 0, 250)


class TwoDimensionalMap(Ports):
    def step(self, Ts):
        column = [np.interp(self.w1, SPEEDS, row) for row in MAP]
        self.torque = np.interp(self.pedal, PEDALS, column) + interpolate(self.w2, SPEEDS, MAP[1])


class CurvesAsObjects(Ports):
    is_limited: Annotated[bool, Output()] = False

    def __init__(self):
        self.demand = Curve([0.0, 0.5, 1.0], [0.0, 50 * self.kp, 400.0])

    def step(self, Ts):
        self.is_limited = self.demand(self.pedal) > FULL_LOAD(self.w1)
        self.torque = min(self.demand(self.pedal), FULL_LOAD(self.w1))


class AntiWindup(Ports):
    integral = 0

    def step(self, Ts):
        error = self.w1 - self.w2
        wanted = self.kp * error + self.integral
        self.torque = np.clip(wanted, a_min=0, a_max=None)
        self.integral = np.clip(
            self.integral + (self.ki * error + self.torque - wanted) * Ts, -9, 9
        )


class RatioByGear(Ports):
    def step(self, Ts):
        if self.gear in RATIOS:
            self.torque = self.w1 - RATIOS[self.gear] * self.w2
        else:
            self.torque = RATIOS.get(self.gear - 1, 0.0)


class SettingsByName(Ports):
    def step(self, Ts):
        limits = SETTINGS["limits"]
        gain = SETTINGS["kp"] * (2 if SETTINGS["mode"] == "sport" else 1)
        self.torque = min(max(gain * (self.w1 - self.w2), limits["low"]), limits["high"])


class ShiftTimes(Ports):
    engaged, left = 1, 0

    def step(self, Ts):
        if self.left <= 0 and (self.engaged, self.gear) in SHIFT_TIMES:
            self.left = SHIFT_TIMES[self.engaged, self.gear]
            self.engaged = self.gear
        self.left -= Ts
        self.torque = 100 * max(self.left, 0)


class GainSchedule(Ports):
    integral = 0

    def step(self, Ts):
        gains = SCHEDULE[Range.HIGH if self.w1 > 200 else Range.LOW]
        self.integral += gains["i"] * self.w2 * Ts
        self.torque = gains["p"] * self.w2 + self.integral


class GearTable(Ports):
    index = 0

    def step(self, Ts):
        now = GEARS[self.index]
        if self.w1 > now.upshift:
            self.index += 1
        elif self.w1 < 50:
            self.index = 0
        self.torque = self.w2 * GEARS[self.index].ratio


class PlainMovingAverage(Ports):
    rising: Annotated[bool, Output()] = False

    def __init__(self):
        self.last = [0.0] * 10

    def step(self, Ts):
        self.last = self.last[1:] + [self.w1]  # noqa: RUF005
        self.torque = sum(self.last) / len(self.last)
        self.rising = self.w1 > self.torque


class FastAndSlowAverage(Ports):
    def __init__(self):
        self.fast, self.slow = MovingAverage(3), MovingAverage(12)
        self.threshold = self.kp

    def step(self, Ts):
        if self.gear < 0:
            self.slow.clear()
        gap = self.fast.add(self.w1) - self.slow.add(self.w1)
        self.torque = gap if abs(gap) > self.threshold else 0


class AverageOfClipped(Ports):
    ring, at = [0] * 8, 0

    def step(self, Ts):
        self.ring[self.at] = np.clip(self.w1, 10, 300)
        self.at = (self.at + 1) % len(self.ring)
        self.torque = sum(self.ring) / 8 if sum(self.ring) / 8 < self.w1 else 0.0


class Observer(Ports):
    F = np.array([[1.0, 0.01], [0.0, 1.0]])
    GAIN = np.array([0.3, 2.0])

    def __init__(self):
        self.x = [0, 0]

    def step(self, Ts):
        miss = self.w1 - self.x[0]
        self.x = [
            sum(self.F[i, j] * self.x[j] for j in range(2)) + self.GAIN[i] * miss for i in range(2)
        ]
        self.torque = np.float64(0.2) * self.x[1]


class GainsInADict(Ports):
    offsets = {1: 0, 2: 5.5}

    def __init__(self):
        self.gains = {"p": self.kp, "i": self.ki, "limits": [0, 300]}
        self.pids = {Range.LOW: PID(self.kp, 0), Range.HIGH: PID(1, self.ki)}

    def step(self, Ts):
        low, high = self.gains["limits"]
        wanted = self.pids[Range.HIGH if self.w1 > 200 else Range.LOW].update(self.w2, Ts)
        if self.gear in self.offsets:
            self.offsets[self.gear] += self.gains["i"] * Ts
            wanted += self.offsets[self.gear] * {1: 1.0, 2: 0.5}[self.gear]
        self.torque = min(max(self.gains["p"] * wanted, low), high)


class NamedFilters(Ports):
    def __init__(self):
        self.filters = [LowPass(0.1 * self.kp, name) for name in ("low", "middle", "high")]
        self.left, self.right = PID(self.kp, 1), LeakyPID(1, self.ki, 0.5)

    def step(self, Ts):
        if self.gear == 0:
            for pid in (self.left, self.right):
                pid.reset()
        speed = self.filters[self.gear % 3](self.w1, Ts)
        self.torque = self.left.update(speed, Ts) + self.right.update(self.w2, Ts)


CONTROLLERS = [*Ports.__subclasses__(), AllDataclass]
