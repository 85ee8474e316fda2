"""Keeps the four speeds of the derived schedule in order, around those that the user set."""

from collections.abc import Mapping
from math import inf

from ...model.control.schedule import HYSTERESIS
from ...model.control.variables import Parameters
from ...model.kit.declaration import RPM, require_below
from ...warning import warn
from ..settings.car_keys import CONTROLLER

LOWEST, HIGHEST = "downshift_no_pedal", "upshift_full_pedal"
MIDDLE = ("upshift_no_pedal", "downshift_full_pedal")  # either of these may be the higher


def moved_speeds(derived: Mapping[str, float], chosen: Mapping[str, float]) -> dict[str, float]:
    """Return new values for the derived speeds that conflict with the user's, and warn of each.

    A speed that the user chose never moves, so a conflict between two of those is refused.
    """
    names = LOWEST, *MIDDLE, HIGHEST
    speeds = {n: chosen.get(n, derived.get(n, getattr(Parameters(), n))) for n in names}
    moved: dict[str, float] = {}

    def move(name: str, speed: float, reason: str) -> None:
        change = f"from {speeds[name] / RPM:.0f} to {speed / RPM:.0f} rpm"
        warn(f"{CONTROLLER}.{name} moves {change}, to stay {reason}; set it to choose its value")
        speeds[name] = moved[name] = speed

    floor, ceiling = chosen.get(LOWEST, 0.0), chosen.get(HIGHEST, inf)
    require_below(LOWEST, floor, HIGHEST, ceiling)
    halfway = 0.5 * (floor + ceiling)  # for two chosen speeds that leave less than the usual gap
    for name in (name for name in MIDDLE if name not in chosen):
        if speeds[name] <= floor:
            move(name, min(floor / HYSTERESIS, halfway), f"above {LOWEST}")
        elif speeds[name] >= ceiling:
            move(name, max(ceiling * HYSTERESIS, halfway), f"below {HIGHEST}")

    lower, higher = sorted(MIDDLE, key=speeds.__getitem__)
    if LOWEST not in chosen and speeds[LOWEST] >= speeds[lower]:
        move(LOWEST, speeds[lower] * HYSTERESIS, f"below {lower}")
    if HIGHEST not in chosen and speeds[HIGHEST] <= speeds[higher]:
        move(HIGHEST, speeds[higher] / HYSTERESIS, f"above {higher}")
    return moved
