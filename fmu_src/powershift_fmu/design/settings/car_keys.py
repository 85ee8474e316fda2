"""The settings of the load and of the controller that a user can give."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...model.car.load import BATTERY, ELECTRIC_VEHICLE, ENGINE_VEHICLE
from ...model.car.variables import Battery, Engine, EngineInputs, Motor, MotorInputs, Road, Tyres
from ...model.control import variables as control
from ...model.control.hybrid_variables import Sharing
from ...model.control.inputs import Inputs as ControllerInputs
from ...model.kit.declaration import Variable
from ...model.kit.errors import PowershiftError, did_you_mean
from ...model.kit.records import scalars_of
from ...units import conversion, in_si, split
from ..driveline.design import ACTUAL
from ..driveline.keys import named
from .origins import Origin, Setting
from .shift_settings import AXIS, SHIFTS

CONTROLLER = "ShiftController"  # its table and its part, whatever its FMU is called
MOTORS, SCHEDULE = "motors", "schedule"
LINES = ("up", "down", "lock", "unlock")  # of the schedule
SHAFT = "shaft"  # the key that places a further motor
VOLTAGE = "open_circuit_voltage"
KEY_OF = {VOLTAGE: "voltage"}  # the variables whose key is not their name

# Copies of what the gearbox or the master has. A user's part gets them too.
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
# In the tables EngineVehicle and ElectricVehicle, all other keys are the vehicle's.
ENGINE_KEYS = (*Engine._fields, *EngineInputs._fields, *TABLE_KEYS[ENGINE_VEHICLE.name])
MOTOR_KEYS = (*Motor._fields, *_MOTOR_TABLES)
LOSS_KEYS = ("efficiency", "efficiency_map", "loss_map", "power_map")  # a motor has one of them
# The numbers that have no say beside a curve or a map.
REPLACED_BY = {
    "full_load": (
        "idle_torque", "peak_torque", "peak_torque_speed", "rev_limit_torque", "peak_power",
    ),
    "engine_drag": ("engine_friction", "engine_damping"),
    **dict.fromkeys(LOSS_KEYS[1:], ("efficiency",)),
}  # fmt: skip
_TYRES = (*scalars_of(Road), *scalars_of(Tyres))  # only a load with a grip has them
_PARAMETERS = {
    **{load.name: (*load.parameters, *_TYRES) for load in (ENGINE_VEHICLE, ELECTRIC_VEHICLE)},
    CONTROLLER: (*scalars_of(control.Parameters), *scalars_of(Sharing)),
    MOTORS: (*scalars_of(Motor),),
    BATTERY: (*(v.named(KEY_OF.get(v.name, v.name)) for v in scalars_of(Battery)),),
}
_INPUTS = {
    **{load.name: load.inputs for load in (ENGINE_VEHICLE, ELECTRIC_VEHICLE)},
    CONTROLLER: (*scalars_of(ControllerInputs),),
    MOTORS: (*(v for v in scalars_of(MotorInputs) if v.name == "request"),),
}


def _settings_of(table: str) -> list[str]:
    """Return the names in a table such as "battery" or "motors.front" that a hint may give."""
    kind = table.partition(".")[0]
    copies = (*COPIES, *COPIES_OF_THE_LOAD) if kind == CONTROLLER else (*COPIES, START_IDLE_LOAD)
    keys = [v.name for v in _PARAMETERS.get(kind, ()) if v.name not in copies]
    keys = [key for key in keys if key not in Sharing._fields]  # only a hybrid has those
    keys += [*TABLE_KEYS.get(kind, ()), *[SHAFT] * (kind == MOTORS)]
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


def car_entry(name: str, value: Any, origin: Origin) -> Setting[Any]:
    table, key, below = parts_of(name)
    return Setting(table, f"{key}.{below}" if below else key, value, origin)


def list_depth(name: str) -> int | None:
    """Return how deep the lists of a single value are, if it is a line, a curve or a map."""
    table, key, below = parts_of(name.removeprefix(f"{ACTUAL}."))
    if table == SCHEDULE and key in ("pedal", *LINES):
        return 1
    if table == SHIFTS:  # only the axis is a list; any other list has one value for each run
        return int(below == AXIS)
    if _may_be_a_table(table, key):
        return {"": 2, "values": 2, "file": 0, "unit": 0}.get(below, 1)  # else a map's axis
    return None


def _may_be_a_table(table: str, key: str) -> bool:
    return key in TABLE_KEYS.get(table.partition(".")[0], ())


def is_a_table(entry: Setting[Any]) -> bool:
    if (entry.table, entry.key) != (BATTERY, "voltage"):
        return _may_be_a_table(entry.table, entry.key)
    try:
        float(entry.value)
    except (TypeError, ValueError, OverflowError):
        with_unit = split(entry.value)
        return with_unit is None or "." in with_unit[1]  # 400V.csv is a file
    return False


def is_a_charge(entry: Setting[Any]) -> bool:
    """A battery's capacity may be in Ah."""
    with_unit = split(entry.value)
    return entry.key == "capacity" and bool(with_unit and conversion(with_unit[1], "A.s"))


def with_whole_tables(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Gather the entries of each curve or map, so that a later one replaces it as a whole."""
    whole: dict[str, Any] = {}
    for name, value in settings.items():
        table, key, entry = parts_of(name.removeprefix(f"{ACTUAL}."))
        if entry and _may_be_a_table(table, key):
            its_table = name.removesuffix(f".{entry}")
            so_far = whole.get(its_table, {})
            entries = so_far if isinstance(so_far, Mapping) else {"file": so_far}
            whole[its_table] = {**entries, entry: value}
        elif name in whole:  # its entries came first
            whole[name] |= value if isinstance(value, Mapping) else {"file": value}
        else:
            whole[name] = value
    return whole


def variable_of(entry: Setting[Any]) -> Variable:
    """Return the declaration of a setting that is a number."""
    name, kind = entry.name, entry.table.partition(".")[0]
    if kind == MOTORS and not entry.key:
        raise PowershiftError(f"{name} must be the table of a motor, such as [{MOTORS}.front]")
    if not entry.key:
        raise PowershiftError(f'{name} is a table: set each of its keys, as in "{name}.KEY"')
    for variable in (*_PARAMETERS.get(kind, ()), *_INPUTS.get(kind, ())):
        if variable.name == entry.key:
            return variable.named(name) if kind in (MOTORS, BATTERY) else variable
    raise unknown(name, _settings_of(entry.table))


class UnknownSetting(PowershiftError):
    """Whoever catches it may know a better hint for the `name`."""

    name = ""


def unknown(name: str, known: Iterable[str], owner: str | None = None) -> UnknownSetting:
    lack = f"{owner} has no" if owner else "there is no"
    error = UnknownSetting(f"{lack} parameter or input {name!r}{did_you_mean(name, known)}")
    error.name = name
    return error


def check_in_a_driveline_file(entry: Setting[Any]) -> None:
    """Check a number for the car, even where only the file's gearbox is used."""
    is_a_shaft = entry.table.partition(".")[0] == MOTORS and entry.key == SHAFT
    if entry.table in (SCHEDULE, SHIFTS) or is_a_shaft or is_a_table(entry):
        return  # these are checked against the gears, or when the car is put together
    with named(f"{entry.origin.file}, {entry.name}"):
        try:
            variable = variable_of(entry)
        except PowershiftError:
            hint = did_you_mean(entry.name, (*_settings_of(entry.table), *CAR_SETTINGS))
            raise PowershiftError(f"there is no such parameter{hint}") from None
        unit = "A.s" if is_a_charge(entry) else variable.quantity.unit
        variable.checked(in_si(entry.value, unit, variable.name))
