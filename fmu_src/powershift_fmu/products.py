"""Builds the files that users take away."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from .files import PathLike, check_targets, whole_file
from .fmi.powertrain import MODELS, shared, split_settings
from .fmi.python_fmu import python_fmu
from .fmi.ssp import powertrain_ssp
from .model.car.engine_vehicle import ENGINE_VEHICLE, check_step
from .model.car.shift_controller import SHIFT_CONTROLLER
from .model.errors import PowershiftError
from .model.powershift.gearbox import GEARBOX
from .native.native_fmu import native_fmus


def build(
    out: PathLike = "fmus",
    parameters: Mapping[str, float] | None = None,
    *,
    native: bool = False,
    platforms: Sequence[str] = (),
) -> dict[str, Path]:
    """Write the FMUs and Powertrain.ssp into `out`, and return their paths by file name.

    `parameters` become start values: the gearbox's by bare name, others like "EngineVehicle.mass".
    `native` adds the C gearbox for this machine; `platforms` names other targets, or "all".
    """
    given = split_settings(parameters or {})
    settings = shared(given)
    gearbox = GEARBOX.configured(settings[GEARBOX.name])
    check_targets([Path(out, f"{GEARBOX.name}.fmu")])

    # Everything is made before anything is written, so that an error leaves the old files whole.
    drivable = gearbox.Ra > gearbox.Rb > 0 or given[SHIFT_CONTROLLER.name]
    models = [model for model in MODELS if drivable or model is not SHIFT_CONTROLLER]
    contents = {f"{model.name}.fmu": python_fmu(model, settings[model.name]) for model in models}
    if drivable:
        contents["Powertrain.ssp"] = powertrain_ssp(settings)
        car = ENGINE_VEHICLE.configured(settings[ENGINE_VEHICLE.name])
        try:
            check_step(car, ENGINE_VEHICLE.default_step)
        except PowershiftError as error:
            warnings.warn(f"for EngineVehicle.fmu and Powertrain.ssp, {error}", stacklevel=2)
    else:
        message = "ShiftController.fmu and Powertrain.ssp are not built: they need Ra > Rb > 0"
        warnings.warn(message, stacklevel=2)
    if native or platforms:
        contents |= native_fmus(settings[GEARBOX.name], platforms)

    paths = {name: Path(out, name) for name in contents}
    check_targets(paths.values())
    for name, path in paths.items():
        with whole_file(path) as stream:
            stream.write(contents[name])
    return paths
