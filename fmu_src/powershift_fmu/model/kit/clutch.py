"""What every friction clutch has: its variables, and its actuator."""

from typing import Annotated

from .declaration import Quantity as Q

Command = Annotated[
    float, Q("N.m", "Commanded sliding torque of the clutch; zero or less opens it")
]
Peak = Annotated[
    float, Q("1", "Ratio of the clutch's static torque to its sliding capacity", min=1)
]
Slope = Annotated[
    float,
    Q("s/rad", "Friction slope; the sliding capacity scales by max(0, 1 + slope * abs(slip))"),
]
Drag = Annotated[float, Q("N.m.s/rad", "Viscous drag across the clutch, open or closed", min=0)]
Lag = Annotated[
    float, Q("s", "Time constant of the clutch's actuator, which starts settled", min=0)
]
HeatCapacity = Annotated[float, Q("J/K", "Heat capacity of the clutch pack", above=0)]
Cooling = Annotated[float, Q("W/K", "Thermal conductance from the clutch pack to the oil", min=0)]
OilTemperature = Annotated[
    float, Q("K", "Temperature of the oil, and of the clutch packs at the start", above=0)
]
ClutchTorque = Annotated[float, Q("N.m", "Torque that the clutch carried over the last step")]
Torque = Annotated[
    float, Q("N.m", "Torque from shaft a to shaft b over the last step", watched=True)
]
Slip = Annotated[
    float, Q("rad/s", "Slip speed: shaft a's speed less the ratio times shaft b's", watched=True)
]
Locked = Annotated[bool, Q("", "Whether the clutch is closed and does not slip")]
LossPower = Annotated[float, Q("W", "Mean friction power of the clutch over the last step", min=0)]
Heat = Annotated[float, Q("J", "Heat from friction since the start", min=0, watched=True)]
Capacity = Annotated[
    float, Q("N.m", "Torque capacity of the clutch after its actuator's lag", min=0)
]
Temperature = Annotated[float, Q("K", "Temperature of the clutch pack", min=0, watched=True)]
Started = Annotated[bool, Q("", "Whether the model has taken a step", internal=True)]

HEAT_CAPACITY = 900.0  # J/K; about 2 kg of steel plates
COOLING = 90.0  # W/K; a time constant of 10 s
OIL_TEMPERATURE = 353.15  # K

# N.m. A lag never reaches zero by itself, and the clutch would never count as open.
RELEASED = 1e-9


def lagged(command: float, capacity: float, memory: float) -> float:
    """Return the capacity after one implicit step of the actuator; memory is lag / (lag + Ts)."""
    capacity = command + (capacity - command) * memory
    return 0.0 if command == 0.0 and capacity < RELEASED else capacity
