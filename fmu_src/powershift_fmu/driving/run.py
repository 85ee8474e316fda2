"""The whole car over a drive cycle."""

import warnings

from ..cosimulation.participant import Block
from ..design.car_keys import CONTROLLER
from ..design.choice import transmission_of
from ..design.driveline.reading import ModelSource
from ..design.settings import Parameters, Settings
from ..design.transmission import Transmission
from ..files import PathLike
from ..tables.reader import Choice, ColumnList, ColumnMap
from ..tables.timeline import Progress, no_progress
from .cycle import Cycle, name_of, read_cycle, short_cycle
from .own_parts import OwnPart
from .result import DriveResult
from .rig import Rig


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
    controller: PathLike | Block | None = None,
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
    controller, load  a `Block` or an FMU, to take the place of ours
    native      run in C, which gives the same bits

    >>> run = drive({"time": [0, 10], "speed": [0, 15]}, {"EngineVehicle.mass": "1.8 t"})
    >>> run.on_target
    1.0
    """
    settings = Settings.of(parameters)
    transmission = transmission_of(settings, model)
    _warn_of_a_frozen_tuning(settings, transmission)
    own = OwnPart.of(load, "load"), OwnPart.of(controller, "controller")
    rig = Rig.of(transmission, settings.file("fmu", gearbox), *own, parallel, native)

    reading = {"column": column, "columns": columns, "period": period}
    options = {name: settings.option(name, x) for name, x in reading.items()}
    cycle, car = settings.file("input", cycle), rig.car
    table = short_cycle(car) if cycle is None else read_cycle(cycle, Choice.of(**options), car)
    options["step"] = settings.option("step", step, car.load.safe_step)
    result = DriveResult(rig.run(table, name_of(cycle), options["step"], progress), rig)
    result.origin = table.origin
    result.parameters, tables = car.settable()
    result._record = options, tables
    return result


def _warn_of_a_frozen_tuning(settings: Settings, transmission: Transmission) -> None:
    changed = [name for name in transmission.given if not name.startswith(CONTROLLER)]
    if changed and {"run", CONTROLLER} <= settings.filed.keys():
        advice = f"to derive it from {changed[0]} too, delete the table [{CONTROLLER}]"
        warnings.warn(f"the controller keeps its tuning in {settings.path}: {advice}", stacklevel=3)
