"""The controller's inputs. Only `observe` reads them."""

from typing import Annotated, NamedTuple

from ..car.variables import Brake, Direction, Throttle
from ..kit.declaration import Quantity as Q
from ..powershift.variables import Speed1, Speed2, Torque1
from .variator_variables import RatioSensor


class InputShaft(NamedTuple):
    speed: Annotated[
        float, Q("rad/s", "Shaft speed behind the torque converter or the damper", since=2)
    ] = 0.0


class Sensor(NamedTuple):
    slip: Annotated[float, Q("rad/s", "Measured slip of the shift element", since=2)] = 0.0


class Sleeve(NamedTuple):
    travel: Annotated[
        float, Q("1", "Measured travel of the dog's sleeve", min=0, max=1, since=3)
    ] = 0.0


class MotorSensors(NamedTuple):
    torque: Annotated[float, Q("N.m", "Measured torque of the motor", since=3)] = 0.0
    most_torque: Annotated[
        float, Q("N.m", "Highest torque that the motor can give now", since=3)
    ] = 0.0
    least_torque: Annotated[
        float, Q("N.m", "Most negative torque that the motor can give now", since=3)
    ] = 0.0


class Speedometer(NamedTuple):
    vehicle_speed: Annotated[float, Q("m/s", "Vehicle speed, for damping shuffle", since=3)] = 0.0


class Gauge(NamedTuple):
    charge: Annotated[float, Q("1", "State of charge of the battery", since=3)] = 0.6


class Inputs(NamedTuple):
    w1: Speed1 = 0.0
    w2: Speed2 = 0.0
    M1: Torque1 = 0.0
    throttle: Throttle = 0.0
    brake: Brake = 0.0
    direction: Direction = 1.0
    input_shafts: tuple[InputShaft, ...] = ()  # one, or none if w1 is that speed
    sensors: tuple[Sensor, ...] = ()  # one for each element, or none
    sleeves: tuple[Sleeve, ...] = ()
    motors: tuple[MotorSensors, ...] = ()
    speedometers: tuple[Speedometer, ...] = ()
    gauges: tuple[Gauge, ...] = ()
    gear_request: Annotated[
        int,
        Q("", "Requested gear; 0 is automatic, negative is reverse", min=-999, max=999, since=3),
    ] = 0
    road_torque: Annotated[
        float, Q("N.m", "Road load at the gearbox's output, without the brake", since=3)
    ] = 0.0
    most_torque: Annotated[
        float, Q("N.m", "Highest net torque that the engine or motor can give now", since=3)
    ] = 0.0
    variators: tuple[RatioSensor, ...] = ()
