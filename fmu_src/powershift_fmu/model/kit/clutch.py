"""What every friction clutch has: its variables, and its actuator."""

from typing import Annotated

from .declaration import Quantity as Q

Command = Annotated[float, Q("N.m", "Sliding torque capacity; zero or less opens the clutch")]
Peak = Annotated[float, Q("1", "At zero slip the clutch holds peak times its capacity", min=1)]
Slope = Annotated[float, Q("s/rad", "Sliding capacity scales by max(0, 1 + slope * abs(slip))")]
Drag = Annotated[float, Q("N.m.s/rad", "Viscous drag across the clutch, open or closed", min=0)]
Lag = Annotated[float, Q("s", "Time constant of the actuator; it starts settled", min=0)]
HeatCapacity = Annotated[float, Q("J/K", "Heat capacity of the clutch pack", above=0)]
Cooling = Annotated[float, Q("W/K", "Conductance from the clutch pack to the oil", min=0)]
OilTemperature = Annotated[float, Q("K", "Oil, and the packs at the start", above=0)]
ClutchTorque = Annotated[float, Q("N.m", "Torque that the clutch carried over the last step")]
Torque = Annotated[float, Q("N.m", "Torque from a to b over the last step", watched=True)]
Slip = Annotated[float, Q("rad/s", "Speed of a, less the ratio times that of b", watched=True)]
Locked = Annotated[bool, Q("", "The clutch is closed and does not slip")]
LossPower = Annotated[float, Q("W", "Mean friction power over the last step", min=0)]
Heat = Annotated[float, Q("J", "Friction work so far", min=0, watched=True)]
Capacity = Annotated[float, Q("N.m", "Capacity after the actuator lag", min=0)]
Temperature = Annotated[float, Q("K", "Temperature of the clutch pack", min=0, watched=True)]
Started = Annotated[bool, Q("", "A step has been taken", internal=True)]

HEAT_CAPACITY = 900.0  # J/K; about 2 kg of steel plates
COOLING = 90.0  # W/K; a time constant of 10 s
OIL_TEMPERATURE = 353.15  # K

# N.m. A lag never reaches zero by itself, and the clutch would never count as open.
RELEASED = 1e-9


def lagged(command: float, capacity: float, memory: float) -> float:
    """Return the capacity after one implicit step of the actuator; memory is lag / (lag + Ts)."""
    capacity = command + (capacity - command) * memory
    return 0.0 if command == 0.0 and capacity < RELEASED else capacity
