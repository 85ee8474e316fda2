"""One upshift over the clutches' tolerances, on real sensors; then the same with a stuck valve."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from powershift_fmu import drive, sweep_drives

RPM, BAR = np.pi / 30, 1e5
BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#9a9a9a"
CAR = {"model": "hydraulic-two-speed", "step": 0.005}
UPSHIFT = {  # at half pedal, when the lever asks for it
    "time": [0, 1, 4],
    "throttle": [0.5] * 3,
    "brake": [0] * 3,
    "start_speed": [9] * 3,
    "gear_request": [1, 2, 2],
}
GAIN, FILL_TIME = 40 / BAR, 0.15  # N.m/Pa and s, as in the template
BOXES = 100

SENSORS = {}
for signal in ("w1", "w2", "low.slip", "high.slip"):
    name = f"disturbances.{signal.replace('.', '_')}"
    SENSORS |= {f"{name}.signal": signal, f"{name}.noise": "3 rpm", f"{name}.delay": "10 ms"}

random, tolerances = np.random.default_rng(1), {}
for clutch in ("low", "high"):
    tolerances[f"{clutch}.gain"] = GAIN * random.uniform(0.85, 1.15, BOXES)
    tolerances[f"{clutch}.fill_time"] = FILL_TIME * random.uniform(0.8, 1.2, BOXES)

figure = Figure(figsize=(10, 6.5), layout="constrained")
(heat, pressure), (jerk, speed) = figure.subplots(2, 2, sharex="col")
error = 100 * (tolerances["high.gain"] / GAIN - 1)
for title, prefix, colour in (("Told", "", GREY), ("Not told", "actual.", BLUE)):
    boxes = {prefix + name: values for name, values in tolerances.items()}
    shifts = [run.shifts[0] for run in sweep_drives(UPSHIFT, SENSORS | boxes, **CAR)]
    heats, jerks = np.array([(shift.heat / 1000, shift.peak_jerk) for shift in shifts]).T
    heat.plot(error, heats, ".", color=colour, label=f"{title} of the tolerances")
    jerk.plot(error, jerks, ".", color=colour)
    print(
        f"{title}: {sum(shift.completed for shift in shifts)} of {BOXES} shifts complete, with "
        f"{heats.min():.2f} to {heats.max():.2f} kJ of heat and up to {jerks.max():.1f} m/s3"
    )

STUCK = {  # from just before the shift
    "disturbances.valve.signal": "low.pressure",
    "disturbances.valve.frozen": True,
    "disturbances.valve.start": 0.9,
    "disturbances.valve.stop": 2.5,
}
healthy, stuck = (drive(UPSHIFT, SENSORS | fault, native=True, **CAR) for fault in ({}, STUCK))
for title, run, colour in (("Healthy", healthy, GREY), ("Stuck", stuck, ORANGE)):
    speed.plot(run["time"], run["input.speed"] / RPM, color=colour, label=title)
    print(f"{title}: {(run['low.heat'] + run['high.heat'])[-1] / 1000:.0f} kJ.", *run.problems)
time = stuck["time"]
pressure.plot(time, stuck["disturbances.valve"] / BAR, color=ORANGE, label="low, stuck")
pressure.plot(time, stuck["low.pressure"] / BAR, ":", color="k", label="low, asked")
pressure.plot(time, stuck["high.pressure"] / BAR, color=BLUE, label="high")

heat.set(title=f"{BOXES} gearboxes", ylabel="Heat [kJ]")
jerk.set(xlabel="Error of the oncoming clutch's gain [%]", ylabel="Peak jerk [m/s³]")
pressure.set(title="The offgoing clutch's valve sticks", ylabel="Pressure [bar]")
speed.set(xlabel="Time [s]", ylabel="Engine speed [rpm]")
for axes in (heat, pressure, speed):
    axes.legend(frameon=False)
for axes in figure.axes:
    axes.grid(color="#e4e4e4")
Path("results").mkdir(exist_ok=True)
figure.savefig("results/tolerances.png", dpi=130)
