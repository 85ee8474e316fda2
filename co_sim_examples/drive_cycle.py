"""A laden car with real clutches follows a cycle: `python drive_cycle.py [CYCLE.csv]`."""

import sys

from powershift_fmu import drive

cycle = sys.argv[1] if len(sys.argv) > 1 else None
run = drive(cycle, {"EngineVehicle.mass": 1800, "Powershift.lag_a": 0.04, "Powershift.lag_b": 0.04})

for shift in run.shifts:
    print(f"{shift.time:7.2f} s: into gear {shift.gear} in {shift.duration:.2f} s")
print(f"On target for {run.on_target:.1%} of the time")
print(f"Clutch a reached {run['temperature_a'].max() - 273.15:.0f} degC")
run.save("results/drive_cycle.csv")
run.plot("results/drive_cycle.png")
