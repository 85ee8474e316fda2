"""Which shifts the test has, and the short drive on a level road that makes each of them."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, pairwise
from math import copysign, inf
from typing import NamedTuple

import numpy as np

from ...design.car import Car
from ...design.cruise import steady_cruise
from ...design.driveline.design import gear_name
from ...model.control.questions import OVER_REVS_ABOVE
from ...results.recording import Recording
from ...tables.reader import AUTOMATIC
from ..judging.shift_faults import LONGEST_SHIFT
from ..running.route import Route

UPSHIFT, DOWNSHIFT, KICKDOWN = KINDS = "upshift", "downshift", "kickdown"

# In seconds
SETTLING = 1.5  # at the pedal before the request, as a rule
LEAST_SETTLING, MOST_SETTLING = 1.0, 3.0
BEFORE_THE_LIMITER = 0.5  # by which a shift begins before the engine would reach that
AFTER_THE_REQUEST = LONGEST_SHIFT + 1.0
RUN_UP, RUN_DOWN = 60.0, 90.0  # of a controller that takes no request

MOST_CORRECTIONS = 3  # of the speed to start from
CLEAR_OF_THE_LINE = 1.05  # the factor by which a drive starts away from any shift
LIGHT_BRAKE = 0.1

Probe = Callable[[Route], Recording]


class Case(NamedTuple):
    kind: str
    from_gear: int
    gear: int
    pedal: float

    @property
    def shift(self) -> str:
        return f"{gear_name(self.from_gear)}-{gear_name(self.gear)}"

    def __str__(self) -> str:
        return f"{self.kind} {self.shift} at {100 * self.pedal:g} %"


class Trial(NamedTuple):
    route: Route
    case: Case | None = None  # None leaves the shifts to the controller
    request_time: float = 0.0


class Lines:
    """The schedule's road speeds, which are positive in reverse too."""

    def __init__(self, car: Car) -> None:
        schedule = car.schedule_in_use
        self._pedals = schedule.pedals
        self._speeds = {(line, gear): speeds for line, gear, speeds in schedule.lines}
        self._car = car

    def up(self, gear: int, pedal: float) -> float:
        return self._at("up", gear, pedal, otherwise=inf)

    def down(self, gear: int, pedal: float) -> float:
        return self._at("down", gear, pedal, otherwise=0.0)

    def slowest(self, gear: int) -> float:
        """Return the least speed at which a coasting car is safely in this gear."""
        speed, control = self.down(gear, 0.0), self._car.control
        if not self._car.plant.gearing.converter:
            lugging = control.lugging_ratio * control.idle_speed
            speed = max(speed, self._at_engine_speed(gear, lugging))
        return CLEAR_OF_THE_LINE * speed

    def fastest(self, gear: int) -> float:
        """Return the most speed at which a request for this gear is safely granted."""
        refused = self._at_engine_speed(gear, OVER_REVS_ABOVE * self._car.control.rev_limit)
        return refused / CLEAR_OF_THE_LINE

    def _at_engine_speed(self, gear: int, speed: float) -> float:
        return speed / abs(self._car.plant.ratios[gear] * self._car.control.radians_per_metre)

    def _at(self, line: str, gear: int, pedal: float, otherwise: float) -> float:
        speeds = self._speeds.get((line, gear_name(gear)))
        return float(np.interp(pedal, self._pedals, speeds)) if speeds else otherwise


def cases_of(car: Car, pedals: Sequence[float]) -> dict[Case, float]:
    """Return each shift that the schedule can call for, and the road speed at which to test it."""
    lines, gears, speeds = Lines(car), sorted(car.plant.ratios, key=abs), dict[Case, float]()
    for side in ([g for g in gears if g > 0], [g for g in gears if g < 0]):
        for pedal in pedals:
            for low, high in pairwise(side):
                speeds[Case(UPSHIFT, low, high, pedal)] = lines.up(low, pedal)
                speeds[Case(DOWNSHIFT, high, low, pedal)] = lines.down(high, pedal)
            speeds |= _kickdowns(lines, side, pedal)
    return speeds


def _kickdowns(lines: Lines, gears: list[int], pedal: float) -> Iterator[tuple[Case, float]]:
    """Each is in the middle of the speeds at which a cruising car would make it."""
    for low, high in combinations(gears, 2):
        above_low = gears[gears.index(low) + 1]
        slowest = max(lines.slowest(high), lines.down(low, pedal))
        fastest = min(lines.up(high, 0.0), lines.down(above_low, pedal))
        if slowest < fastest:
            yield Case(KICKDOWN, high, low, pedal), 0.5 * (slowest + fastest)


def trial_of(case: Case, speed: float, car: Car, probe: Probe) -> Trial:
    """The car is to be at this speed when the request comes, with its torque steady."""
    if case.kind == KICKDOWN:
        cruise = steady_cruise(car, *_on_the_level(speed, case), request=case.from_gear)
        return _request(case, speed, SETTLING, pedal_before=min(cruise.throttle, case.pedal))
    start = _within_the_gear(speed, case, car)
    approach = Approach(probe(_holding(case, start)), car)
    for _ in range(MOST_CORRECTIONS):
        better = _within_the_gear(approach.start_for(speed), case, car)
        if better == start or LEAST_SETTLING < approach.time_at(speed) < MOST_SETTLING:
            break
        start, approach = better, Approach(probe(_holding(case, better)), car)
    time = min(max(approach.time_at(speed), LEAST_SETTLING), MOST_SETTLING)
    return _request(case, start, time, case.pedal)


class Approach:
    """A run at a steady pedal, in the gear that a shift is to leave."""

    def __init__(self, run: Recording, car: Car) -> None:
        self._time, self._speed = run["time"], np.abs(run["vehicle_speed"])
        is_limited = np.abs(run[car.plant.names["w1"]]) > OVER_REVS_ABOVE * car.control.rev_limit
        self._limiter_time = float(self._time[1:][is_limited[1:]].min(initial=inf))

    def time_at(self, speed: float) -> float:
        """Return when it is nearest to this speed, or an earlier time if the limiter is near."""
        nearest = self._time[np.abs(self._speed - speed).argmin()]
        return min(float(nearest), self._limiter_time - BEFORE_THE_LIMITER)

    def start_for(self, speed: float) -> float:
        """Return the speed to start from, so that `time_at` would be the usual settling time."""
        span = min(SETTLING, self._limiter_time)
        acceleration = (self._speed_at(span) - self._speed_at(0.0)) / span
        if self._limiter_time < inf:
            limited = self._speed_at(self._limiter_time)
            speed = min(speed, limited - acceleration * BEFORE_THE_LIMITER)
        return speed - acceleration * SETTLING

    def _speed_at(self, time: float) -> float:
        return float(np.interp(time, self._time, self._speed))


def free_run(pedal: float) -> Trial:
    """From rest at this pedal, and then back to rest under a light brake."""
    time = [0.0, RUN_UP, RUN_UP, RUN_UP + RUN_DOWN]
    throttle, brake = [pedal, pedal, 0.0, 0.0], [0.0, 0.0, LIGHT_BRAKE, LIGHT_BRAKE]
    return Trial(Route({"time": time, "throttle": throttle, "brake": brake}, AUTOMATIC))


def _on_the_level(speed: float, case: Case) -> tuple[float, float, float]:
    """Return the signed speed, the grade and the direction."""
    return copysign(speed, case.gear), 0.0, copysign(1.0, case.gear)


def _within_the_gear(speed: float, case: Case, car: Car) -> float:
    lines = Lines(car)
    return min(max(speed, lines.slowest(case.from_gear)), lines.fastest(case.from_gear))


def _holding(case: Case, start_speed: float) -> Route:
    return _rolling(case, start_speed, [0.0, MOST_SETTLING], [case.pedal] * 2, [case.from_gear] * 2)


def _request(case: Case, start_speed: float, time: float, pedal_before: float) -> Trial:
    times = [0.0, time, time, time + AFTER_THE_REQUEST]
    pedals = [pedal_before, pedal_before, case.pedal, case.pedal]
    gears = [case.from_gear, case.from_gear, case.gear, case.gear]
    return Trial(_rolling(case, start_speed, times, pedals, gears), case, time)


def _rolling(
    case: Case, start_speed: float, time: list[float], pedals: list[float], gears: list[int]
) -> Route:
    start = {"start_speed": copysign(start_speed, case.gear), "brake": 0.0}
    return Route({"time": time, "throttle": pedals, "gear_request": gears, **start}, AUTOMATIC)
