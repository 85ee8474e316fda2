"""Builds the files that users take away."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache, partial
from os import cpu_count
from pathlib import Path

from ..design.actual_car import actual_car
from ..design.car import DRIVER, GEARBOX, Car
from ..design.control.plant import Plant
from ..design.controller_class import ControllerClass, chosen_controller, transmission_and_class
from ..design.driveline.design import DISTURBANCES
from ..design.driveline.reading import ModelSource
from ..design.gearbox.transmission import Transmission
from ..design.load.load import Load
from ..design.powertrain.part import Part
from ..design.powertrain.powertrain import Powertrain, parts_of
from ..design.settings.car_keys import CONTROLLER
from ..design.settings.parameter_file import Parameters, Settings
from ..files import PathLike, check_targets, whole_file
from ..model.kit.errors import PowershiftError
from ..model.kit.model import Model
from ..warning import warn
from .fmi.python_fmu import python_fmu
from .modelica.package import modelica_package
from .native.native_fmu import SUFFIXES, native_fmu
from .native.toolchain import HOST, compilers
from .native.twins import NativeTwins
from .picture import layout_picture
from .ssp import ssp
from .ssp_start import for_an_ssp

PYTHONFMU_PLATFORMS = ("x86_64-linux", "x86_64-windows")

Packer = Callable[..., bytes]  # takes a model and its start values, and a picture by keyword


def build(
    out: PathLike = "fmus",
    parameters: Parameters = None,
    *,
    native: bool = False,
    platforms: Sequence[str] = (),
    model: ModelSource | None = None,
    controller: type | PathLike | None = None,
    modelica: bool = False,
) -> dict[str, Path]:
    """Write the FMUs of a gearbox and its car, and an SSP. Return their paths by file name.

    parameters  become start values: the gearbox's by bare name, and others like
                "EngineVehicle.mass"; or a TOML file
    native      adds each FMU's C twins for this machine
    platforms   names other targets for those, or "all"
    model       a driveline file, or a template's name
    controller  a controller class or "FILE.py:Class", to take the place of ours
    modelica    adds the gearbox as a Modelica package, in a folder of its name

    >>> list(build("fmus", {"J1": 0.2}))
    ['Powershift.fmu', 'EngineVehicle.fmu', 'ShiftController.fmu', 'Powertrain.ssp']
    """
    settings = Settings.of(parameters)
    chosen = chosen_controller(settings, controller)
    as_believed, controller_class = transmission_and_class(settings, model, chosen)
    transmission = as_believed.actual or as_believed
    if transmission.car_settings.of(DISTURBANCES):
        warn(f"the FMUs and the SSP leave out [{DISTURBANCES}], which act only in a drive")
    if controller is not None and controller_class is None:
        raise PowershiftError('the controller to build must be a class, or "FILE.py:Class"')
    transmission.model.configured(transmission.values)
    check_targets([Path(out, f"{transmission.model.name}.fmu")])
    package = modelica_package(transmission, out) if modelica else None
    packers: dict[str, Packer] = {"": python_fmu}
    twins = NativeTwins(transmission.model, compilers(platforms)) if native or platforms else None
    if twins:
        packers |= {suffix: partial(twins.fmu, version) for version, suffix in SUFFIXES.items()}

    # Alone, the gearbox is as its file has it, with its flanges and its start.
    parts, system = [Part.of(GEARBOX, transmission.model, transmission.values)], None
    if believed := _car_or_none(as_believed):
        car = actual_car(believed, transmission.in_a_car(), {}) if as_believed.actual else believed
        powertrain = Powertrain.of(car, parts_of(car, controller_class, believed))
        parts += [x for name, x in powertrain.parts.items() if name not in (DRIVER, GEARBOX)]
        system = for_an_ssp(car, powertrain)
    else:
        parts += _parts_with_no_car(transmission, controller_class)

    # Everything is made before anything is written, so that an error leaves the old files whole.
    with ThreadPoolExecutor(cpu_count()) as pool:
        if twins:
            twins.start_compiling(pool, [*parts, *(system.parts.values() if system else ())])
        pictures = {transmission.model.name: picture_of(transmission)}
        jobs: dict[str, Callable[[], bytes]] = {}
        for suffix, pack in packers.items():
            fmu_of = partial(_fmu, pack, pictures)
            for part in parts:
                jobs[f"{part.model.name}{suffix}.fmu"] = partial(fmu_of, part)
            if system and suffix != SUFFIXES[3]:  # SSP 1.0 is for FMI 2
                jobs[f"Powertrain{suffix}.ssp"] = partial(_ssp, system, fmu_of, suffix)
        contents = list(pool.map(lambda job: job(), jobs.values()))
    paths = {name: Path(out, name) for name in jobs}
    check_targets(paths.values())
    for path, content in zip(paths.values(), contents, strict=True):
        with whole_file(path) as stream:
            stream.write(content)
    if package:
        package.write()
        paths[package.folder.name] = package.folder
    return paths


def _car_or_none(transmission: Transmission) -> Car | None:
    """A gearbox that no car can drive is still built, unless the settings ask for that car."""
    settings, has_a_load = transmission.car_settings, transmission.load_inertias is not None
    if not transmission.design.gears and not settings:
        return None
    try:
        plant = Plant(transmission.in_a_car())
        if not settings:
            plant.gearing.require_a_launch()
    except PowershiftError as error:
        left_out = settings.of(CONTROLLER) if has_a_load else settings.entries
        if any(setting.is_given for setting in left_out):
            raise
        built = "the gearbox and its load are" if has_a_load else "the gearbox is"
        warn(f"only {built} built: {error}")
        return None
    car = Car.around(plant)
    load = car.load.model
    try:
        load.prepare(car.load.parameters, load.default_step)
    except PowershiftError as error:
        warn(f"for {load.name}.fmu and Powertrain.ssp, {error}")
    return car


def _parts_with_no_car(
    transmission: Transmission, controller: ControllerClass | None
) -> list[Part]:
    parts = []
    if inertias := transmission.load_inertias:
        load = Load.of(transmission, inertias, {})
        parts.append(Part.of(load.model.name, load.model, load.values))
    if controller:
        parts.append(Part.of(controller.name, controller.model, controller.values))
    return parts


def _fmu(pack: Packer, pictures: Mapping[str, bytes | None], part: Part) -> bytes:
    return pack(part.model, part.values, picture=pictures.get(part.model.name))


def _ssp(system: Powertrain, fmu_of: Callable[[Part], bytes], suffix: str) -> bytes:
    fmus = {name: fmu_of(part) for name, part in system.parts.items()}
    return ssp("Powertrain", system, fmus, suffix)


def picture_of(transmission: Transmission) -> bytes | None:
    design = transmission.pictured
    return layout_picture(design) if design else None


def packer_to_run(native: bool) -> tuple[str, Packer]:
    """Return the suffix and the maker of FMUs that are to run on this machine at once."""
    if not native and HOST in PYTHONFMU_PLATFORMS:
        return "", _kept_python_fmu
    reason = "" if native else f"PythonFMU has no binary for {HOST}"
    try:
        commands = compilers([])
    except PowershiftError as error:
        raise PowershiftError(f"{reason}, and {error}" if reason else str(error)) from None
    if reason:
        warn(f"{reason}, so this takes the native FMUs")
    return SUFFIXES[2], partial(native_fmu, commands=commands)


def _kept_python_fmu(
    model: Model, values: Mapping[str, float], picture: bytes | None = None
) -> bytes:
    """Packing is a third of a short drive, and the next drive has the same models."""
    return _python_fmu_of(model, tuple(values.items()), picture)


@lru_cache(maxsize=16)
def _python_fmu_of(
    model: Model, values: tuple[tuple[str, float], ...], picture: bytes | None
) -> bytes:
    return python_fmu(model, dict(values), picture)
