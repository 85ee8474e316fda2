"""Wheels that spin or skid, and a drive that asks more than any tyre gives."""

import numpy as np

from ...design.load.load import GRIP, Load
from ...model.car import vehicle
from ...model.car.variables import WheelState
from ...model.kit.records import scalars_of
from ...results.display import KMH
from ...results.recording import Recording
from ...tables.timeline import Floats
from .problem import Problem, Rows, in_all, spells_of
from .windows import moving_mean, rows_in

WHEEL_SIGNALS = [v.name for v in scalars_of(WheelState)]
BEST_GRIP = 1.1  # of the best road tyres on dry asphalt
LEAST_SLIP = 0.1  # a tyre that works near its grip slips about this much anyway
LEAST_SLIP_SPEED = 0.1  # m/s; near rest, a hair's breadth is a full slip
LASTING = 0.3  # s of sliding; anything shorter is a chirp
JOLT = 0.02  # s; a tyre's flexing takes up a shorter peak of force


def traction_problems(run: Recording, load: Load) -> list[Problem]:
    """A user's load may lack the signals, and is then not judged."""
    if can_slip(run):
        return _spin_and_skid(run, load)
    return _beyond_any_tyre(run, load) if "friction_force" in run else []


def can_slip(run: Recording) -> bool:
    return all(name in run for name in WHEEL_SIGNALS)


def wheel_speed(run: Recording) -> Floats:
    """Tyres that cannot slip roll with the vehicle."""
    return run["wheel_speed" if can_slip(run) else "vehicle_speed"]


def _slides(run: Recording, load: Load) -> Rows:
    peak = max([LEAST_SLIP, *(tyres.slip_at_grip for tyres in load.parameters.tyres)])
    is_fast = np.abs(run["wheel_speed"] - run["vehicle_speed"]) > LEAST_SLIP_SPEED
    return np.asarray(is_fast & (np.abs(run["wheel_slip"]) > peak))


def _spin_and_skid(run: Recording, load: Load) -> list[Problem]:
    slip_speed, slides = run["wheel_speed"] - run["vehicle_speed"], _slides(run, load)
    is_driving = run["wheel_speed"] * slip_speed > 0
    found = []
    for verb, rows in (("spin", slides & is_driving), ("skid", slides & ~is_driving)):
        if (lasting := _lasting(run, rows)).any():
            text = (
                f"The driven wheels {verb} {in_all(run, lasting, 2)}: they pass their grip, and "
                f"slide over the road at up to {KMH * np.abs(slip_speed[lasting]).max():.1f} km/h."
            )
            found.append(Problem(text, spells_of(run, lasting)))
    return found


def _beyond_any_tyre(run: Recording, load: Load) -> list[Problem]:
    """The road's force on all tyres is what accelerates the mass and overcomes the road load."""
    p, grade, friction = load.parameters, run["grade"], run["friction_force"]
    cosine, weight = 1 / np.hypot(1.0, grade), p.mass * vehicle.GRAVITY
    unbraked = vehicle.rolling_force(p) * cosine + run["drawbar"]
    force = p.mass * run["acceleration"] + weight * grade * cosine
    force += vehicle.air_resistance(p, run["vehicle_speed"])  # type: ignore[arg-type]
    force += np.clip(friction, -unbraked, unbraked)
    needed = np.abs(moving_mean(force / (weight * cosine), rows_in(run, JOLT / 2)))
    if not (beyond := needed > BEST_GRIP).any():
        return []
    text = (
        f"The drive needs more grip than road tyres give {in_all(run, beyond, 2)}: a friction "
        f"coefficient of up to {needed.max():.2f} on all wheels. Set "
        f"{load.model.name}.{GRIP} to let the tyres slip."
    )
    return [Problem(text)]


def _lasting(run: Recording, rows: Rows) -> Rows:
    """Return those that fill half of the time around them. Tyres may stick and slip by turns."""
    return rows & (moving_mean(rows.astype(float), rows_in(run, LASTING)) >= 0.5)
