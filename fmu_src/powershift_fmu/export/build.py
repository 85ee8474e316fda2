"""Builds the files that users take away."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from os import cpu_count
from pathlib import Path
from typing import NamedTuple

from ..design.car import DRIVER, GEARBOX, Car, ports_of
from ..design.car_keys import CONTROLLER
from ..design.controller_class import ControllerClass, chosen_controller, transmission_and_class
from ..design.cruise import steady_cruise
from ..design.driveline.reading import ModelSource
from ..design.load import Load
from ..design.plant import Plant
from ..design.settings import Parameters, Settings
from ..design.transmission import Transmission
from ..files import PathLike, check_targets, whole_file
from ..model.car.driver import driver_model
from ..model.kit.errors import PowershiftError
from ..model.kit.model import Model
from ..warning import warn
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
    controller: type | PathLike | None = None,
) -> dict[str, Path]:
    """Write the FMUs of a gearbox and its car, and an SSP. Return their paths by file name.

    parameters  become start values: the gearbox's by bare name, and others like
                "EngineVehicle.mass"; or a TOML file
    native      adds each FMU's C twins for this machine
    platforms   names other targets for those, or "all"
    model       a driveline file, or a template's name
    controller  a controller class or "FILE.py:Class", to take the place of ours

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
    packers: dict[str, Packer] = {"": python_fmu}
    if native or platforms:
        commands = compilers(platforms)
        for version, suffix in SUFFIXES.items():
            packers[suffix] = partial(native_fmu, commands=commands, version=version)

    parts = [_Part(transmission.model, transmission.values, picture_of(transmission))]
    if car := _car_or_none(transmission):
        parts.append(_Part(car.load.model, car.load.values))
    elif transmission.is_the_papers:  # its load suits any ratios
        load = Load.of(transmission, {J: transmission.parameters[J] for J in ("J1", "J2")}, {})
        parts.append(_Part(load.model, load.values))
    if own:
        parts.append(_Part(own.model, own.values))
    elif car:
        parts.append(_Part(car.plant.controller, car.controller_values))
    if own and car:
        _warn_of_loose_ends(car, own)
    jobs: dict[str, Callable[[], bytes]] = {}
    for suffix, pack in packers.items():
        for part in parts:
            job = partial(pack, part.model, part.values, picture=part.picture)
            jobs[f"{part.model.name}{suffix}.fmu"] = job
        if car and suffix != SUFFIXES[3]:  # SSP 1.0 is for FMI 2
            jobs[f"Powertrain{suffix}.ssp"] = partial(_powertrain, car, own, parts, suffix, pack)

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


def _warn_of_loose_ends(car: Car, own: ControllerClass) -> None:
    """Another host may well feed an input that our car does not."""
    load = car.load.model
    models = {DRIVER: driver_model(load), load.name: load, GEARBOX: car.plant.startable.model}
    ports = {role: ports_of(model) for role, model in (models | {own.name: own.model}).items()}
    own.warn_of_misspelt_outputs(car, ports)
    for problem in own.unfed_inputs(car, ports):
        warn(f"in Powertrain.ssp, {problem}")


def _powertrain(
    car: Car, of_a_class: ControllerClass | None, parts: list[_Part], suffix: str, pack: Packer
) -> bytes:
    """A launch from rest. That is baked in, because importers differ on parameter bindings."""
    gearbox, load, controller = parts
    at_rest, starts = car.plant.startable, car.plant.start_values(steady_cruise(car, 0, 0).motion)
    if at_rest.is_the_papers and not car.load.is_electric:
        del starts["w1_start"]  # it keeps the paper's 1000 rpm
    own = {v.name: starts[v.name] for v in at_rest.model.parameters if v.name in starts}
    pedal = {"throttle": {**controller.values, **load.values}.get("throttle", LAUNCH_THROTTLE)}
    has_a_pedal = "throttle" in ports_of(controller.model)[0]
    by_role = {
        GEARBOX: _Part(at_rest.model, own | at_rest.values, gearbox.picture),
        load.model.name: _Part(load.model, pedal | {**load.values}),
        controller.model.name if of_a_class else CONTROLLER: _Part(
            controller.model, (pedal if has_a_pedal else {}) | {**controller.values}
        ),
    }
    components = [
        Component(model, f"{model.name}{suffix}.fmu", pack(model, values, picture=picture))
        for model, values, picture in by_role.values()
    ]
    ports = {role: ports_of(part.model) for role, part in by_role.items()}
    outputs = {name: f"{role}.{name}" for role in ports for name in ports[role][1]}
    wires = {f"{role}.{n}": outputs[n] for role in ports for n in ports[role][0] if n in outputs}
    wires |= of_a_class.wires(car, ports) if of_a_class else car.shaft_wires(ports)

    def in_the_ssp(name: str) -> str:
        role, _, variable = name.partition(".")
        return f"{by_role[role].model.name}.{variable}"

    sources = {in_the_ssp(n): in_the_ssp(x) for n, x in wires.items()}
    return ssp(f"Powertrain{suffix}", components, sources)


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
