"""The settings of the load and of the controller that a user can give."""

from ..model.car.load import ELECTRIC_VEHICLE, ENGINE_VEHICLE
from ..model.control.two_gears import SHIFT_CONTROLLER
from ..model.kit.errors import PowershiftError, did_you_mean
from ..model.powershift.gearbox import GEARBOX
from ..units import in_si
from .driveline.design import Design

CAR_MODELS = ENGINE_VEHICLE, ELECTRIC_VEHICLE, SHIFT_CONTROLLER

# What a hint may name: no input, and nothing that follows the gearbox, the engine or the run.
_FOLLOWERS = {
    *(v.name for v in GEARBOX.parameters),
    "coupling_delay",
    "turns_backwards",
    "lacks_Mout",
}
CAR_SETTINGS = tuple(
    f"{model.name}.{v.name}"
    for model in CAR_MODELS
    for v in model.parameters
    if v.name not in _FOLLOWERS
    if model is not SHIFT_CONTROLLER or v.name not in ("idle_speed", "rev_limit")
)


def car_setting_called(bare_name: str) -> str | None:
    return next((name for name in CAR_SETTINGS if name.partition(".")[2] == bare_name), None)


def check_the_car(design: Design) -> None:
    known = {f"{m.name}.{v.name}": v for m in CAR_MODELS for v in m.parameters + m.inputs}
    for name, value in design.car.items():
        if name not in known:
            hint = did_you_mean(name, CAR_SETTINGS)
            raise design.error(name, f"there is no such parameter{hint}")
        try:
            known[name].checked(in_si(value, known[name].quantity.unit, known[name].name))
        except PowershiftError as error:
            raise design.error(name, str(error)) from None
