"""A driver who follows a cycle with two pedals and a selector, and knows the car.

The pedals come from the force that the cycle needs. Feedback only trims that, and is too slow and
too late to feed the driveline's shuffle.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import copysign
from typing import Annotated, NamedTuple

from ..kit.arithmetic import clamp
from ..kit.declaration import Quantity as Q
from ..kit.model import Model
from ..powershift.variables import Speed1, Torque2
from . import vehicle
from .layout import Layout
from .pedals import brake_pedal, pedals, shared_pedals
from .variables import (
    Brake,
    Drawbar,
    Grade,
    Grip,
    LoadParameters,
    Road,
    Throttle,
    VehicleSpeed,
    Work,
)

LOOK_AHEAD = 0.5  # s
MAX_GAIN = 1.5  # 1/s, of the speed feedback
GAIN_BELOW_SHUFFLE = 6.0  # the least ratio of the shuffle frequency to that gain
# Two lags of this many radians each put the feedback over a quarter turn behind the shuffle.
FEEDBACK_LAG = 1.2
GEARING_FILTER_TIME = 0.3  # s; the driver tells the gear from the filtered speeds
INTEGRAL_LIMIT = 1.5  # m/s2
STOPPING = 0.4  # m/s2 at the end of a stop
EASING_TIME = 1.0  # s; before that end, the braking is harder by the speed over this
HOLDING = 2.5  # m/s2; the brake's reserve at rest
BRAKE_RATE = 4.0  # of the pedal, each second
CREEPING = 0.1  # m/s; a slower car has not yet moved off
STANDING = 1e-3  # m/s
LAGGING = 0.3  # m/s too fast in a power reversal, at which the brake makes up all that is missing

Target = Annotated[float, Q("m/s", "Target speed of the drive cycle")]
Selector = Annotated[float, Q("1", "Position of the drive selector; negative is reverse")]
GearRequest = Annotated[
    int, Q("", "Requested gear; 0 is automatic, negative is reverse", min=-999, max=999, since=3)
]


@dataclass(frozen=True, slots=True)
class Parameters:
    car: LoadParameters
    inertia: Annotated[float, Q("kg.m2", "Inertia of all that turns with the engine", min=0)] = 0.0
    shuffle: Annotated[float, Q("rad/s", "Lowest shuffle frequency of the driveline", above=0)] = (
        10.0
    )
    # Overall gearing is the tractive force of 1 N.m at the engine.
    top_gear: Annotated[float, Q("1/m", "Overall gearing of top gear", above=0)] = 1.0
    first_gear: Annotated[float, Q("1/m", "Overall gearing of first gear", above=0)] = 1.0
    top_reverse: Annotated[float, Q("1/m", "Overall gearing of top reverse", above=0)] = 1.0
    first_reverse: Annotated[float, Q("1/m", "Overall gearing of first reverse", above=0)] = 1.0
    start_throttle: Annotated[float, Q("1", "Initial accelerator pedal", min=0, max=1)] = 0.0
    start_brake: Annotated[float, Q("1", "Initial brake pedal", min=0, max=1)] = 0.0
    start_w1: Annotated[float, Q("rad/s", "Initial speed of the input shaft")] = 0.0
    start_loss: Annotated[float, Q("N", "Tractive force lost in the gearbox at the start")] = 0.0
    most_force: Annotated[
        float,
        Q("N", "Tractive force at full pedal; 0 unless the car has several power sources", min=0),
    ] = 0.0
    most_power: Annotated[
        float,
        Q("W", "Tractive power at full pedal; 0 unless the car has several power sources", min=0),
    ] = 0.0
    works_pedals: Annotated[
        bool, Q("", "Whether the cycle gives pedal positions in place of a speed")
    ] = False
    reversing_speed: Annotated[
        float, Q("m/s", "Road speed above which the selector stays as it is", min=0)
    ] = 3.0
    shuttles: Annotated[bool, Q("", "Whether the gearbox can reverse on its clutches")] = False


class CycleRoad(NamedTuple):
    cycle_grip: Grip = 1.0


class Inputs(NamedTuple):
    """The cycle's values are those at the end of the step, except for `cycle_ahead`."""

    vehicle_speed: VehicleSpeed = 0.0
    w1: Speed1 = 0.0
    M2: Torque2 = 0.0
    cycle_speed: Target = 0.0
    cycle_grade: Grade = 0.0
    cycle_ahead: Annotated[
        float, Q("m/s", f"Target speed of the drive cycle, {LOOK_AHEAD} s ahead")
    ] = 0.0
    cycle_direction: Selector = 1.0
    cycle_drawbar: Drawbar = 0.0
    cycle_gear: GearRequest = 0
    cycle_throttle: Throttle = 0.0
    cycle_brake: Brake = 0.0
    roads: tuple[CycleRoad, ...] = ()  # one if the tyres can slip


@dataclass(slots=True)
class RoadState:
    grip: Grip


@dataclass(slots=True)
class State:
    throttle: Throttle
    brake: Brake
    grade: Grade
    target_speed: Target
    direction: Selector
    noticed: Annotated[float, Q("m/s", "Speed error after the first lag", internal=True)]
    error: Annotated[float, Q("m/s", "Speed error after both lags", internal=True)]
    learned: Annotated[float, Q("m/s2", "Integral term of the speed control", internal=True)]
    felt_w1: Annotated[float, Q("rad/s", "Low-pass filtered engine speed", internal=True)]
    felt_speed: Annotated[float, Q("m/s", "Low-pass filtered vehicle speed", internal=True)]
    last_leverage: Annotated[
        float, Q("1/m", "Overall gearing as the selector was last moved", internal=True)
    ]
    drawbar: Drawbar
    gear_request: GearRequest
    roads: list[RoadState]


def check(_layout: Layout, _p: Parameters, _work: Work) -> None:
    """The load checks the car."""


def prepare(_layout: Layout, _p: Parameters, Ts: float, work: Work) -> None:
    work.Ts = Ts


def start(_layout: Layout, p: Parameters, _work: Work, s: State, u: Inputs) -> None:
    """Start from the pedals that keep the cycle's first speed."""
    s.direction = u.cycle_direction
    s.felt_w1, s.felt_speed = p.start_w1, u.cycle_speed
    s.last_leverage = felt_leverage(p, s)
    s.learned = s.direction * p.start_loss / moved_mass(p)
    s.throttle = p.start_throttle
    s.brake = (
        p.start_brake
        if u.cycle_speed
        else holding(p, vehicle.resistance(p.car, 0.0, u.cycle_grade))
    )
    read_cycle(p, s, u)


def step(layout: Layout, p: Parameters, work: Work, s: State, u: Inputs) -> None:
    if u.cycle_direction != s.direction and may_move_the_selector(p, u):
        s.last_leverage = felt_leverage(p, s)
        s.direction, s.learned = u.cycle_direction, 0.0
    if p.works_pedals:
        read_cycle(p, s, u)
        s.target_speed = u.vehicle_speed
        return
    filter_inputs(p, s, u, work.Ts)
    # The brake stays on until the cycle goes the other way fast enough to move the selector.
    if -CREEPING <= s.direction * u.cycle_ahead < STANDING and not reverses_under_power(p, s):
        s.throttle, s.learned = 0.0, 0.0
        brake = stopping(p, s, u)
    else:
        brake = follow(layout, p, s, u, work.Ts)
    s.brake = min(brake, s.brake + BRAKE_RATE * work.Ts)
    read_cycle(p, s, u)


def may_move_the_selector(p: Parameters, u: Inputs) -> bool:
    """A test by the pedals leaves it to a power shuttle's controller to wait for the speed."""
    is_slow = u.cycle_direction * u.vehicle_speed > -max(p.reversing_speed, CREEPING)
    return is_slow or (p.works_pedals and p.shuttles)


def reverses_under_power(p: Parameters, s: State) -> bool:
    return p.shuttles and s.direction * s.target_speed < 0.0


def read_cycle(p: Parameters, s: State, u: Inputs) -> None:
    s.target_speed, s.grade = u.cycle_speed, u.cycle_grade
    s.drawbar, s.gear_request = u.cycle_drawbar, u.cycle_gear
    for k, road in enumerate(u.roads):
        s.roads[k].grip = road.cycle_grip
    if p.works_pedals:
        s.throttle, s.brake = u.cycle_throttle, u.cycle_brake


def filter_inputs(p: Parameters, s: State, u: Inputs, Ts: float) -> None:
    share = Ts / (Ts + FEEDBACK_LAG / p.shuffle)
    s.noticed += share * (s.target_speed - u.vehicle_speed - s.noticed)
    s.error += share * (s.noticed - s.error)
    share = Ts / (Ts + GEARING_FILTER_TIME)
    s.felt_w1 += share * (u.w1 - s.felt_w1)
    s.felt_speed += share * (u.vehicle_speed - s.felt_speed)


def moved_mass(p: Parameters) -> float:
    gearing = vehicle.radians_per_metre(p.car)
    return p.car.mass + p.car.J2 * gearing * gearing


def driving_force(p: Parameters, s: State, u: Inputs) -> float:
    """Return the driveshaft's force, in the selector's direction."""
    return -s.direction * u.M2 * vehicle.radians_per_metre(p.car)


def holding(p: Parameters, pushing: float) -> float:
    return brake_pedal(p.car, abs(pushing) + HOLDING * moved_mass(p))


def stopping(p: Parameters, s: State, u: Inputs) -> float:
    """Return the brake that eases the car to a stop, and holds it only once it stands."""
    speed, creep = s.direction * u.vehicle_speed, max(driving_force(p, s, u), 0.0)
    hill = s.direction * vehicle.resistance(p.car, 0.0, s.grade)
    if speed < STANDING:
        return max(holding(p, abs(hill) + creep), s.brake)
    slowing = max(STOPPING + speed / EASING_TIME, abs(s.target_speed) / LOOK_AHEAD)
    return brake_pedal(p.car, p.car.mass * slowing + creep - hill)


def lowest_gearing(p: Parameters, s: State) -> float:
    return p.first_gear if s.direction > 0.0 else p.first_reverse


def is_launching(p: Parameters, s: State) -> bool:
    return abs(s.felt_w1) >= lowest_gearing(p, s) * abs(s.felt_speed)


def felt_leverage(p: Parameters, s: State) -> float:
    """Return the overall gearing, as the engine's speed and the car's tell it."""
    if is_launching(p, s):
        return lowest_gearing(p, s)
    return max(abs(s.felt_w1 / s.felt_speed), p.top_gear if s.direction > 0.0 else p.top_reverse)


def follow(layout: Layout, p: Parameters, s: State, u: Inputs, Ts: float) -> float:
    """Set the throttle, and return the brake."""
    leverage, mass = felt_leverage(p, s), moved_mass(p)
    if reverses_under_power(p, s):  # a clutch slips, so the speeds tell nothing
        leverage = s.last_leverage
    elif not p.most_force and (not is_launching(p, s) or s.felt_speed * s.direction > 0.0):
        mass += p.inertia * leverage * leverage

    gain = min(MAX_GAIN, p.shuffle / GAIN_BELOW_SHUFFLE)
    planned = (u.cycle_ahead - s.target_speed) / LOOK_AHEAD
    rolling = vehicle.friction_limit(p.car, 0.0, s.grade) + s.drawbar
    force = vehicle.resistance(p.car, s.target_speed, s.grade)
    force += copysign(rolling, s.target_speed if s.target_speed else u.cycle_ahead)
    force += mass * (planned + gain * s.error) + moved_mass(p) * s.learned
    if p.most_force:
        s.throttle, brake = shared_pedals(
            p.car, s.direction * force, u.vehicle_speed, p.most_force, p.most_power
        )
    else:
        s.throttle, brake = pedals(layout, p.car, s.direction * force, s.felt_w1, leverage)

    speed = s.direction * u.vehicle_speed
    if speed < CREEPING:  # a hill start: brake until the drive has built up
        hill = vehicle.resistance(p.car, 0.0, s.grade)
        needed = s.direction * (force if speed < -CREEPING else hill)
        missing = needed - driving_force(p, s, u)
        if reverses_under_power(p, s):
            missing *= min(max(s.direction * s.error / LAGGING, 0.0), 1.0)
        if needed > 0.0 or p.shuttles:  # there, the old gear may still pull the wrong way
            brake = max(brake, brake_pedal(p.car, missing))
    elif s.throttle < 1.0 and brake < 1.0:  # anti-windup
        s.learned = clamp(s.learned + 0.25 * gain * gain * s.error * Ts, INTEGRAL_LIMIT)
    return brake


@lru_cache(maxsize=32)
def driver_model(car: Model) -> Model:
    return Model(
        name="Driver",
        description="Follows a cycle with two pedals and a selector",
        family="Driver",
        recipe=(__name__, "driver_model", (car,)),
        starts_from_inputs=False,
        layout=car.layout,
        parameter_type=Parameters,
        input_type=Inputs,
        state_type=State,
        parts={**car.parts, **dict.fromkeys((CycleRoad, RoadState), car.parts[Road])},
        renamed=car.renamed,
        new_work=Work,
        check_stage=check,
        prepare_stage=prepare,
        start_stage=start,
        step_stage=step,
    )
