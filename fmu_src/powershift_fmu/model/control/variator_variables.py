"""The parameters, inputs and states that only the controller of a stepless gearbox has."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from ..driveline.work import UNLIMITED
from ..kit.declaration import RPM
from ..kit.declaration import Quantity as Q


class VariatorLimits(NamedTuple):
    min_ratio: Annotated[float, Q("1", "Least ratio of the variator", since=4)] = 1.0
    max_ratio: Annotated[float, Q("1", "Greatest ratio of the variator", since=4)] = 1.0
    rate: Annotated[
        float, Q("1/s", "Greatest rate of change of the variator's ratio", above=0, since=4)
    ] = UNLIMITED


class SpeedLine(NamedTuple):
    engine_speed_no_pedal: Annotated[
        float, Q("rad/s", "Engine speed that the variator holds with no pedal", above=0, since=4)
    ] = 1200 * RPM
    engine_speed_full_pedal: Annotated[
        float, Q("rad/s", "Engine speed that the variator holds at full pedal", above=0, since=4)
    ] = 5700 * RPM


class GearedNeutral(NamedTuple):
    standstill_ratio: Annotated[
        float,
        Q("1", "Output torque near a standstill, over the pedal's torque", above=0, since=4),
    ] = 4.0


class RatioSensor(NamedTuple):
    ratio: Annotated[float, Q("1", "Measured ratio of the variator", since=4)] = 1.0


@dataclass(slots=True)
class VariatorOrder:
    request: Annotated[float, Q("1", "Ratio asked of the variator", since=4)] = 0.0


@dataclass(slots=True)
class SpeedLoop:
    wanted_engine_speed: Annotated[
        float, Q("rad/s", "Engine speed that the pedal asks of the variator", since=4)
    ] = 0.0
    noticed_error: Annotated[
        float, Q("rad/s", "Engine speed error after the first lag", internal=True, since=4)
    ] = 0.0
    speed_error: Annotated[
        float, Q("rad/s", "Engine speed error after both lags", internal=True, since=4)
    ] = 0.0
    mean_loss: Annotated[
        float, Q("N.m", "Input torque that does not reach the road", internal=True, since=4)
    ] = 0.0
    noticed_loss: Annotated[
        float, Q("N.m", "Lost input torque after the first lag", internal=True, since=4)
    ] = 0.0
    lost_torque: Annotated[
        float, Q("N.m", "Lost input torque after both lags", internal=True, since=4)
    ] = 0.0
    felt_trim: Annotated[
        float, Q("N.m", "Part of the engine's torque that is due to trim", internal=True, since=4)
    ] = 0.0
