"""How well the car followed its cycle, and in plain words what went wrong."""

import numpy as np
from numpy.typing import NDArray

from ...design.car import Car
from ...model.kit.declaration import RPM
from ...results.display import ZERO_CELSIUS
from ...results.recording import Recording
from ...tables.timeline import Floats
from .capacity import too_small
from .ideal_car import ideal_speed
from .shift_faults import failed_shifts, hunting, lasting_slip, refused_requests
from .shift_quality import Shift
from .traction import not_for_lack_of_grip, traction_problems
from .windows import moving_mean, rows_in

# The tolerance of the US EPA's dynamometer tests: 2 mph around the target's range over ±1 s.
BAND_SPEED, BAND_TIME = 0.89408, 1.0
HOTTEST = 180.0  # degC
OVER_REVS = 1.15  # times the limit
EMPTY = 0.02  # of the charge
NOTICEABLE = 1.0  # s off the target
# An oscillation is what the acceleration has above about 1 Hz, in each of some seconds in a row.
SLOW, STRONG, LASTING = 0.15, 0.35, 4  # s of smoothing, m/s2 rms, s


def off_target(run: Recording, speed: Floats | None = None) -> NDArray[np.int_]:
    """Return for each row -1 if the speed is below the band, 1 if above it, and else 0."""
    target, speed = run["target_speed"], run["vehicle_speed"] if speed is None else speed
    rows, side = np.flatnonzero(np.abs(speed - target) > BAND_SPEED), np.zeros(len(target), int)
    if not len(rows):
        return side
    reach = rows_in(run, BAND_TIME)
    # Each even range of reduceat is a row's window. The odd ones lie between two, and are dropped.
    padded = np.pad(target, (reach, reach + 1), "edge")
    windows = np.column_stack([rows, rows + 2 * reach + 1]).ravel()
    low = np.minimum.reduceat(padded, windows)[::2] - BAND_SPEED
    high = np.maximum.reduceat(padded, windows)[::2] + BAND_SPEED
    side[rows] = (speed[rows] > high).astype(int) - (speed[rows] < low)
    return side


def oscillation(run: Recording) -> tuple[float, float] | None:
    """Return the time and the strength of the worst lasting one."""
    second = max(rows_in(run, 1.0), 1)
    slow = fast = run["acceleration"][: len(run["time"]) // second * second]
    if len(fast) < LASTING * second:
        return None
    for _ in range(3):  # nearly a Gaussian
        slow = moving_mean(slow, rows_in(run, SLOW))
    # For a sine the median equals the root mean square, and a single jolt does not move it.
    strength = np.sort(np.abs(fast - slow).reshape(-1, second))[:, second // 2]
    lasting = np.lib.stride_tricks.sliding_window_view(strength, LASTING).min(axis=1)
    worst = int(lasting.argmax())
    found = float(run["time"][worst * second]), float(strength[worst : worst + LASTING].max())
    return found if lasting[worst] > STRONG else None


def problems(
    run: Recording, car: Car, shifts: list[Shift], stall_time: float | None, side: NDArray[np.int_]
) -> list[str]:
    """`side` is what `off_target` returns."""
    found = [] if stall_time is None else [f"The engine STALLED at {stall_time:.2f} s."]
    found += _over_revving(run, car) + traction_problems(run, car.load)
    found += failed_shifts(run, shifts) + hunting(run, shifts) + refused_requests(run)
    for clutch in car.plant.clutches:
        found += _overheating(run, car, clutch)
        slips = too_small(run, car.plant, clutch)
        found += slips or lasting_slip(run, car.plant, clutch, car.control.idle_speed)
    if swing := oscillation(run):
        found.append(
            f"The driveline oscillates from {swing[0]:.0f} s, by {swing[1]:.2g} m/s2 rms. Look at "
            "shaft_damping, and at the clutches' friction_slope."
        )
    return found + _off_target_and_why(run, car, not_for_lack_of_grip(run, car.load, side))


def _over_revving(run: Recording, car: Car) -> list[str]:
    speed, limit = np.abs(run[car.plant.names["w1"]]), car.control.rev_limit
    if speed.max() <= OVER_REVS * limit:
        return []
    first = run["time"][np.argmax(speed > limit)]
    return [
        f"The {car.load.title_of('')} over-revs from {first:.1f} s: "
        f"it reaches {speed.max() / RPM:.0f} rpm, and its limit is {limit / RPM:.0f}."
    ]


def _overheating(run: Recording, car: Car, clutch: str) -> list[str]:
    temperature = run.get(car.plant.signal(clutch, "temperature"), np.zeros(1))
    if temperature.max() <= HOTTEST + ZERO_CELSIUS:
        return []
    return [
        f"Clutch {clutch} overheats: it passes {HOTTEST:.0f} degC at "
        f"{run['time'][np.argmax(temperature > HOTTEST + ZERO_CELSIUS)]:.1f} s and reaches "
        f"{temperature.max() - ZERO_CELSIUS:.0f} degC. A lower first gear would slip less."
    ]


def _off_target_and_why(run: Recording, car: Car, side: NDArray[np.int_]) -> list[str]:
    """The power is to blame only where a car with no shifts, always in its best gear, fails too."""
    time, least, found = run["time"], rows_in(run, NOTICEABLE), []

    def when(rows: NDArray[np.bool_]) -> str:
        return f"for {rows.sum() * (time[1] - time[0]):.1f} s, first at {time[rows.argmax()]:.1f} s"

    ahead = side * run["direction"]
    if (behind := ahead < 0).sum() > least:
        ideal = off_target(run, ideal_speed(run, car)) * run["direction"]
        if (weak := behind & (ideal < 0)).sum() > least:
            found.append(
                f"The car lacks the power for this cycle: in any gear it is off target "
                f"{when(weak)}."
            )
        is_empty = run.get("battery.charge", np.ones(len(time))) < EMPTY
        if (stranded := behind & (ideal == 0) & is_empty).sum() > least:
            found.append(f"With its battery empty, the car falls behind {when(stranded)}.")
        if (failing := behind & (ideal == 0) & ~is_empty).sum() > least:
            found.append(
                f"The car falls behind {when(failing)}, although a gear could follow the cycle. "
                "Look at the shifts and the clutches there."
            )
    if (too_fast := (ahead > 0) & (run["brake"] == 1.0)).sum() > least:
        found.append(
            f"The car lacks the brakes for this cycle: at full brake it is off target "
            f"{when(too_fast)}."
        )
    return found
