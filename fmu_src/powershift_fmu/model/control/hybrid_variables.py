"""The parameters and states that only a car with further motors has."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from ..kit.declaration import Quantity as Q

OFF, CRANKING, MATCHING, RUNNING = range(4)
ENGINE_STATES = "Engine state: 0 off, 1 cranking, 2 matching its speed, 3 running"


class Sharing(NamedTuple):
    """How a car with several sources of torque shares the work."""

    pedal_torque: Annotated[
        float, Q("N.m", "Output torque that full pedal asks for", above=0, since=3)
    ] = 1000.0
    pedal_power: Annotated[
        float, Q("W", "Output power that full pedal asks for at most", above=0, since=3)
    ] = 1e5
    brake_torque: Annotated[
        float, Q("N.m", "Braking torque at the output at full brake pedal", min=0, since=3)
    ] = 1500.0
    target_charge: Annotated[
        float, Q("1", "Target state of charge of the battery", min=0, max=1, since=3)
    ] = 0.6
    charge_gain: Annotated[
        float, Q("W", "Charging power per unit of charge below the target", min=0, since=3)
    ] = 1e5
    engine_on_power: Annotated[
        float, Q("W", "Power demand above which the engine starts", min=0, since=3)
    ] = 9e3
    engine_off_share: Annotated[
        float,
        Q("1", "Share of engine_on_power below which the engine stops", min=0, max=1, since=4),
    ] = 0.5
    min_engine_on_time: Annotated[
        float, Q("s", "Shortest time for which the engine runs once started", min=0, since=4)
    ] = 4.0
    min_engine_off_time: Annotated[
        float, Q("s", "Shortest time from an engine stop to the next start", min=0, since=4)
    ] = 1.0
    cranking_time: Annotated[
        float,
        Q("s", "Time in which a disconnect clutch cranks the engine to idle", above=0, since=4),
    ] = 0.35
    best_load: Annotated[
        float,
        Q(
            "1",
            "Share of its full load at which a power split's engine runs",
            above=0,
            max=1,
            since=4,
        ),
    ] = 0.8


class MotorLimit(NamedTuple):
    max_speed: Annotated[float, Q("rad/s", "Top speed of the motor", above=0, since=3)] = 1000.0


@dataclass(slots=True)
class MotorOrder:
    request: Annotated[float, Q("N.m", "Torque asked of the motor", since=3)] = 0.0


@dataclass(slots=True)
class EngineOrder:
    """Commands for the engine, or for the first motor of an electric car."""

    follows_request: Annotated[
        float,
        Q(
            "1",
            "Torque control switch; 1 makes the load follow torque_request and not the pedal",
            min=0,
            max=1,
            since=3,
        ),
    ] = 0.0
    torque_request: Annotated[
        float, Q("N.m", "Torque asked of the engine, or of an electric car's first motor", since=3)
    ] = 0.0
    ignition: Annotated[
        float, Q("1", "Ignition command; 0 stops the engine", min=0, max=1, since=3)
    ] = 0.0
    brake_relief: Annotated[
        float,
        Q("N", "Regenerative braking force, to be taken off the friction brake", min=0, since=3),
    ] = 0.0
    engine_state: Annotated[int, Q("", ENGINE_STATES, min=0, max=3, since=3)] = 0
    engine_timer: Annotated[float, Q("s", "Time in this engine state", internal=True, since=3)] = (
        0.0
    )
    wanted_power: Annotated[
        float, Q("W", "Low-pass filtered power demand on the engine", internal=True, since=3)
    ] = 0.0
    wanted_speed: Annotated[
        float, Q("rad/s", "Target speed of a power split's engine", internal=True, since=3)
    ] = 0.0
    wanted_torque: Annotated[
        float,
        Q(
            "N.m",
            "Rate-limited demand of both pedals on a power split's output",
            internal=True,
            since=4,
        ),
    ] = 0.0
    settled_brake: Annotated[
        float,
        Q("1", "Brake pedal of a power split, lagged while it rises", internal=True, since=4),
    ] = 0.0
    joined_share: Annotated[
        float,
        Q("1", "Usable share of the torque of motors before the gearbox", internal=True, since=4),
    ] = 1.0
