"""The whole car over a drive cycle: three FMUs and a driver under the master."""

import os
import warnings
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..cosimulation.master import cosimulate
from ..cosimulation.participant import Block
from ..cosimulation.runner import read_parameters
from ..cosimulation.stand_in import StandIn
from ..design.car import CONTROLLER, Car
from ..design.choice import transmission_of
from ..design.cruise import steady_cruise
from ..design.driveline.design import INPUT_KEYS
from ..design.driveline.reading import ModelSource
from ..design.plant import Plant
from ..design.settings import Parameters, Settings
from ..design.transmission import Transmission
from ..export.build import packer_to_run
from ..files import PathLike
from ..model.kit.errors import PowershiftError
from ..tables.reader import Choice, ColumnList, ColumnMap
from ..tables.timeline import Progress, Timeline, no_progress
from .cycle import Cycle, read_cycle, short_cycle
from .driver import Driver
from .own_parts import OwnPart, connections
from .result import DriveResult

SET_BY_THE_RUN = {
    **dict.fromkeys(("w1_start", "w2_start"), "the cycle's first speed"),
    **dict.fromkeys(("start_speed", "start_gear"), "the cycle's first speed"),
    "coupling_delay": "the master's stepping",
    **dict.fromkeys(
        ("M1", "M2", "Kca", "Kcb", "w1", "w2", "phi2", "Mout", "throttle", "brake", "grade",
         "direction", "gear_ratio", "torque_trim", *(key[1:] for key in INPUT_KEYS)),
        "the co-simulation",
    ),
}  # fmt: skip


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
    native      drive with the C twins of the FMUs, which give the same bits

    >>> run = drive({"time": [0, 10], "speed": [0, 15]}, {"EngineVehicle.mass": "1.8 t"})
    >>> run.on_target
    1.0
    """
    settings = Settings.of(parameters)
    transmission = _without_what_the_run_sets(transmission_of(settings, model))
    reading = {"column": column, "columns": columns, "period": period}
    options = {name: settings.option(name, x) for name, x in reading.items()}
    cycle, gearbox = settings.file("input", cycle), settings.file("fmu", gearbox)

    changed = [name for name in transmission.given if not name.startswith(CONTROLLER)]
    if changed and {"run", CONTROLLER} <= settings.filed.keys():
        advice = f"to derive it from {changed[0]} too, delete the table [{CONTROLLER}]"
        warnings.warn(f"the controller keeps its tuning in {settings.path}: {advice}", stacklevel=2)

    stand_in, given = None, transmission.values
    if gearbox is not None:
        stand_in = StandIn.of(gearbox, transmission)
        transmission = replace(transmission, values=read_parameters(stand_in, given, 0.0))
    own_load, own_controller = OwnPart.of(load, "load"), OwnPart.of(controller, "controller")
    plant = Plant.of(transmission)
    delay = {"coupling_delay": float(parallel)}
    car = Car.around(plant, (own_load.parameters if own_load else {}) | delay)
    table = short_cycle(car) if cycle is None else read_cycle(cycle, Choice.of(**options), car)
    reverses = not plant.has_a_freewheel(1) if car.is_electric else min(plant.ratios) < 0
    if table.columns["speed"].min() < -0.1 and not reverses:
        raise PowershiftError(
            f"the cycle has negative speeds, but {transmission.model.name} has no reverse"
        )

    options["step"] = step = settings.option("step", step, car.safe_step)
    start, stop = float(table.time[0]), float(table.time[-1])
    time = Timeline.of(start, stop, step).time
    if own_load is None:
        car.load.prepare(car.vehicle, step)
    speed, grade = table.at(time[:1])[0].tolist()
    cruise = steady_cruise(car, speed, grade, -1.0 if speed < 0 else 1.0)
    if abs(cruise.motion.w1) > car.control.rev_limit:
        name = os.fspath(cycle) if isinstance(cycle, str | os.PathLike) else "the cycle"
        limit = "the motor's max_speed" if car.is_electric else "the engine's rev_limit"
        raise PowershiftError(f"{name} starts faster than {limit} allows")
    started, start_values = plant.started(cruise.motion)

    # Whatever gives a torque steps before the gearbox, which then feels it with no delay.
    ours = {car.load.name: car.load, CONTROLLER: plant.controller, "Gearbox": started.model}
    own = {car.load.name: own_load, CONTROLLER: own_controller}
    values = {car.load.name: car.load_values, CONTROLLER: car.controller_values}
    with TemporaryDirectory() as folder:
        parts: dict[str, Any] = {"Driver": Driver(car, table, time, cruise).block}
        ports = {"Driver": (parts["Driver"].inputs, parts["Driver"].outputs)}
        for name, declared in ours.items():
            ports[name] = [v.name for v in declared.inputs], [v.name for v in declared.outputs]
            if part := own.get(name):
                parts[name], ports[name] = part.source, (part.inputs, part.outputs)
                values[name] = part.taking(values[name], transmission, name)
            elif name == "Gearbox" and stand_in:
                parts[name] = stand_in
            else:
                parts[name] = path = Path(folder, f"{name}.fmu")
                path.write_bytes(packer_to_run(native)[1](declared, {}))
        values["Gearbox"] = given | start_values
        wires, held = connections(car, ports, own_controller is not None)
        shafts = [(f"{car.load.name}.M{n}", f"Gearbox.{plant.names[f'w{n}']}") for n in (1, 2)]
        read_by_load = {source for source, sink in wires if sink.startswith(car.load.name)}
        run = cosimulate(
            parts, {f"{p}.{n}": x for p in values for n, x in values[p].items()} | held, step=step,
            start=start, stop=stop, connections=wires, parallel=parallel, progress=progress,
            shafts=[shaft for shaft in shafts if shaft[1] in read_by_load],
        )  # fmt: skip
    result = DriveResult(run, car)
    result.origin = table.origin
    result.parameters, tables = _settable(car)
    result._record = options, tables
    return result


def _without_what_the_run_sets(transmission: Transmission) -> Transmission:
    """A file may hold these for other commands, but one that is given would be a mistake."""

    def setter(name: str) -> str | None:
        return SET_BY_THE_RUN.get(name.rpartition(".")[2])

    for name in filter(setter, transmission.given):
        qualified = name if name in transmission.car else f"{transmission.model.name}.{name}"
        raise PowershiftError(f"{qualified} is set by {setter(name)}")
    values, car = (
        {n: x for n, x in each.items() if not setter(n)}
        for each in (transmission.values, transmission.car)
    )
    return replace(transmission, values=values, car=car)


def _settable(car: Car) -> tuple[dict[str, float], dict[str, Any]]:
    """Return each parameter that a user can set, by name and as the tables of a file."""
    plant = car.plant
    own = {
        n: x
        for n, x in plant.transmission.parameters.items()
        if n.rpartition(".")[2] not in SET_BY_THE_RUN
    }
    names, tables = dict(own), plant.transmission.tables(own)
    for table, model, values, copies in (
        (car.load.name, car.load, car.load_values, {*plant.for_load, *SET_BY_THE_RUN}),
        (
            CONTROLLER,
            plant.controller,
            car.controller_values,
            {*plant.for_controller, "idle_speed", "rev_limit"},
        ),
    ):
        tables[table] = {
            v.name: v.start_in(values) for v in model.parameters if v.name not in copies
        }
        names |= {f"{table}.{name}": x for name, x in tables[table].items()}
    return names, tables
