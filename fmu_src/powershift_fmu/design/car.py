"""A car: the gearbox, the load, and the controller that is tuned for them."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import copysign
from typing import Any

from ..model.control.table import lowest
from ..model.control.variables import Parameters
from ..model.control.variator import greatest_leverage
from ..model.kit.errors import PowershiftError
from .control.hybrid import sharing_of
from .control.plant import Plant
from .control.schedule import Schedule, schedule_of
from .control.shift_speeds import moved_speeds
from .control.stepless import stepless_values
from .control.tuning import known_car, tuned
from .driveline.design import gear_name
from .load.load import Load
from .settings.car_keys import CONTROLLER, SCHEDULE
from .settings.car_settings import refuse_copies
from .settings.origins import Setting
from .settings.shift_settings import SHIFTS

DRIVER = "Driver"
GEARBOX = "Gearbox"  # its part, whatever its FMU is called


@dataclass(frozen=True)
class Car:
    plant: Plant
    load: Load
    controller_values: dict[str, float]  # all that differ from the declared ones
    control: Parameters
    copies: frozenset[str]  # those of the controller's parameters that follow another part
    tuning: Mapping[str, Setting[float]]  # the controller's values that the user set

    @classmethod
    def around(cls, plant: Plant, load_values: Mapping[str, float] | None = None) -> "Car":
        """The user's settings replace `load_values`, such as those of a user's load."""
        transmission = plant.transmission
        load = Load.of(transmission, plant.for_load, load_values or {})
        p = load.parameters
        if not load.is_electric:
            plant.gearing.require_a_launch()
        copies = known_car(load)
        originals = {
            key: f"{load.model.name}.{key}"
            if key in ("idle_speed", "rev_limit")
            else load.model.name
            for key in copies
        }
        originals |= {key: transmission.where_to_set(key) for key in plant.for_controller}
        originals |= dict.fromkeys(plant.calibration.parameters, f"[{SHIFTS}]")
        tuning = transmission.car_settings.tuning(plant.controller)
        refuse_copies(tuning.values(), originals)
        chosen = {name: setting.value for name, setting in tuning.items()}

        derived = tuned(plant, p) | plant.fills | sharing_of(load, plant.table, plant.ratios[1])
        derived |= stepless_values(plant, load)
        try:
            derived |= moved_speeds(derived, chosen)
            values = derived | copies | plant.for_controller | plant.calibration.parameters | chosen
            control = plant.controller.configured(values)
        except PowershiftError as error:
            raise PowershiftError(f"for {CONTROLLER}, {error}") from None
        return cls(plant, load, values, control, frozenset(originals), tuning)

    @property
    def user_settings(self) -> dict[str, Mapping[str, Setting[Any]]]:
        """What the user set, by part and then by the name that the part's model has for it."""
        return {
            GEARBOX: self.plant.transmission.settings,
            self.load.model.name: self.load.user_settings,
            CONTROLLER: self.tuning,
        }

    @property
    def schedule_in_use(self) -> Schedule:
        """The user's lines, and the derived ones in place of any that the user left out."""
        return schedule_of(self.plant.controller, self.control, self.plant.gearing)

    @property
    def can_reverse(self) -> bool:
        """A motor just turns backwards, unless a freewheel is in its way."""
        plant = self.plant
        has_a_motor = self.load.is_electric or plant.gearing.is_split
        if plant.gearing.variator and plant.gearing.variator.reverses:
            return True
        return min(plant.ratios) < 0 or (has_a_motor and not plant.has_a_freewheel(1))

    @property
    def reverses_on_its_clutches(self) -> bool:
        """An engine alone drives it, and no dog or synchroniser changes between gears 1 and R."""
        table = self.plant.table
        if min(self.plant.ratios) > 0 or self.load.parameters.motors:
            return False
        forward, reverse = (table.gears[lowest(table, way)].closes for way in (1.0, -1.0))
        changes = zip(table.elements, forward, reverse, strict=True)
        return all(element.slips_under_load for element, one, other in changes if one != other)

    def ratio_range(self, gear: int, direction: float) -> tuple[float, float]:
        """Return the least and the greatest torque ratio of a gear: a variator makes them differ.

        A geared neutral serves both directions, and its greatest is the controller's choice.
        """
        ratio, variator = self.plant.ratios[gear], self.plant.gearing.variator
        if variator is None:
            return abs(ratio), abs(ratio)
        way = copysign(1.0, ratio * direction if variator.reverses else ratio)
        slowest, fastest = variator.speed_ratios(gear_name(gear), way)
        if variator.has_neutral:
            return 1 / fastest, greatest_leverage(self.control, fastest)
        return 1 / fastest, 1 / slowest

    def settable(self) -> tuple[dict[str, float], dict[str, Any]]:
        """Return each value that a user can set in a drive, by name and as the tables of a file."""
        transmission, controller = self.plant.transmission, self.plant.controller
        starts = transmission.starts
        gearbox = {name: x for name, x in transmission.parameters.items() if name not in starts}
        tuning = (v for v in controller.parameters if v.name not in self.copies)
        tables = self.load.tables()
        tables[CONTROLLER] = {v.name: v.start_in(self.controller_values) for v in tuning}
        names = {f"{table}.{key}": x for table in tables for key, x in tables[table].items()}
        if self.plant.schedule.lines:
            tables[SCHEDULE] = self.plant.schedule.table()
        if self.plant.calibration.shifts:
            tables[SHIFTS] = self.plant.calibration.recorded()
            names |= self.plant.calibration.settings
        return gearbox | names, transmission.tables(gearbox) | tables
