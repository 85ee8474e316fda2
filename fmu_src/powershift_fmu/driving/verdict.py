"""How well the car followed its cycle, and in plain words what went wrong."""

import numpy as np
from numpy.typing import NDArray

from ..design.car import Car
from ..results.result import Result

# The tolerance of the US EPA's dynamometer tests: 2 mph around the target's range over ±1 s.
BAND_SPEED, BAND_TIME = 0.89408, 1.0
HOTTEST = 180.0  # degC
NOTICEABLE = 1.0  # s off the target with a pedal floored
# An oscillation is what the acceleration has above about 1 Hz, in each of some seconds in a row.
SLOW, STRONG, LASTING = 0.15, 0.35, 4  # s of smoothing, m/s2 rms, s


def _rows(run: Result, seconds: float) -> int:
    time = run["time"]
    return min(round(seconds / float(time[1] - time[0])), len(time))


def off_target(run: Result) -> NDArray[np.int_]:
    """Return for each row -1 below the band, 1 above it, and 0 in it."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d  # slow to import

    target, speed, window = run["target_speed"], run["vehicle_speed"], 2 * _rows(run, BAND_TIME) + 1
    low = minimum_filter1d(target, window, mode="nearest") - BAND_SPEED
    high = maximum_filter1d(target, window, mode="nearest") + BAND_SPEED
    return np.asarray((speed > high).astype(int) - (speed < low))


def oscillation(run: Result) -> tuple[float, float] | None:
    """Return the time and the strength of the worst lasting one."""
    from scipy.ndimage import uniform_filter1d

    second = max(_rows(run, 1.0), 1)
    slow = fast = run["acceleration"][: len(run["time"]) // second * second]
    if len(fast) < LASTING * second:
        return None
    for _ in range(3):  # nearly a Gaussian
        slow = uniform_filter1d(slow, 2 * _rows(run, SLOW) + 1, mode="nearest")
    # For a sine the median equals the root mean square, and a single jolt does not move it.
    strength = np.median(np.abs(fast - slow).reshape(-1, second), axis=1)
    lasting = np.lib.stride_tricks.sliding_window_view(strength, LASTING).min(axis=1)
    worst = int(lasting.argmax())
    found = float(run["time"][worst * second]), float(strength[worst : worst + LASTING].max())
    return found if lasting[worst] > STRONG else None


def problems(run: Result, car: Car, stall_time: float | None) -> list[str]:
    time, plant, found = run["time"], car.plant, []
    if stall_time is not None:
        found.append(f"The engine STALLED at {stall_time:.2f} s.")
    for clutch in plant.clutches:
        temperature = run.get(plant.signal(clutch, "temperature"), np.zeros(1)) - 273.15
        if temperature.max() > HOTTEST:
            found.append(
                f"Clutch {clutch} overheats: it passes {HOTTEST:.0f} degC at "
                f"{time[np.argmax(temperature > HOTTEST)]:.1f} s and reaches "
                f"{temperature.max():.0f} degC. A lower first gear would slip less."
            )
    if swing := oscillation(run):
        found.append(
            f"The driveline oscillates from {swing[0]:.0f} s, by {swing[1]:.2g} m/s2 rms. Look at "
            "shaft_damping, and at the clutches' friction_slope."
        )
    behind = off_target(run) * run["direction"]
    for pedal, side, lack in (("throttle", -1, "power"), ("brake", 1, "brakes")):
        rows = np.flatnonzero((run[pedal] == 1.0) & (behind == side))
        if len(rows) > _rows(run, NOTICEABLE):
            found.append(
                f"The car lacks the {lack} for this cycle: at full {pedal} it is off target for "
                f"{len(rows) * (time[1] - time[0]):.1f} s, first at {time[rows[0]]:.1f} s."
            )
    return found
