"""The whole car over a drive cycle: three FMUs and a driver under the master."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory

from ..cosimulation.master import cosimulate
from ..cosimulation.participant import Block
from ..cosimulation.runner import read_parameters
from ..files import PathLike
from ..fmi.powertrain import MODELS, Settings, shared, split_settings
from ..model.car.engine_vehicle import ENGINE_VEHICLE
from ..model.car.shift_controller import SHIFT_CONTROLLER
from ..model.errors import PowershiftError
from ..model.powershift.gearbox import GEARBOX
from ..products import packer_to_run
from ..simulation.gearbox_fmu import gearbox_stand_in
from ..tables.reader import Choice, ColumnList, ColumnMap
from ..tables.timeline import Progress, Timeline, no_progress
from .cruise import steady_cruise
from .cycle import SHORT_CYCLE, read_cycle
from .driver import Driver
from .result import DriveResult

SHAFTS = [(f"{ENGINE_VEHICLE.name}.M{n}", f"{GEARBOX.name}.w{n}") for n in (1, 2)]

SET_BY_THE_RUN = {
    "w1_start": "the cycle's first speed",
    "w2_start": "the cycle's first speed",
    "coupling_delay": "the master's stepping",
} | {v.name: "the co-simulation" for model in MODELS for v in model.inputs}


def drive(
    cycle: PathLike | None = None,
    parameters: Mapping[str, float] | None = None,
    *,
    step: float = ENGINE_VEHICLE.default_step,
    gearbox: PathLike | None = None,
    parallel: bool = False,
    progress: Progress = no_progress,
    native: bool = False,
    column: ColumnMap | None = None,
    columns: ColumnList | None = None,
) -> DriveResult:
    """Follow a cycle file, or a short built-in cycle, from a steady start.

    `parameters` are named like "EngineVehicle.mass"; those that the FMUs share are set once, on
    their owner. `gearbox` is any FMU with the gearbox's interface. `native` drives with the C
    twins of the FMUs, which give the same bits.
    `column={"speed [km/h]": "v3"}` picks a table's column; `columns` names all, in order.
    """
    settings = split_settings(parameters or {})
    for model_name, values in settings.items():
        for name in values.keys() & SET_BY_THE_RUN:
            raise PowershiftError(f"{model_name}.{name} is set by {SET_BY_THE_RUN[name]}")
    table = read_cycle(SHORT_CYCLE if cycle is None else cycle, Choice.of(column, columns))
    start, stop = float(table.time[0]), float(table.time[-1])
    time = Timeline.of(start, stop, step).time

    _, pack = packer_to_run(native)
    with TemporaryDirectory() as folder:
        fmus: dict[str, PathLike] = {} if gearbox is None else {GEARBOX.name: gearbox}
        for model in MODELS:
            if model.name not in fmus:
                fmus[model.name] = path = Path(folder, f"{model.name}.fmu")
                path.write_bytes(pack(model, {}))
        given = settings[GEARBOX.name]
        fmus[GEARBOX.name] = stand_in = gearbox_stand_in(fmus[GEARBOX.name])
        box = GEARBOX.configured(read_parameters(stand_in, given, start))
        settings = shared(settings | {GEARBOX.name: asdict(box)})
        settings[ENGINE_VEHICLE.name]["coupling_delay"] = float(parallel)
        car = ENGINE_VEHICLE.configured(settings[ENGINE_VEHICLE.name])
        try:
            controller = SHIFT_CONTROLLER.configured(settings[SHIFT_CONTROLLER.name])
        except PowershiftError as error:
            raise PowershiftError(f"for {SHIFT_CONTROLLER.name}, {error}") from None
        ENGINE_VEHICLE.prepare(car, step)

        cruise = steady_cruise(box, car, controller, *table.at(time[:1])[0].tolist())
        if cruise.w1 > car.rev_limit:
            raise PowershiftError(f"{cycle} starts faster than the engine's rev_limit allows")
        settings[GEARBOX.name] = given | {"w1_start": cruise.w1, "w2_start": cruise.w2}
        # Whatever gives a torque steps before the gearbox, which then feels it with no delay.
        parts: dict[str, PathLike | Block] = {
            "Driver": Driver(table, time, cruise.throttle, cruise.brake).block,
            **{m.name: fmus[m.name] for m in (ENGINE_VEHICLE, SHIFT_CONTROLLER, GEARBOX)},
        }
        run = cosimulate(
            parts, _qualified(settings), step=step, start=start, stop=stop, shafts=SHAFTS,
            parallel=parallel, progress=progress,
        )  # fmt: skip
    result = DriveResult(run, car.stall_speed)
    result.origin = "" if cycle is None else table.origin
    return result


def _qualified(settings: Settings) -> dict[str, float]:
    return {f"{part}.{name}": x for part, values in settings.items() for name, x in values.items()}
