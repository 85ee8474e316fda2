"""The settings of the load and of the controller that a user can give."""

from collections.abc import Mapping
from typing import Any

from ..model.car.load import ELECTRIC_VEHICLE, ENGINE_VEHICLE
from ..model.control import variables as control
from ..model.kit.declaration import Variable
from ..model.kit.errors import PowershiftError, did_you_mean
from ..model.kit.model import Model
from ..model.kit.records import scalars_of
from ..units import in_si, number
from .driveline.design import Design

CONTROLLER = "ShiftController"  # its table and its part, whatever its FMU is called

# Copies of what the gearbox or the master has. A user's own part gets them too.
COPIES = ("J1", "J2", "Ra", "Rb", "coupling_delay", "turns_backwards", "lacks_Mout")
COPIES_OF_THE_LOAD = ("idle_speed", "rev_limit")  # that the controller has

_PARAMETERS = {
    **{load.name: load.parameters for load in (ENGINE_VEHICLE, ELECTRIC_VEHICLE)},
    CONTROLLER: (*scalars_of(control.Parameters),),
}
_INPUTS = {
    **{load.name: load.inputs for load in (ENGINE_VEHICLE, ELECTRIC_VEHICLE)},
    CONTROLLER: (*scalars_of(control.Inputs),),
}
# What a hint may name.
CAR_SETTINGS = tuple(
    f"{table}.{v.name}"
    for table, parameters in _PARAMETERS.items()
    for v in parameters
    if v.name not in COPIES and not (table == CONTROLLER and v.name in COPIES_OF_THE_LOAD)
)


def car_setting_called(bare_name: str) -> str | None:
    return next((name for name in CAR_SETTINGS if name.partition(".")[2] == bare_name), None)


def check_the_car(design: Design) -> None:
    """Check a file's tables of the car, even where only its gearbox is used."""
    known: dict[str, Variable] = {
        f"{table}.{v.name}": v for table in _PARAMETERS for v in _PARAMETERS[table] + _INPUTS[table]
    }
    for name, value in design.car.items():
        if name.startswith("schedule."):  # it is checked against the gears
            continue
        if name not in known:
            hint = did_you_mean(name, CAR_SETTINGS)
            raise design.error(name, f"there is no such parameter{hint}")
        try:
            known[name].checked(in_si(value, known[name].quantity.unit, known[name].name))
        except PowershiftError as error:
            raise design.error(name, str(error)) from None


def setting(model: Model, name: str, value: Any, originals: Mapping[str, str]) -> float:
    """Return the value of a "table.key". `originals` says where to set each key that is a copy."""
    table, _, key = name.partition(".")
    known = {f"{table}.{v.name}": v for v in model.parameters + model.inputs}
    if name not in known:
        hint = did_you_mean(name, (other for other in CAR_SETTINGS if other in known))
        raise PowershiftError(f"there is no parameter or input {name!r}{hint}")
    if key in originals:
        raise PowershiftError(f"{name} follows {originals[key]}; set that instead")
    return number(known[name], value)
