"""Which shaft each further motor turns."""

import re

from ...model.car.layout import MotorPosition
from ...model.car.load import BATTERY
from ...model.kit.errors import PowershiftError, did_you_mean
from ..driveline.design import Design
from ..driveline.keys import named
from ..settings.car_keys import MOTORS
from .transmission import Transmission

MOST_MOTORS = 8  # the load's value references have room for these


def shafts_of(transmission: Transmission) -> dict[str, str]:
    """Return each motor's. One that is named like a shaft needs no key `shaft`."""
    design, given = transmission.design, transmission.car_settings.motor_shafts
    if len(given) > MOST_MOTORS:
        raise PowershiftError(f"there are {len(given)} motors, and the limit is {MOST_MOTORS}")
    shafts: dict[str, str] = {}
    for name, shaft in given.items():
        with named(f"{MOTORS}.{name}"):
            shaft = _port(design, name, shaft)
            _require_a_free_name(design, name, shaft)
            if position_of(design, shaft) == MotorPosition.OTHER_PORT and shaft in shafts.values():
                raise PowershiftError(
                    f"another motor is on {shaft} already: give this one a shaft of its own, "
                    f"with port = true, and join that to {shaft} by a mesh"
                )
        shafts[name] = shaft
    return shafts


def position_of(design: Design, shaft: str) -> MotorPosition:
    return {design.input: MotorPosition.INPUT, design.output: MotorPosition.OUTPUT}.get(
        shaft, MotorPosition.OTHER_PORT
    )


def _port(design: Design, name: str, given: str | None) -> str:
    ports = f"; the ports are {', '.join(design.ports)}"
    if given is None and name not in design.shafts:
        raise PowershiftError(f'it needs the key shaft = "..."{ports}')
    shaft = name if given is None else given
    if shaft not in design.shafts:
        hint = did_you_mean(shaft, design.ports) or ports
        raise PowershiftError(f"there is no shaft {shaft!r}{hint}")
    if shaft not in design.ports:
        raise PowershiftError(f"{shaft} takes no torque: give that shaft port = true")
    return shaft


def _require_a_free_name(design: Design, name: str, shaft: str) -> None:
    """Its variables stand beside the gearbox's, as in NAME.torque."""
    if not re.fullmatch(r"[A-Za-z_]\w{0,63}", name, re.ASCII):
        raise PowershiftError(
            "its name must be up to 64 ASCII letters, digits and underscores, and not start with "
            "a digit"
        )
    is_all_that_acts_on_it = (
        name == shaft and position_of(design, shaft) == MotorPosition.OTHER_PORT
    )
    if name == BATTERY or (name in design.parts and not is_all_that_acts_on_it):
        owner = "the battery" if name == BATTERY else f"{design.parts[name].table}.{name}"
        raise PowershiftError(f"{owner} has that name too: rename the motor")
