"""A drive's table of shifts, and its figures in words."""

from collections.abc import Iterator

import numpy as np

from ...design.car import Car
from ...design.driveline.design import ACTUAL
from ...model.kit.declaration import RPM
from ...results.display import KMH, WATT_HOUR, ZERO_CELSIUS
from ...results.energy import LEAST_SHOWN
from ...results.page import Fact, TextTable
from ..judging.energy import DriveEnergy
from ..judging.judged_drive import JudgedDrive
from ..judging.shift_faults import named
from ..judging.sources import counts_fuel, litres
from ..judging.tracking import EPA_BAND, band_of, share_on_target

SHIFT_HEADINGS = (
    "Time\n[s]", "Shift\n", "Duration\n[s]", "Heat\n[kJ]", "Flare\n[rpm]", "Torque hole\n[N.m]",
    "Peak jerk\n[m/s3]",
)  # fmt: skip


def shift_table(run: JudgedDrive) -> TextTable:
    rows = [
        (
            f"{s.time:.2f}",
            named(s),
            f"{s.duration:.2f}" + ("" if s.completed else " (cut)"),
            f"{s.heat / 1000:.2f}",
            f"{s.flare / RPM:.0f}",
            f"{s.torque_hole:.0f}",
            f"{s.peak_jerk:.1f}",
        )
        for s in run.shifts
    ]
    if not any(shift.limit for shift in run.shifts):
        return TextTable(SHIFT_HEADINGS, rows)
    held = [(*row, shift.limit) for row, shift in zip(rows, run.shifts, strict=True)]
    return TextTable((*SHIFT_HEADINGS, "Held by\n"), held)


def drive_facts(run: JudgedDrive) -> Iterator[Fact]:
    grade = run["grade"]
    road = f"grades from {grade.min():.1%} to {grade.max():.1%}" if grade.any() else "a level road"
    shifts = "1 shift" if len(run.shifts) == 1 else f"{len(run.shifts)} shifts"
    yield "Distance", f"{run._travelled:.0f} m on {road}, with {shifts}"
    if disturbed := dict.fromkeys(run._true_signals.values()):
        yield "Disturbed", ", ".join(disturbed)
    if actual := run._record.tables.get(ACTUAL):
        yield "Actual plant", f"unknown to the controller: {', '.join(actual)}"
    if run._has_a_target:
        yield "Tracking error", _tracking(run)
    plant = run._car.plant
    for clutch in plant.clutches:
        text = f"{run[plant.signal(clutch, 'heat')][-1] / 1000:.1f} kJ of heat"
        if (temperature := run.get(plant.signal(clutch, "temperature"))) is not None:
            text += f", peak temperature {temperature.max() - ZERO_CELSIUS:.1f} degC"
        part = plant.transmission.design.parts[clutch]
        yield f"{'Clutch' if part.is_friction else part.noun.capitalize()} {clutch}", text
    is_electric, w1 = run._car.load.is_electric, run[plant.names["w1"]] / RPM
    work = f"{run.engine_work / 1000:.1f} kJ of work"
    yield "Motor" if is_electric else "Engine", f"{w1.min():.0f} to {w1.max():.0f} rpm, {work}"
    if counts_fuel(run, run._car.load):
        yield "Fuel", _fuel(run)
    if "battery_energy" in run:
        yield "Battery", _battery(run)
    for name, seconds in run.outside_maps.items():
        yield "Outside a map", f"{seconds:.1f} s beyond the data of {name}"
    if run.energy:
        yield from _energy(run.energy, run._car)
    places = {"M1": "the motor" if is_electric else "the engine", "M2": "the shaft"}
    if created := run.coupling_energy:
        text = ", ".join(f"{x:+.0f} J at {places[torque]}" for torque, x in created.items())
        if run.engine_work >= 1.0:
            share = sum(map(abs, created.values())) / run.engine_work
            text += f": {share:.3%} of {places['M1']}'s work"
        yield "Coupling energy", text


def _tracking(run: JudgedDrive) -> str:
    error = KMH * (run["vehicle_speed"] - run["target_speed"])
    text = (
        f"{np.sqrt(np.mean(error**2)):.2f} km/h rms, {np.abs(error).max():.2f} km/h at most; "
        f"within 2 mph and 1 s for {run.on_target:.1%} of the time"
    )
    if (band := band_of(run)) < EPA_BAND:
        text += f", and within {KMH * band:.1f} km/h and 1 s for {share_on_target(run, band):.1%}"
    return text


def _fuel(run: JudgedDrive) -> str:
    load = run._car.load
    text = f"{litres(load, run['fuel'][-1]):.3f} L"
    if run.raw_fuel_consumption is not None:
        text += f", {run.raw_fuel_consumption:.2f} L/100 km"
        if run.fuel_consumption is None:
            text += "; not corrected, since the change of charge outweighs the fuel"
        elif load.is_hybrid:
            text += f"; {run.fuel_consumption:.2f} when corrected for the change of charge"
    return text + (", by the generic fuel map" if run._has_the_generic_fuel_map else "")


def _battery(run: JudgedDrive) -> str:
    text = f"{run['battery_energy'][-1] / WATT_HOUR:.1f} Wh drawn"
    text += "" if run.consumption is None else f", {run.consumption:.1f} Wh/km"
    if "recovered_energy" in run:
        text += f"; {run['recovered_energy'][-1] / WATT_HOUR:.1f} Wh recovered"
    if "battery.charge" in run:
        text += f"; charge from {run['battery.charge'][0]:.1%} to {run['battery.charge'][-1]:.1%}"
    return text


def motor_labels(car: Car) -> dict[str, str]:
    """By their names in the energy account."""
    return {car.load.title_of(name): car.load.label_of(name) for name in car.load.motors}


def _energy(energy: DriveEnergy, car: Car) -> Iterator[Fact]:
    turnover = max(map(abs, [*energy.supplied.values(), *energy.spent.values()]))
    labels = motor_labels(car)

    def listed(account: dict[str, float]) -> str:
        shown = {name: x for name, x in account.items() if abs(x) >= LEAST_SHOWN * turnover}
        return ", ".join(f"{labels.get(n, n)} {x / 1000:.1f}" for n, x in shown.items())

    if turnover:
        remainder = f"remainder {abs(energy.remainder) / turnover:.3%}"
        yield "Energy in [kJ]", listed(energy.supplied) or "none"
        yield "Spent [kJ]", f"{listed(energy.spent)}; {remainder}"
