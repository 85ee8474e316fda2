"""The report of a drive."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ..design.car import Car
from ..design.car_keys import CONTROLLER, MOTORS
from ..design.driveline.design import gear_name
from ..design.schedule import Schedule, schedule_in_use
from ..model.car.driver import driver_model
from ..model.control import variables as control
from ..model.kit.declaration import Quantity
from ..results.car_maps import source_figure
from ..results.map_figure import OperatingPoints
from ..results.plots import COLOURS, INK
from ..results.report.gearbox import PALE, GearboxView, quantities_of
from ..results.report.page import (
    Account,
    Closeup,
    Drawing,
    Headline,
    Line,
    Page,
    Panel,
    Phase,
    coloured,
    panel_of,
    panels_by_unit,
)
from .energy import DriveEnergy
from .result import DriveResult
from .schedule_figure import driven_schedule_figure
from .shift_faults import named
from .shift_quality import Shift
from .sources import counts_fuel, litres, signals_of_motor
from .summary import drive_facts, shift_table

PHASES = {
    control.PREPARING: "preparing",
    control.TORQUE_PHASE: "torque",
    control.INERTIA_PHASE: "inertia",
    control.CLOSING: "closing",
    control.UNLOADING: "unloading",
    control.NEUTRAL: "neutral",
}


def drive_page(run: DriveResult) -> Page:
    car, plant = run._car, run._car.plant
    view = GearboxView(run, plant.transmission, plant.ratios, plant.input_shaft)
    jerks, count = [shift.peak_jerk for shift in run.shifts], len(run.problems)
    trouble = f"{count} problems were found" if count > 1 else "A problem was found"
    return Page(
        title=view.design.name,
        description=view.design.description,
        verdict=trouble if count else "No problem was found in this drive",
        problems=run.problems,
        headlines=_headlines(run) + view.hottest_clutch(),
        facts=list(drive_facts(run)),
        layout=view.layout(),
        chart=view.chart(),
        panels=_panels(run, view),
        shifts=shift_table(run),
        closeups=[_closeup(run, view, shift) for shift in run.shifts],
        first_closeup=int(np.argmax(jerks)) if jerks else 0,
        energy=_account(run.energy) if run.energy else None,
        maps=_maps(run, view),
        parameters=_parameters(run),
        quantities=_quantities(car),
    )


def _headlines(run: DriveResult) -> list[Headline]:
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


def _account(energy: DriveEnergy) -> Account:
    """The battery is on both sides: with its charge, and with its loss."""
    supplied = {"battery's charge" if n == "battery" else n: x for n, x in energy.supplied.items()}
    spent = {"battery's loss" if n == "battery" else n: x for n, x in energy.spent.items()}
    return Account(supplied, spent)


def _panels(run: DriveResult, view: GearboxView) -> list[Panel]:
    car, plant, load = run._car, run._car.plant, run._car.load
    target = [Line("target_speed", "target", PALE, "wide")] if run._has_a_target else []
    speed = *target, Line("vehicle_speed", "vehicle")
    pedals = Line("throttle", "throttle", COLOURS[2]), Line("brake", "brake", COLOURS[3])
    others = {name: load.names[f"{name}.speed"] for name in load.motors}
    if plant.input_shaft not in (plant.names["w1"], *others.values()):
        others["gearbox input"] = plant.input_shaft
    shafts = [*coloured(others), Line(plant.names["w1"], load.title_of(""))]
    panels = [
        panel_of("Speed", "m/s", speed, is_tall=True),
        Panel("Pedals", pedals, "%", 100),
        *view.gear_panel(),
        panel_of("Shafts", "rad/s", shafts, is_tall=True),
        _torque_panel(run),
        _acceleration_panel(),
        *view.heat_panel(),
    ]
    if counts_fuel(run, load):
        panels.append(Panel("Fuel", (Line("fuel", "burnt"),), "L", litres(load, 1.0)))
    if "battery.charge" in run:
        panels.append(Panel("Battery", (Line("battery.charge", "charge"),), "%", 100))
    elif "battery_energy" in run:
        panels.append(Panel("Battery", (Line("battery_energy", "drawn"),), "Wh", 1 / 3600))
    return panels + panels_by_unit(_users_signals(run, car), run.units, "Your outputs")


def _torque_panel(run: DriveResult) -> Panel:
    load = run._car.load
    motors = {name: signals_of_motor(run._car, name)[1] for name in load.motors}
    own = next(name for name in ("engine_torque", "motor_torque", "M1") if name in run)
    lines = [*coloured(motors), Line(own, load.title_of(""), INK)]
    return panel_of("Torque", "N.m", (line for line in lines if line.signal in run))


def _acceleration_panel() -> Panel:
    return panel_of("Acceleration", "m/s2", [Line("acceleration", "vehicle")])


def _users_signals(run: DriveResult, car: Car) -> list[str]:
    """Return the outputs of a user's own parts that ours do not have."""
    plant, load = car.plant, car.load.model
    models = driver_model(load), load, plant.controller, plant.transmission.model
    ours = {v.name for model in models for v in model.inputs + model.outputs}
    return [name for name in run if name not in {"time", "acceleration", *ours}]


def _has_our_controller(run: DriveResult) -> bool:
    outputs = run._car.plant.controller.outputs
    return not _has_a_controller_class(run) and all(v.name in run for v in outputs)


def _has_a_controller_class(run: DriveResult) -> bool:
    return "controller_class" in run._record[0]


def _parameters(run: DriveResult) -> dict[str, Any]:
    """Our controller's tuning has no part in a drive with a class."""
    idle = (f"{CONTROLLER}.",) if _has_a_controller_class(run) else ()
    return {name: x for name, x in run.parameters.items() if not name.startswith(idle)}


def _arrow(shift: Shift) -> str:
    return named(shift).replace("->", "→")


def _closeup(run: DriveResult, view: GearboxView, shift: Shift) -> Closeup:
    window = view.window(shift.time, shift.time + shift.duration)
    panels = view.shift_panels(shift.from_gear, shift.gear, *window)
    row = np.searchsorted(run["time"], shift.time)
    pedal, speed = run["throttle"][row], 3.6 * run["vehicle_speed"][row]
    title = f"{_arrow(shift)} at {shift.time:.2f} s, {speed:.0f} km/h and {pedal:.0%} pedal"
    panels += [_torque_panel(run), _acceleration_panel()]
    return Closeup(title, *window, panels, _phases(run, shift))


def _phases(run: DriveResult, shift: Shift) -> list[Phase]:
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


def _maps(run: DriveResult, view: GearboxView) -> list[Drawing]:
    car, drawings = run._car, []
    for name, worked in run._operating_points().items():
        draw = partial(source_figure, car.load, name, OperatingPoints(*worked))
        drawings.append(Drawing("A dot's area is the time spent there.", draw))
    if gear_name(2) in view.design.gears:
        schedule = schedule_in_use(car) if _has_our_controller(run) else Schedule()
        caption = "A dot's area is the time driven there, and a triangle is a shift."
        drawings.append(Drawing(caption, partial(driven_schedule_figure, run, schedule)))
    return drawings


def _quantities(car: Car) -> dict[str, Quantity]:
    """By the names that a user sets them with."""
    plant, load = car.plant, car.load.model
    quantities = quantities_of(plant.transmission.model.parameters)
    for table, model in ((CONTROLLER, plant.controller), (load.name, load), (MOTORS, load)):
        quantities |= quantities_of(model.parameters, table)
    of_the_battery = (v for v in load.parameters if v.name.startswith("battery."))
    quantities |= {v.name.replace("open_circuit_", ""): v.quantity for v in of_the_battery}
    if "battery.capacity" in quantities:  # the model has it as a charge
        quantities["battery.capacity"] = Quantity("J", "Energy of the full battery")
    return quantities
