"""The page of a drive."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ...design.car import Car
from ...design.control.schedule import Schedule
from ...design.driveline.design import ACTUAL
from ...design.powertrain.port_loads import spare_ports
from ...design.settings.car_keys import CONTROLLER, KEY_OF, MOTORS
from ...design.settings.disturbances import quantities_for
from ...model.car.driver import driver_model
from ...model.car.load import BATTERY
from ...model.control import variables as control
from ...model.control.table import NONE
from ...model.kit.declaration import Quantity
from ...results.display import COLOURS, INK, KMH, PALE, WATT_HOUR
from ...results.gearbox_page import GearboxPage, quantities_of
from ...results.page import (
    Account,
    Closeup,
    Fact,
    Headline,
    Line,
    MapDrawing,
    Panel,
    Phase,
    TextTable,
    coloured,
    on_demand,
    panel_of,
    panels_by_unit,
)
from ..judging.energy import DriveEnergy
from ..judging.judged_drive import JudgedDrive
from ..judging.shift_faults import named
from ..judging.shift_quality import Shift
from ..judging.sources import counts_fuel, litres, operating_points, signals_of_motor
from ..judging.traction import can_slip
from .summary import drive_facts, motor_labels, shift_table

PHASES = {
    control.PREPARING: "preparing",
    control.TORQUE_PHASE: "torque",
    control.INERTIA_PHASE: "inertia",
    control.CLOSING: "closing",
    control.UNLOADING: "unloading",
    control.NEUTRAL: "neutral",
    control.REVERSING: "reversing",
}
GRADE = Panel("Grade", (Line("grade", "road"),), "%", 100, is_detail=True)
ACCELERATION = panel_of("Acceleration", "m/s2", [Line("acceleration", "vehicle")])


class DrivePage(GearboxPage):
    run: JudgedDrive

    def __init__(self, run: JudgedDrive) -> None:
        self.car, plant = run._car, run._car.plant
        super().__init__(run, plant.transmission, plant.input_shaft)
        self.parameters = _parameters(run)
        self.ratios, self.problems = plant.ratios, run.problems
        self.roughness = [shift.peak_jerk for shift in run.shifts]
        self.scope = f"{run._cycle_title}, {self.scope}"

    @on_demand
    def verdict(self) -> str:
        if len(self.problems) > 1:
            return f"{len(self.problems)} problems were found"
        return "A problem was found" if self.problems else "No problem was found in this drive"

    @on_demand
    def headlines(self) -> Sequence[Headline]:
        return _headlines(self.run) + self.hottest_clutch()

    @on_demand
    def panels(self) -> Sequence[Panel]:
        run = self.run
        target = [Line("target_speed", "target", PALE, "wide")] if run._has_a_target else []
        pedals = Line("throttle", "throttle", COLOURS[2]), Line("brake", "brake", COLOURS[3])
        users = panels_by_unit(_users_signals(run, self.car), run.units, "Your outputs")
        return [
            panel_of("Speed", "m/s", [*target, *_road_speeds(run)], is_tall=True),
            *_slip_panel(run),
            Panel("Pedals", pedals, "%", 100),
            *([GRADE] if run["grade"].any() else []),
            *self.gear_panel(),
            *_ratio_panel(run),
            _shafts_panel(run),
            _torque_panel(run)._replace(is_detail=True),
            ACCELERATION,
            *([self.heat_panel("Clutch heat", self.colours)] if self.car.plant.clutches else []),
            *_supply_panels(run),
            *_disturbance_panels(run),
            *(panel._replace(is_detail=True) for panel in users),
        ]

    @on_demand
    def shifts(self) -> TextTable | None:
        return shift_table(self.run) if self.run.shifts else None

    @on_demand
    def closeups(self) -> Sequence[Closeup]:
        return [self.closeup(shift) for shift in self.run.shifts]

    def closeup(self, shift: Shift) -> Closeup:
        run, window = self.run, self.window(shift.time, shift.time + shift.duration)
        panels = self.shift_panels(shift.from_gear, shift.gear, *window)
        row = np.searchsorted(run["time"], shift.time, "right")  # the shift's first step
        pedal, speed = run["throttle"][row], KMH * run["vehicle_speed"][row]
        title = f"{_arrow(shift)} at {shift.time:.2f} s, {speed:.0f} km/h and {pedal:.0%} pedal"
        panels += [_torque_panel(run), *_slip_panel(run), ACCELERATION]
        return Closeup(title, *window, panels, _phases(run, shift))

    @on_demand
    def energy(self) -> Account | None:
        return _account(self.run.energy, self.car) if self.run.energy else None

    @on_demand
    def maps(self) -> Sequence[MapDrawing]:
        """A figure has room for the maps that the user gave."""
        from ...results.car_maps import draw_source  # Matplotlib is slow to import
        from .schedule_figure import draw_driven_schedule

        run, load, drawings = self.run, self.car.load, []
        # A user's load has no maps that we know of.
        worked = operating_points(run, self.car) if run._has_our_load else {}
        for name, points in worked.items():
            draw = partial(draw_source, load=load, name=name, points=points)
            caption = "A dot's area is the time spent there."
            drawings.append(MapDrawing(caption, draw, is_detail=not load.map_of(name)))
        if 2 in self.gears:
            schedule = self.car.schedule_in_use if _has_our_controller(run) else Schedule()
            draw = partial(draw_driven_schedule, run=run, schedule=schedule)
            caption = "A dot's area is the time driven there, and a triangle is a shift."
            drawings.append(MapDrawing(caption, draw, is_detail=True))
        return drawings

    @on_demand
    def facts(self) -> Sequence[Fact]:
        return list(drive_facts(self.run))

    @on_demand
    def quantities(self) -> Mapping[str, Quantity]:
        """By the names that a user sets them with."""
        plant, load = self.car.plant, self.car.load.model
        quantities = quantities_of(plant.transmission.model.parameters)
        for table, model in ((CONTROLLER, plant.controller), (load.name, load), (MOTORS, load)):
            quantities |= quantities_of(model.parameters, table)
        quantities |= quantities_of(load.inputs, load.name)  # the record has the grip
        for variable in load.parameters:
            part, _, key = variable.name.partition(".")
            if part == BATTERY:
                quantities[f"{BATTERY}.{KEY_OF.get(key, key)}"] = variable.quantity
        if "battery.capacity" in quantities:  # the model has it as a charge
            quantities["battery.capacity"] = Quantity("J", "Energy of the full battery")
        quantities |= {f"{ACTUAL}.{name}": quantity for name, quantity in quantities.items()}
        for column in self.run._true_signals:
            of_keys = quantities_for(self.run.units[column])
            quantities |= {f"{column}.{key}": quantity for key, quantity in of_keys.items()}
        return quantities


def _headlines(run: JudgedDrive) -> list[Headline]:
    figures = [Headline("Distance", f"{run._travelled / 1000:.2f}", "km")]
    if run._has_a_target:
        figures.append(Headline("Time on target", f"{100 * run.on_target:.1f}", "%"))
    if run.fuel_consumption is not None:
        label = "Corrected fuel" if run._car.load.is_hybrid else "Fuel"
        label += ", generic map" if run._has_the_generic_fuel_map else ""
        figures.append(Headline(label, f"{run.fuel_consumption:.2f}", "L/100 km"))
    if run.consumption is not None:
        figures.append(Headline("From the battery", f"{run.consumption:.1f}", "Wh/km"))
    if run.shifts:
        roughest = max(run.shifts, key=lambda shift: shift.peak_jerk)
        figures.append(Headline("Shifts", str(len(run.shifts))))
        label = f"Roughest shift, {_arrow(roughest)}"
        figures.append(Headline(label, f"{roughest.peak_jerk:.1f}", "m/s³"))
    return figures


def _account(energy: DriveEnergy, car: Car) -> Account:
    """The battery is on both sides: with its charge, and with its loss."""
    supplied = {"battery's charge" if n == "battery" else n: x for n, x in energy.supplied.items()}
    labels = motor_labels(car) | {"battery": "battery's loss"}
    return Account(supplied, {labels.get(name, name): x for name, x in energy.spent.items()})


def _road_speeds(run: JudgedDrive) -> list[Line]:
    wheels, vehicle = Line("wheel_speed", "wheels", COLOURS[1]), Line("vehicle_speed", "vehicle")
    return [wheels, vehicle] if can_slip(run) else [vehicle]


def _slip_panel(run: JudgedDrive) -> list[Panel]:
    slip = Line("wheel_slip", "driven wheels", COLOURS[1])
    return [Panel("Wheel slip", (slip,), "%", 100)] if can_slip(run) else []


def _ratio_panel(run: JudgedDrive) -> list[Panel]:
    plant = run._car.plant
    ratios = {x: plant.signal(x, "ratio") for x in plant.transmission.design.names("variators")}
    return [Panel("Ratio", tuple(coloured(ratios)))] if ratios else []


def _shafts_panel(run: JudgedDrive) -> Panel:
    plant, load = run._car.plant, run._car.load
    others = {name: load.names[f"{name}.speed"] for name in load.motors}
    if plant.gearing.converter:
        others = {"turbine": plant.input_shaft} | others
    elif plant.input_shaft not in (plant.names["w1"], *others.values()):
        others["gearbox input"] = plant.input_shaft
    lines = [*coloured(others), Line(plant.names["w1"], load.title_of(""))]
    if "wanted_engine_speed" in run:
        lines.insert(0, Line("wanted_engine_speed", "wanted", PALE, "wide"))
    if plant.table.converter.lockup != NONE:
        lockup = plant.clutches[plant.table.converter.lockup]
        lines.append(Line(plant.signal(lockup, "locked"), "locked up", COLOURS[0], "band"))
    return panel_of("Shafts", "rad/s", lines, is_tall=True)


def _supply_panels(run: JudgedDrive) -> list[Panel]:
    load, panels = run._car.load, []
    if counts_fuel(run, load):
        panels.append(Panel("Fuel", (Line("fuel", "burnt"),), "L", litres(load, 1.0)))
    if "battery.charge" in run:
        panels.append(Panel("Battery", (Line("battery.charge", "charge"),), "%", 100))
    elif "battery_energy" in run:
        panels.append(Panel("Battery", (Line("battery_energy", "drawn"),), "Wh", 1 / WATT_HOUR))
    return panels


def _disturbance_panels(run: JudgedDrive) -> Iterator[Panel]:
    for column, true in run._true_signals.items():
        lines = Line(true, true, PALE, "wide"), Line(column, "passed on", COLOURS[1])
        yield panel_of(column, run.units[column], lines)._replace(is_detail=True)


def _torque_panel(run: JudgedDrive) -> Panel:
    load = run._car.load
    others = {name: signals_of_motor(run._car, name)[1] for name in load.motors}
    others |= {f"load on {port}": torque for port, torque in spare_ports(run._car).items()}
    source = next(name for name in ("engine_torque", "motor_torque", "M1") if name in run)
    lines = [*coloured(others), Line(source, load.title_of(""), INK)]
    return panel_of("Torque", "N.m", (line for line in lines if line.signal in run))


def _users_signals(run: JudgedDrive, car: Car) -> list[str]:
    """Return the outputs of a user's parts that ours do not have."""
    plant, load = car.plant, car.load.model
    models = driver_model(load), load, plant.controller, plant.transmission.model
    ours = {v.name for model in models for v in model.inputs + model.outputs}
    ours |= {"time", "acceleration", *run._true_signals}
    return [name for name in run if name not in ours]


def _has_our_controller(run: JudgedDrive) -> bool:
    outputs = run._car.plant.controller.outputs
    return not _has_a_controller_class(run) and all(v.name in run for v in outputs)


def _has_a_controller_class(run: JudgedDrive) -> bool:
    return "controller_class" in run._record.options


def _parameters(run: JudgedDrive) -> dict[str, Any]:
    """Our controller's tuning has no part in a drive with a class."""
    idle = (f"{CONTROLLER}.",) if _has_a_controller_class(run) else ()
    return {name: x for name, x in run.parameters.items() if not name.startswith(idle)}


def _arrow(shift: Shift) -> str:
    return named(shift).replace("->", "→")


def _phases(run: JudgedDrive, shift: Shift) -> list[Phase]:
    """A row has the phase of the step that ends there."""
    time, end = run["time"], shift.time + shift.duration
    if "phase" not in run or "target_gear" not in run:
        return [Phase("shifting", shift.time, end)]
    first, last = np.searchsorted(time, [shift.time, end - 0.5 * (time[1] - time[0])])
    steps = run["phase"][first + 1 : last + 1]
    edges = np.flatnonzero(np.diff(steps, prepend=-1, append=-1))
    return [
        Phase(PHASES[steps[a]], float(time[first + a]), float(time[first + b]))
        for a, b in pairwise(edges)
        if steps[a] in PHASES
    ]
