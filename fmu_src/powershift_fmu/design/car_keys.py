"""The settings of the load and of the controller that a user can give."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..model.car.load import BATTERY, ELECTRIC_VEHICLE, ENGINE_VEHICLE
from ..model.car.variables import Battery, Motor, MotorInputs
from ..model.control import variables as control
from ..model.kit.declaration import Variable
from ..model.kit.errors import PowershiftError, did_you_mean
from ..model.kit.model import Model
from ..model.kit.records import scalars_of
from ..units import conversion, in_si, number, split
from .driveline.design import Design

CONTROLLER = "ShiftController"  # its table and its part, whatever its FMU is called
MOTORS = "motors"

# Copies of what the gearbox or the master has. A user's own part gets them too.
COPIES = ("J1", "J2", "Ra", "Rb", "coupling_delay", "turns_backwards", "lacks_Mout")
# What the controller has of the load, and the load of the run.
COPIES_OF_THE_LOAD = (
    "idle_speed", "rev_limit", "is_electric", "source_lag", "source_drag", "car_inertia",
    "shaft_stiffness", "radians_per_metre", "brake_torque",
)  # fmt: skip
START_IDLE_LOAD = "start_idle_load"

_MOTOR_TABLES = ("full_load", "efficiency_map", "loss_map", "power_map")
# The keys that hold a curve or a map. A battery's voltage may be a number too.
TABLE_KEYS = {
    ENGINE_VEHICLE.name: ("full_load", "engine_drag", "fuel_map"),
    ELECTRIC_VEHICLE.name: _MOTOR_TABLES,
    MOTORS: _MOTOR_TABLES,
    BATTERY: ("voltage",),
}
_PARAMETERS = {
    **{load.name: load.parameters for load in (ENGINE_VEHICLE, ELECTRIC_VEHICLE)},
    CONTROLLER: (*scalars_of(control.Parameters), *scalars_of(control.Sharing)),
    MOTORS: (*scalars_of(Motor),),
    BATTERY: (*(v.named(v.name.removeprefix("open_circuit_")) for v in scalars_of(Battery)),),
}
_INPUTS = {
    **{load.name: load.inputs for load in (ENGINE_VEHICLE, ELECTRIC_VEHICLE)},
    CONTROLLER: (*scalars_of(control.Inputs),),
    MOTORS: (*(v for v in scalars_of(MotorInputs) if v.name == "request"),),
}


def _settings_of(table: str) -> list[str]:
    """Return the names in a table such as "battery" or "motors.front" that a hint may give."""
    kind = table.partition(".")[0]
    copies = (*COPIES, *COPIES_OF_THE_LOAD) if kind == CONTROLLER else (*COPIES, START_IDLE_LOAD)
    keys = [v.name for v in _PARAMETERS.get(kind, ()) if v.name not in copies]
    keys = [key for key in keys if key not in control.Sharing._fields]  # only a hybrid has those
    keys += [*TABLE_KEYS.get(kind, ()), *["shaft"] * (kind == MOTORS)]
    return [f"{table}.{key}" for key in keys]


CAR_SETTINGS = tuple(
    name
    for table in (ENGINE_VEHICLE.name, ELECTRIC_VEHICLE.name, CONTROLLER)
    for name in _settings_of(table)
)


def car_setting_called(bare_name: str) -> str | None:
    return next((name for name in CAR_SETTINGS if name.partition(".")[2] == bare_name), None)


def parts_of(name: str) -> tuple[str, str, str]:
    """Split "motors.front.loss_map.unit" into its table, its key, and what lies below that."""
    words = name.split(".")
    depth = 2 if words[0] == MOTORS else 1
    return ".".join(words[:depth]), "".join(words[depth : depth + 1]), ".".join(words[depth + 1 :])


def _may_be_a_table(name: str) -> bool:
    return parts_of(name)[1] in TABLE_KEYS.get(name.partition(".")[0], ())


def is_a_table(name: str, value: Any) -> bool:
    if name != f"{BATTERY}.voltage":
        return _may_be_a_table(name)
    try:
        float(value)
    except (TypeError, ValueError, OverflowError):
        with_unit = split(value)
        return with_unit is None or "." in with_unit[1]  # 400V.csv is a file
    return False


def with_whole_tables(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Gather the entries of each curve or map, so that a later one replaces it as a whole."""
    whole: dict[str, Any] = {}
    for name, value in settings.items():
        table, key, entry = parts_of(name)
        if entry and _may_be_a_table(name):
            so_far = whole.get(f"{table}.{key}", {})
            entries = so_far if isinstance(so_far, Mapping) else {"file": so_far}
            whole[f"{table}.{key}"] = {**entries, entry: value}
        elif name in whole:  # its entries came first
            whole[name] |= value if isinstance(value, Mapping) else {"file": value}
        else:
            whole[name] = value
    return whole


def variable_of(name: str) -> Variable:
    """Return the declaration of a setting that is a number."""
    table, key, entry = parts_of(name)
    kind = table.partition(".")[0]
    if kind == MOTORS and not key:
        raise PowershiftError(f"{name} must be the table of a motor, such as [{MOTORS}.front]")
    if not key:
        raise PowershiftError(f'{name} is a table: set each of its keys, as in "{name}.KEY"')
    for variable in (*_PARAMETERS.get(kind, ()), *_INPUTS.get(kind, ())):
        if variable.name == key and not entry:
            return variable.named(name) if kind in (MOTORS, BATTERY) else variable
    raise _unknown(name, _settings_of(table))


def _unknown(name: str, known: Iterable[str]) -> PowershiftError:
    return PowershiftError(f"there is no parameter or input {name!r}{did_you_mean(name, known)}")


def check_the_car(design: Design) -> None:
    """Check a file's numbers for the car, even where only its gearbox is used."""
    for name, value in with_whole_tables(design.car).items():
        table, key, _ = parts_of(name)
        is_a_shaft = table.startswith(MOTORS) and key == "shaft"
        if table == "schedule" or is_a_shaft or is_a_table(name, value):
            continue  # these are checked against the gears, or when the car is put together
        try:
            variable = variable_of(name)
        except PowershiftError:
            hint = did_you_mean(name, (*_settings_of(table), *CAR_SETTINGS))
            raise design.error(name, f"there is no such parameter{hint}") from None
        with_unit = split(value)
        is_a_charge = key == "capacity" and with_unit and conversion(with_unit[1], "A.s")
        try:
            unit = "A.s" if is_a_charge else variable.quantity.unit
            variable.checked(in_si(value, unit, variable.name))
        except PowershiftError as error:
            raise design.error(name, str(error)) from None


def refuse_a_copy(name: str, originals: Mapping[str, str]) -> None:
    """`originals` says where to set each key that is a copy."""
    if (key := name.partition(".")[2]) in originals:
        raise PowershiftError(f"{name} follows {originals[key]}; set that instead")


def setting(model: Model, name: str, value: Any, originals: Mapping[str, str]) -> float:
    """Return the value of a "table.key" that is one of this model's variables."""
    table = name.partition(".")[0]
    known = {f"{table}.{v.name}": v for v in model.parameters + model.inputs}
    if name not in known:
        raise _unknown(name, (other for other in CAR_SETTINGS if other in known))
    refuse_a_copy(name, originals)
    return number(known[name], value)
