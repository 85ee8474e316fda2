"""What the controller knows of the car in one step. Only `observe` writes it."""

from dataclasses import dataclass

MATCHED = 2.0  # rad/s of slip
NEARLY_MATCHED = 10.0  # rad/s, from where a clutch or a cone does the rest


@dataclass(slots=True)
class SeenElement:
    slip: float = 0.0  # 0 within the dead band, or if it has no sensor
    slips: bool = False
    capacity: float = 0.0  # as estimated; 0 for a dog
    is_commanded: bool = False
    is_filled: bool = False  # its piston has reached the plates, if it has one
    is_released: bool = False  # it carries no torque
    holds: bool = False  # it is closed, and does not slip


@dataclass(slots=True)
class SeenMotor:
    most_torque: float = 0.0
    least_torque: float = 0.0


@dataclass(slots=True)
class Observation:
    elements: list[SeenElement]
    motors: list[SeenMotor]

    # Each pedal is 0 within its dead band.
    throttle: float = 0.0
    brake: float = 0.0
    on_throttle: bool = False
    on_brake: bool = False
    direction: float = 0.0
    gear_request: int = 0

    # The shafts' speeds pass the same filter, so a slip between them is not distorted.
    engine_speed: float = 0.0  # or that of an electric car's first motor
    input_speed: float = 0.0  # of the gearbox, behind a converter, a damper or a disconnect clutch
    output_speed: float = 0.0
    rolling_speed: float = 0.0  # the output's, without its shuffle
    is_standing: bool = False
    vehicle_speed: float = 0.0  # only a car with further motors measures it
    variator_ratio: float = 0.0

    source_torque: float = 0.0  # on the engine's shaft
    input_torque: float = 0.0  # what arrives at the gearbox's input
    engine_torque: float = 0.0  # the part of that which is not a further motor's
    most_torque: float = 0.0  # that the engine can give now
    road_torque: float = 0.0
    uncoupled: float = 0.0  # share of J1 that an open converter or disconnect clutch cuts off

    can_stall: bool = False  # a closed gear ties the engine to the wheels
    has_battery: bool = False
    charge: float = 0.0
