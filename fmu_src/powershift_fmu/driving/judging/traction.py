"""Wheels that spin or skid, and a drive that asks more than any tyre gives."""

import numpy as np
from numpy.typing import NDArray

from ...design.load.load import GRIP, Load
from ...model.car import vehicle
from ...results.display import KMH
from ...results.recording import Recording

Rows = NDArray[np.bool_]

BEST_GRIP = 1.0  # of a road tyre on dry asphalt, with all wheels at work
LEAST_SLIP = 0.1  # a tyre that works near its grip slips about this much anyway
LEAST_SLIP_SPEED = 0.1  # m/s; near rest, a hair's breadth is a full slip
LASTING = 0.3  # s without a break; anything shorter is a jolt


def traction_problems(run: Recording, load: Load) -> list[str]:
    """A user's load may lack the signals, and is then not judged."""
    if not load.parameters.tyres:
        return _beyond_any_tyre(run, load) if "friction_force" in run else []
    return _spin_and_skid(run, load) if "wheel_speed" in run and "wheel_slip" in run else []


def _spin_and_skid(run: Recording, load: Load) -> list[str]:
    wheels, speed = run["wheel_speed"], run["vehicle_speed"]
    slip_speed, peak = np.abs(wheels - speed), load.parameters.tyres[0].slip_at_grip
    slides = (np.abs(run["wheel_slip"]) > max(peak, LEAST_SLIP)) & (slip_speed > LEAST_SLIP_SPEED)
    is_driving = wheels * (wheels - speed) > 0
    found = []
    for verb, rows in (("spin", slides & is_driving), ("skid", slides & ~is_driving)):
        if (lasting := _lasting(run, rows)).any():
            found.append(
                f"The driven wheels {verb} {_when(run, lasting)}: they pass their grip, and "
                f"slide over the road at up to {KMH * slip_speed[lasting].max():.1f} km/h."
            )
    return found


def _beyond_any_tyre(run: Recording, load: Load) -> list[str]:
    """The road's force on all tyres is what accelerates the mass and overcomes the road load."""
    p, grade, friction = load.parameters, run["grade"], run["friction_force"]
    cosine, weight = 1 / np.hypot(1.0, grade), p.mass * vehicle.GRAVITY
    unbraked = vehicle.rolling_force(p) * cosine + run["drawbar"]
    force = p.mass * run["acceleration"] + weight * grade * cosine
    force += vehicle.air_resistance(p, run["vehicle_speed"])  # type: ignore[arg-type]
    force += np.clip(friction, -unbraked, unbraked)
    needed = np.abs(force) / (weight * cosine)
    if not (lasting := _lasting(run, needed > BEST_GRIP)).any():
        return []
    return [
        f"The drive needs more grip than road tyres give {_when(run, lasting)}: a friction "
        f"coefficient of up to {needed[lasting].max():.2f} on all wheels. Set "
        f"{load.model.name}.{GRIP} to let the tyres slip."
    ]


def _lasting(run: Recording, rows: Rows) -> Rows:
    """Return the rows without their short spells."""
    step, kept = run["time"][1] - run["time"][0], np.zeros_like(rows)
    spells = np.flatnonzero(np.diff(rows, prepend=False, append=False)).reshape(-1, 2)
    for first, end in spells[(spells[:, 1] - spells[:, 0]) * step >= LASTING]:
        kept[first:end] = True
    return kept


def _when(run: Recording, rows: Rows) -> str:
    time = run["time"]
    return f"for {rows.sum() * (time[1] - time[0]):.1f} s, first at {time[rows.argmax()]:.1f} s"
