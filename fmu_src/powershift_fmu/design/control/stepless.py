"""The controller's values for a variator, and the ratios that the car around it can have."""

import numpy as np

from ...model.car import vehicle
from ...model.control.schedule import PULLS_ABOVE, USABLE_SPEED
from ...model.control.variator import ratio_for
from ..load.load import Load
from .plant import Plant

PULL_AT_REST = 1.0  # that full pedal asks for, as a multiple of the machine's weight
BELOW_CAPACITY = 0.9  # so that the variator does not slip at that pull


def stepless_values(plant: Plant, load: Load) -> dict[str, float]:
    variator = plant.gearing.variator
    if variator is None:
        return {}
    engine = load.parameters.engines[0]
    top = USABLE_SPEED * engine.rev_limit
    low = min(PULLS_ABOVE * engine.idle_speed, 0.5 * (engine.idle_speed + top))
    speeds = np.linspace(low, top, 100).tolist()
    most_powerful = max(speeds, key=lambda speed: speed * load.full_load(speed))
    values = {"engine_speed_no_pedal": low, "engine_speed_full_pedal": most_powerful}
    if variator.has_neutral:
        weight = load.parameters.mass * vehicle.GRAVITY
        pull = PULL_AT_REST * weight / abs(vehicle.radians_per_metre(load.parameters))
        path, part = variator.paths["1"], plant.gearing.design.parts[variator.name]
        leverage = abs(path.a_per_output - ratio_for(path, 0.0) * path.b_per_output)
        held = BELOW_CAPACITY * part["capacity"] * part["efficiency"] * leverage
        values["standstill_ratio"] = min(pull, held or pull) / max(map(load.full_load, speeds))
    return values
