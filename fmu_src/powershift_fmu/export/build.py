"""Builds the files that users take away."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from os import cpu_count
from pathlib import Path

from ..design.car import Car
from ..design.car_keys import CONTROLLER
from ..design.controller_class import chosen_controller, transmission_and_class
from ..design.driveline.reading import ModelSource
from ..design.load import Load
from ..design.plant import Plant
from ..design.settings import Parameters, Settings
from ..design.transmission import Transmission
from ..files import PathLike, check_targets, whole_file
from ..model.kit.errors import PowershiftError
from ..warning import warn
from .fmi.python_fmu import python_fmu
from .modelica.package import modelica_package
from .native.cache import cached_or_compiled
from .native.native_fmu import SUFFIXES, native_fmu
from .native.toolchain import HOST, compilers
from .powertrain import Part, Powertrain, powertrain_of
from .ssp import Component, ssp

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
    transmission, own = transmission_and_class(settings, model, chosen)
    if controller is not None and own is None:
        raise PowershiftError('the controller to build must be a class, or "FILE.py:Class"')
    transmission.model.configured(transmission.values)
    check_targets([Path(out, f"{transmission.model.name}.fmu")])
    package = modelica_package(transmission, out) if modelica else None
    packers: dict[str, Packer] = {"": python_fmu}
    if native or platforms:
        commands = compilers(platforms)
        for version, suffix in SUFFIXES.items():
            packers[suffix] = partial(native_fmu, commands=commands, version=version)

    parts = [Part(transmission.model, transmission.values, picture_of(transmission))]
    if car := _car_or_none(transmission):
        parts.append(Part(car.load.model, car.load.values))
    elif transmission.is_the_papers:  # its load suits any ratios
        load = Load.of(transmission, {J: transmission.parameters[J] for J in ("J1", "J2")}, {})
        parts.append(Part(load.model, load.values))
    if own:
        parts.append(Part(own.model, own.values))
    elif car:
        parts.append(Part(car.plant.controller, car.controller_values))
    powertrain = powertrain_of(car, own, parts) if car else None
    jobs: dict[str, Callable[[], bytes]] = {}
    for suffix, pack in packers.items():
        for part in parts:
            job = partial(pack, part.model, part.values, picture=part.picture)
            jobs[f"{part.model.name}{suffix}.fmu"] = job
        if powertrain and suffix != SUFFIXES[3]:  # SSP 1.0 is for FMI 2
            jobs[f"Powertrain{suffix}.ssp"] = partial(_packed, powertrain, suffix, pack)

    # Everything is made before anything is written, so that an error leaves the old files whole.
    with ThreadPoolExecutor(cpu_count()) as pool:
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
    if not transmission.design.gears and not transmission.car:
        return None
    try:
        plant = Plant(transmission.in_a_car())
        if not transmission.car:
            plant.require_a_launch()
    except PowershiftError as error:
        needs_it = CONTROLLER if transmission.is_the_papers else ""
        if any(name.startswith(needs_it) for name in transmission.car.keys() & transmission.given):
            raise
        built = "the gearbox and its load are" if transmission.is_the_papers else "the gearbox is"
        warn(f"only {built} built: {error}")
        return None
    car = Car.around(plant)
    load = car.load.model
    try:
        load.prepare(car.load.parameters, load.default_step)
    except PowershiftError as error:
        warn(f"for {load.name}.fmu and Powertrain.ssp, {error}")
    return car


def _packed(powertrain: Powertrain, suffix: str, pack: Packer) -> bytes:
    components = [
        Component(model, f"{model.name}{suffix}.fmu", pack(model, values, picture=picture))
        for model, values, picture in powertrain.parts
    ]
    return ssp(f"Powertrain{suffix}", components, powertrain.sources)


def picture_of(transmission: Transmission) -> bytes | None:
    if transmission.is_the_papers:
        return None
    from ..results.layout_figure import layout_png

    return layout_png(transmission.design)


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
        warn(f"{reason}, so this takes the native FMUs")
    return SUFFIXES[2], partial(native_fmu, commands=commands, compile_with=cached_or_compiled)
