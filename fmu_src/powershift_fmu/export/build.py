"""Builds the files that users take away."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from os import cpu_count
from pathlib import Path
from typing import NamedTuple

from ..design.car import CONTROLLER, Car, load_of
from ..design.choice import transmission_of
from ..design.cruise import steady_cruise
from ..design.driveline.reading import ModelSource
from ..design.plant import Plant
from ..design.settings import Parameters, Settings
from ..design.transmission import Transmission
from ..files import PathLike, check_targets, whole_file
from ..model.kit.errors import PowershiftError
from ..model.kit.model import Model
from .fmi.python_fmu import python_fmu
from .native.cache import cached_or_compiled
from .native.native_fmu import SUFFIXES, native_fmu
from .native.toolchain import HOST, compilers
from .ssp import Component, ssp

PYTHONFMU_PLATFORMS = ("x86_64-linux", "x86_64-windows")
LAUNCH_THROTTLE = 0.5

Packer = Callable[..., bytes]  # takes a model and its start values, and a picture by keyword


class _Part(NamedTuple):
    model: Model
    values: Mapping[str, float]
    picture: bytes | None = None


def build(
    out: PathLike = "fmus",
    parameters: Parameters = None,
    *,
    native: bool = False,
    platforms: Sequence[str] = (),
    model: ModelSource | None = None,
) -> dict[str, Path]:
    """Write the FMUs of a gearbox and its car, and an SSP. Return their paths by file name.

    parameters  become start values: the gearbox's by bare name, and others like
                "EngineVehicle.mass"; or a TOML file
    native      adds each FMU's C twins for this machine
    platforms   names other targets for those, or "all"
    model       a driveline file, or a template's name

    >>> list(build("fmus", {"J1": 0.2}))
    ['Powershift.fmu', 'EngineVehicle.fmu', 'ShiftController.fmu', 'Powertrain.ssp']
    """
    transmission = transmission_of(Settings.of(parameters), model)
    transmission.model.configured(transmission.values)
    check_targets([Path(out, f"{transmission.model.name}.fmu")])
    packers: dict[str, Packer] = {"": python_fmu}
    if native or platforms:
        commands = compilers(platforms)
        for version, suffix in SUFFIXES.items():
            packers[suffix] = partial(native_fmu, commands=commands, version=version)

    parts, car = (
        [_Part(transmission.model, transmission.values, picture_of(transmission))],
        _car_or_none(transmission),
    )
    if car:
        parts += [
            _Part(car.load, car.load_values),
            _Part(car.plant.controller, car.controller_values),
        ]
    elif transmission.is_the_papers:
        copies = {name: transmission.parameters[name] for name in ("J1", "J2")}
        load, values = load_of(transmission, copies)
        parts.append(_Part(load, values | copies))
    jobs: dict[str, Callable[[], bytes]] = {}
    for suffix, pack in packers.items():
        for part in parts:
            job = partial(pack, part.model, part.values, picture=part.picture)
            jobs[f"{part.model.name}{suffix}.fmu"] = job
        if car and suffix != SUFFIXES[3]:  # SSP 1.0 is for FMI 2
            jobs[f"Powertrain{suffix}.ssp"] = partial(_powertrain, car, parts, suffix, pack)

    # Everything is made before anything is written, so that an error leaves the old files whole.
    with ThreadPoolExecutor(cpu_count()) as pool:
        contents = list(pool.map(lambda job: job(), jobs.values()))
    paths = {name: Path(out, name) for name in jobs}
    check_targets(paths.values())
    for path, content in zip(paths.values(), contents, strict=True):
        with whole_file(path) as stream:
            stream.write(content)
    return paths


def _car_or_none(transmission: Transmission) -> Car | None:
    """A gearbox that no car can drive is still built, unless the settings ask for that car."""
    if not transmission.is_the_papers:
        if not transmission.assembly.design.gears and not transmission.car:
            return None
        try:
            plant = Plant.of(transmission)
            if not transmission.car:
                plant.require_a_launch()
        except PowershiftError as error:
            if any(name in transmission.given for name in transmission.car):
                raise
            warnings.warn(f"only the gearbox is built: {error}", stacklevel=3)
            return None
    else:
        plant = Plant.of(transmission)
        asked = any(name.startswith(CONTROLLER) for name in transmission.given)
        if not (plant.ratios[1] > plant.ratios[2] > 0 or asked):
            message = "ShiftController.fmu and Powertrain.ssp are not built: they need Ra > Rb > 0"
            warnings.warn(message, stacklevel=3)
            return None
    car = Car.around(plant)
    try:
        car.load.prepare(car.vehicle, car.load.default_step)
    except PowershiftError as error:
        warnings.warn(f"for {car.load.name}.fmu and Powertrain.ssp, {error}", stacklevel=3)
    return car


def _powertrain(car: Car, parts: list[_Part], suffix: str, pack: Packer) -> bytes:
    """A launch from rest. That is baked in, because importers differ on parameter bindings."""
    gearbox, load, controller = parts
    at_rest, starts = car.plant.started(steady_cruise(car, 0.0, 0.0).motion)
    if at_rest.is_the_papers and not car.is_electric:
        del starts["w1_start"]
    own = {
        name: x
        for name, x in gearbox.values.items()
        if not (not at_rest.is_the_papers and "start_" in name)
    }
    given = {**controller.values, **load.values}
    pedal = {"throttle": given.get("throttle", LAUNCH_THROTTLE)}
    components = [
        Component(model, f"{model.name}{suffix}.fmu", pack(model, values, picture=picture))
        for model, values, picture in (
            (at_rest.model, starts | own, gearbox.picture),
            (load.model, pedal | {**load.values}, None),
            (controller.model, pedal | {**controller.values}, None),
        )
    ]
    outputs = {v.name: f"{p.model.name}.{v.name}" for p in parts for v in p.model.outputs}
    for usual, name in car.plant.names.items():
        outputs |= {usual: outputs[name]} if name in outputs else {name: outputs[usual]}
    inputs = [(part.model.name, v.name) for part in parts for v in part.model.inputs]
    sources = {f"{model}.{name}": outputs[name] for model, name in inputs if name in outputs}
    return ssp(f"Powertrain{suffix}", components, sources)


def picture_of(transmission: Transmission) -> bytes | None:
    if transmission.is_the_papers:
        return None
    from ..results.layout_figure import layout_png

    return layout_png(transmission.assembly.design)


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
