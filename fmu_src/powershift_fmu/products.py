"""Builds the files that users take away."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from os import cpu_count
from pathlib import Path

from .files import PathLike, check_targets, whole_file
from .fmi.archive import Files
from .fmi.powertrain import MODELS, Settings, shared, split_settings, wiring
from .fmi.python_fmu import python_fmu
from .fmi.ssp import Component, ssp
from .model.car.engine_vehicle import ENGINE_VEHICLE
from .model.car.shift_controller import SHIFT_CONTROLLER
from .model.errors import PowershiftError
from .model.powershift.gearbox import GEARBOX
from .native.cache import cached_or_compiled
from .native.native_fmu import SUFFIXES, native_fmu
from .native.toolchain import HOST, compilers
from .subject import Subject

PYTHONFMU_PLATFORMS = ("x86_64-linux", "x86_64-windows")

# The SSP launches from rest. That is baked in, because importers differ on parameter bindings.
LAUNCH = {"w2_start": 0.0, "throttle": 0.5}

Packer = Callable[..., bytes]  # takes a model and its start values, and a picture by keyword


def build(
    out: PathLike = "fmus",
    parameters: Mapping[str, float] | None = None,
    *,
    native: bool = False,
    platforms: Sequence[str] = (),
) -> dict[str, Path]:
    """Write the FMUs and Powertrain.ssp into `out`, and return their paths by file name.

    `parameters` become start values: the gearbox's by bare name, others like "EngineVehicle.mass".
    `native` adds each one's C twins for this machine; `platforms` names other targets, or "all".
    """
    given = split_settings(parameters or {})
    settings = shared(given)
    gearbox = GEARBOX.configured(settings[GEARBOX.name])
    check_targets([Path(out, f"{GEARBOX.name}.fmu")])

    drivable = gearbox.Ra > gearbox.Rb > 0 or given[SHIFT_CONTROLLER.name]
    models = [model for model in MODELS if drivable or model is not SHIFT_CONTROLLER]
    if drivable:
        car = ENGINE_VEHICLE.configured(settings[ENGINE_VEHICLE.name])
        try:
            ENGINE_VEHICLE.prepare(car, ENGINE_VEHICLE.default_step)
        except PowershiftError as error:
            warnings.warn(f"for EngineVehicle.fmu and Powertrain.ssp, {error}", stacklevel=2)
    else:
        message = "ShiftController.fmu and Powertrain.ssp are not built: they need Ra > Rb > 0"
        warnings.warn(message, stacklevel=2)

    packers: dict[str, Packer] = {"": python_fmu}
    if native or platforms:
        commands = compilers(platforms)
        for version, suffix in SUFFIXES.items():
            packers[suffix] = partial(native_fmu, commands=commands, version=version)
    jobs: dict[str, Callable[[], bytes]] = {}
    for suffix, pack in packers.items():
        for model in models:
            jobs[f"{model.name}{suffix}.fmu"] = partial(pack, model, settings[model.name])
        if drivable and suffix != SUFFIXES[3]:  # SSP 1.0 is for FMI 2
            jobs[f"Powertrain{suffix}.ssp"] = partial(_powertrain, settings, suffix, pack)

    # Everything is made before anything is written, so that an error leaves the old files whole.
    with ThreadPoolExecutor(cpu_count()) as pool:
        contents = dict(zip(jobs, pool.map(lambda job: job(), jobs.values()), strict=True))
    return _write(out, contents)


def _powertrain(settings: Settings, suffix: str, pack: Packer) -> bytes:
    given = {name: value for values in settings.values() for name, value in values.items()}
    components = []
    for model in MODELS:
        names = {v.name for v in model.parameters + model.inputs}
        launch = {name: given.get(name, value) for name, value in LAUNCH.items() if name in names}
        fmu = pack(model, launch | settings[model.name])
        components.append(Component(model, f"{model.name}{suffix}.fmu", fmu))
    return ssp(f"Powertrain{suffix}", components, wiring())


def _write(out: PathLike, contents: Files) -> dict[str, Path]:
    paths = {name: Path(out, name) for name in contents}
    check_targets(paths.values())
    for name, path in paths.items():
        with whole_file(path) as stream:
            stream.write(contents[name])
    return paths


def picture_of(subject: Subject) -> bytes | None:
    if subject.assembly is None:
        return None
    from .results.layout_figure import layout_png  # Matplotlib is slow to import

    return layout_png(subject.assembly.design)


def packer_to_run(native: bool) -> tuple[str, Packer]:
    """Return the suffix and the maker of FMUs that are to run on this machine at once."""
    if not native and HOST in PYTHONFMU_PLATFORMS:
        return "", python_fmu
    reason = "" if native else f"PythonFMU has no binary for {HOST}"
    try:
        commands = compilers([])
    except PowershiftError as error:
        raise PowershiftError(f"{reason}, and {error}" if reason else str(error)) from None
    if reason:
        warnings.warn(f"{reason}, so this takes the native FMUs", stacklevel=2)
    return SUFFIXES[2], partial(native_fmu, commands=commands, compile_with=cached_or_compiled)
