"""The three models as one car: their names, and the parameters that they must agree on."""

from collections.abc import Mapping

from ..model.car.engine_vehicle import ENGINE_VEHICLE
from ..model.car.shift_controller import SHIFT_CONTROLLER
from ..model.errors import PowershiftError, did_you_mean
from ..model.powershift.gearbox import GEARBOX
from ..model.stages import AnyModel

# A parameter that several models declare belongs to the first of them.
MODELS: tuple[AnyModel, ...] = (GEARBOX, ENGINE_VEHICLE, SHIFT_CONTROLLER)

Settings = dict[str, dict[str, float]]  # by model name, then by variable name


def owner(name: str) -> AnyModel | None:
    return next((m for m in MODELS if any(v.name == name for v in m.parameters)), None)


def split_settings(values: Mapping[str, float]) -> Settings:
    """Sort values named `Model.variable` by model. A bare name is the gearbox's."""
    settings: Settings = {model.name: {} for model in MODELS}
    known = {f"{m.name}.{v.name}": (m, v) for m in MODELS for v in m.parameters + m.inputs}
    for given, value in values.items():
        full = given if "." in given else f"{GEARBOX.name}.{given}"
        if full not in known:
            name = given.rpartition(".")[2]
            same_name = [other for other, (_, v) in known.items() if v.name == name]
            bare = [v.name for _, v in known.values()]
            hint = f"; did you mean {same_name[0]!r}?" if same_name else did_you_mean(name, bare)
            raise PowershiftError(f"there is no parameter or input {given!r}{hint}")
        model, variable = known[full]
        first = owner(variable.name)
        if first is not None and first is not model:
            raise PowershiftError(f"{given} follows {first.name}.{variable.name}; set that instead")
        settings[model.name][variable.name] = variable.checked(value)
    return settings


def shared(settings: Settings) -> Settings:
    """Return the settings with each shared parameter copied from its owner."""
    result = {name: dict(values) for name, values in settings.items()}
    for model in MODELS:
        for variable in model.parameters:
            first = owner(variable.name) or model
            if variable.name in settings[first.name]:
                result[model.name][variable.name] = settings[first.name][variable.name]
    return result


def wiring() -> dict[str, str]:
    """Return the output that feeds each input, where a model has one of the same name."""
    outputs = {v.name: f"{model.name}.{v.name}" for model in MODELS for v in model.outputs}
    inputs = [(model.name, v.name) for model in MODELS for v in model.inputs]
    return {f"{model}.{name}": outputs[name] for model, name in inputs if name in outputs}
