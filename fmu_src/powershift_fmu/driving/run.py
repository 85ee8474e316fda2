"""The whole car over a drive cycle."""

import os
from pathlib import Path
from typing import Any

from ..cosimulation.participant import Block
from ..design.controller_class import ControllerClass, chosen_controller, transmission_and_class
from ..design.driveline.reading import ModelSource
from ..design.gearbox.transmission import Transmission
from ..design.settings.car_keys import CONTROLLER, SCHEDULE
from ..design.settings.parameter_file import Parameters, Settings
from ..design.settings.shift_settings import SHIFTS
from ..export.native.self_check import check_against_python
from ..export.native.toolchain import compilers
from ..files import PathLike
from ..results.writers.selection import SignalList
from ..tables.reader import Choice, ColumnList, ColumnMap
from ..tables.timeline import Progress, no_progress
from ..warning import warn
from .result import DriveResult
from .running.cycle import Cycle
from .running.rig import Rig
from .running.route import Route
from .running.user_parts import user_gearbox, user_part
from .trip import Trip


def drive(
    cycle: Cycle | None = None,
    parameters: Parameters = None,
    *,
    step: float | str | None = None,
    gearbox: PathLike | None = None,
    parallel: bool = False,
    progress: Progress = no_progress,
    native: bool = False,
    column: ColumnMap | None = None,
    columns: ColumnList | None = None,
    period: float | str | None = None,
    model: ModelSource | None = None,
    controller: type | PathLike | Block | None = None,
    load: PathLike | Block | None = None,
) -> DriveResult:
    """Follow a drive cycle with the whole car, from a steady start.

    cycle       a file, or arrays named "time", "speed" and perhaps "grade"; by default a short one
    parameters  the gearbox's by bare name, and others like "EngineVehicle.mass"; or a TOML file.
                Any for "ElectricVehicle" makes the car electric
    step        0.01 s unless it is given, or less if the car needs it
    period      the time between the rows of a cycle that has no time
    model       a driveline file, or a template's name
    gearbox     an FMU with the gearbox's interface, to take the place of ours
    controller  a controller class or "FILE.py:Class", with parameters like "Class.gain"; a `Block`;
                or an FMU
    load        a `Block` or an FMU, to take the place of ours
    native      run in C, which gives the same bits

    >>> run = drive({"time": [0, 10], "speed": [0, 15]}, {"EngineVehicle.mass": "1.8 t"})
    >>> run.on_target
    1.0
    """
    trip = planned_trip(
        cycle, Settings.of(parameters), step=step, gearbox=gearbox, parallel=parallel,
        native=native, column=column, columns=columns, period=period, model=model,
        controller=controller, load=load,
    )  # fmt: skip
    return trip.whole(progress)


def planned_trip(
    cycle: Cycle | None, settings: Settings, *, step: float | str | None, gearbox: PathLike | None,
    native: bool, column: ColumnMap | None, columns: ColumnList | None, period: float | str | None,
    model: ModelSource | None, controller: type | PathLike | Block | None, parallel: bool = False,
    load: PathLike | Block | None = None,
) -> Trip:  # fmt: skip
    """Set the rig up for what `drive` is given."""
    controller = chosen_controller(settings, controller)
    transmission, controller_class = transmission_and_class(settings, model, controller)
    warn_of_idle_settings(settings, transmission, controller_class)
    rig = Rig.of(
        transmission,
        load=user_part(load, "load"),
        controller=controller_class or user_part(controller, "controller"),
        gearbox=user_gearbox(settings.file("fmu", gearbox)),
        parallel=parallel,
        native=native,
    )
    if native:
        compilers([])  # says what to install, if there is none
    if controller_class and rig.is_compiled:
        check_against_python(controller_class.model, controller_class.values)

    options = settings.reading(column, columns, period)
    route = Route(settings.file("input", cycle), Choice.of(**options))
    options["step"] = settings.option("step", step, rig.car.load.safe_step)
    if isinstance(controller, str | os.PathLike):
        options["controller"] = str(Path(controller).resolve())
    return Trip(rig, route, options)


def follow(
    rig: Rig, route: Route, options: dict[str, Any], progress: Progress,
    signals: SignalList | None = None,
) -> DriveResult:  # fmt: skip
    """`options` has the step, and goes into the record. By default all signals are kept."""
    trip = Trip(rig, route, options)
    return trip.whole(progress) if signals is None else trip.with_only(signals, progress)


def warn_of_idle_settings(
    settings: Settings, transmission: Transmission, controller_class: ControllerClass | None
) -> None:
    given = transmission.given_settings
    if controller_class:
        effect = "can change only the gear in which the car starts"
        for setting in given:
            is_for_the_driver = (setting.table, setting.key) == (CONTROLLER, "gear_request")
            if setting.table in (CONTROLLER, SCHEDULE, SHIFTS) and not is_for_the_driver:
                warn(f"with {controller_class.name}, {setting.name} {effect}")
        return
    changed = [setting.name for setting in given if setting.table not in (CONTROLLER, SHIFTS)]
    if changed and {"run", CONTROLLER} <= settings.filed.keys():
        advice = f"to derive it from {changed[0]} too, delete the table [{CONTROLLER}]"
        warn(f"the controller keeps its tuning in {settings.path}: {advice}")
