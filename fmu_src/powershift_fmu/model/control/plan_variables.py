"""The calibration of each shift, and the plan that is made from it as the shift begins."""

from dataclasses import dataclass
from enum import IntEnum
from functools import partial
from typing import Annotated, NamedTuple

from ..kit.declaration import Quantity

Q = partial(Quantity, since=4)
Internal = partial(Q, internal=True)

DERIVED = -1.0  # a value of the calibration that is left to the controller


class Limit(IntEnum):
    """What kept a shift from a time that its calibration gives."""

    NONE = 0
    MAX_PRESSURE = 1
    CLAMP_TORQUE = 2
    INPUT_TORQUE = 3  # no clutch can act against it, so it sets the pace
    RESPONSE = 4  # the actuators are too slow, or the clutch is not as the controller assumes
    NEUTRAL = 5  # the speeds matched while the drive was open


LIMITS = (
    "Limit that kept the last shift from a given time: 0 none, 1 max_pressure, 2 clamp_torque, "
    "3 input torque, 4 response, 5 neutral"
)


class ShiftPoint(NamedTuple):
    """The calibration of one shift at one load."""

    torque: Annotated[float, Q("N.m", "Input torque at this point of a shift's calibration")] = 0.0
    torque_phase_time: Annotated[
        float, Q("s", "Duration of the shift's torque phase; -1 to derive it", min=DERIVED)
    ] = DERIVED
    inertia_phase_time: Annotated[
        float, Q("s", "Duration of the shift's inertia phase; -1 to derive it", min=DERIVED)
    ] = DERIVED
    trim_share: Annotated[
        float,
        Q(
            "1",
            "Share of the shift's inertia torque asked of the engine or motor; -1 to derive it",
            min=DERIVED,
            max=1,
        ),
    ] = DERIVED
    fill_pressure: Annotated[
        float, Q("Pa", "Pressure of the shift's fill pulse; -1 for a tapered fill", min=DERIVED)
    ] = DERIVED
    fill_time: Annotated[
        float, Q("s", "Duration of the shift's fill pulse; -1 for a tapered fill", min=DERIVED)
    ] = DERIVED


@dataclass(slots=True)
class Plan:
    """A time of 0 is not given."""

    given_handover_time: Annotated[float, Internal("s", "Given length of the torque phase")] = 0.0
    given_matching_time: Annotated[float, Internal("s", "Given length of the inertia phase")] = 0.0
    handover_time: Annotated[float, Internal("s", "Planned length of the torque phase")] = 0.0
    planned_trim_share: Annotated[
        float, Internal("1", "Share of this shift's inertia torque that is asked of the source")
    ] = 0.0
    pulse_pressure: Annotated[float, Internal("Pa", "Pressure of this shift's fill pulse")] = 0.0
    pulse_time: Annotated[float, Internal("s", "Given length of this shift's fill pulse")] = 0.0
    is_handed_over: Annotated[
        bool, Internal("", "Whether the oncoming clutch took the load before the inertia phase")
    ] = False
    shift_limit: Annotated[int, Q("", LIMITS, min=0, max=5)] = 0


@dataclass(slots=True)
class SlipLoop:
    """The memory of the feedback in an inertia phase."""

    steady_w2: Annotated[
        float, Internal("rad/s", "Output speed without its ringing, in the inertia phase")
    ] = 0.0
    w2_error: Annotated[
        float, Internal("rad/s", "Output speed less the steady one, after one lag")
    ] = 0.0
    smooth_w2_error: Annotated[
        float, Internal("rad/s", "Output speed less the steady one, after two lags")
    ] = 0.0
    unexplained: Annotated[
        float,
        Internal("rad/s2", "Part of the output's acceleration that the torques do not explain"),
    ] = 0.0
    pump_offset: Annotated[
        float, Internal("rad/s", "Engine speed with the turbine on its plan, less the measured one")
    ] = 0.0
    learned_torque: Annotated[
        float, Internal("N.m", "Integral part of the inertia phase's clutch torque")
    ] = 0.0
    last_saturation: Annotated[
        int, Internal("", "Last limit that the inertia phase's clutch torque met", min=0, max=5)
    ] = 0
