"""What the terminal shows of a drive."""

import numpy as np

from ..model.declaration import RPM
from ..results.terminal import say, show_table
from .result import DriveResult


def show_drive(run: DriveResult) -> None:
    if run.shifts:
        names = {1: "2 -> 1", 2: "1 -> 2"}
        shifts = (
            (
                f"{s.time:.2f}",
                names[s.gear],
                f"{s.duration:.2f}" + ("" if s.completed else " (cut)"),
            )
            for s in run.shifts
        )
        show_table(("Time [s]", "Shift", "Duration [s]"), shifts)
    error = 3.6 * (run["vehicle_speed"] - run["target_speed"])
    grade = run["grade"]
    road = f"grades from {grade.min():.1%} to {grade.max():.1%}" if grade.any() else "a level road"
    say(f"Distance        {run['distance'][-1]:.0f} m on {road}, with {len(run.shifts)} shifts")
    say(
        f"Tracking error  {np.sqrt(np.mean(error**2)):.2f} km/h rms, {np.abs(error).max():.2f} "
        f"km/h at most; within 2 mph and 1 s for {run.on_target:.1%} of the time"
    )
    for clutch in "ab":
        line = f"Clutch {clutch}        {run[f'heat_{clutch}'][-1] / 1000:.1f} kJ of heat"
        if f"temperature_{clutch}" in run:
            line += f", peak temperature {run[f'temperature_{clutch}'].max() - 273.15:.1f} degC"
        say(line)
    say(
        f"Engine          {run['w1'].min() / RPM:.0f} to {run['w1'].max() / RPM:.0f} rpm, "
        f"{run.engine_work / 1000:.1f} kJ of work"
        + ("" if run.stall_time is None else f"; STALLED at {run.stall_time:.2f} s")
    )
    created = run.coupling_energy
    line = (
        f"Coupling energy {created['M1']:+.0f} J at the engine, {created['M2']:+.0f} J at the shaft"
    )
    if run.engine_work >= 1.0:
        line += f": {sum(map(abs, created.values())) / run.engine_work:.3%} of the engine's work"
    say(line)
