"""Does a second gear pay in an electric car? `python second_gear.py [CITY.csv MOTORWAY.csv]`.

One motor with a map of its losses drives one car, through one ratio or through two.
"""

import shutil
import sys
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from powershift_fmu import drive

RATIOS = [5, 6, 7, 8, 9, 10.5, 12]  # from the motor to the wheels; of two gears, the second
STEP = 1.9  # the template's first gear over its second
LEAST_TOP_SPEED, MOST_LAUNCH_TIME = 160, 8.0  # km/h; s to 100 km/h

CITY = {
    "time": [0, 2, 10, 25, 32, 38, 52, 80, 92, 98, 118, 140, 158, 160],
    "speed [km/h]": [0, 0, 30, 30, 0, 0, 50, 50, 0, 0, 65, 65, 0, 0],
}
MOTORWAY = {"time": [0, 30, 50, 90, 110, 130], "speed [km/h]": [100, 100, 130, 130, 100, 100]}
FULL_THROTTLE = {"time": [0, 90], "throttle": 1, "brake": 0}
if len(sys.argv) not in (1, 3):
    sys.exit(__doc__)
cycles = dict(zip(("city", "motorway"), sys.argv[1:] or (CITY, MOTORWAY), strict=True))
drive = partial(drive, native=bool(shutil.which("cc")))

# The single speed is the template's car and motor, with a fixed pair of gears.
TWO_SPEED = "electric-two-speed"
template = drive({"time": [0, 0.1], "speed": 0}, model=TWO_SPEED).parameters
CAR = {name: x for name, x in template.items() if name.startswith("ElectricVehicle.")}
SINGLE_SPEED = {
    "name": "SingleSpeed",
    "input": "motor",
    "output": "output",
    "shafts": {"motor": {"inertia": 0.05}, "output": {"inertia": 0.06}},
    "meshes": {"pair": {"a": "motor", "b": "output", "ratio": 1}},
    "gears": {"1": []},
}


def figures_of(model, ratio):
    car = CAR | {"ElectricVehicle.final_drive": ratio}
    found = {name: drive(cycle, car, model=model).consumption for name, cycle in cycles.items()}
    run = drive(FULL_THROTTLE, car, model=model)
    speed = 3.6 * run["vehicle_speed"]
    return found | {"launch": run["time"][np.argmax(speed >= 100)], "top": speed[-1]}


results = {
    title: {ratio: figures_of(model, ratio) for ratio in RATIOS}
    for title, model in (("One gear", SINGLE_SPEED), ("Two gears", TWO_SPEED))
}

best = {}
for title, rows in results.items():
    print(f"{title:10} ratio  city  motorway [Wh/km]  0-100 km/h [s]  top [km/h]")
    for ratio, x in rows.items():
        ratios = f"{ratio:g}" if title == "One gear" else f"{STEP * ratio:.1f}, {ratio:g}"
        print(
            f"{ratios:>16} {x['city']:5.1f} {x['motorway']:9.1f} {x['launch']:23.1f}"
            f" {x['top']:11.0f}"
        )
    fit = [r for r, x in rows.items() if x["top"] >= LEAST_TOP_SPEED]
    fit = [r for r in fit if rows[r]["launch"] <= MOST_LAUNCH_TIME]
    best[title] = min(fit, key=lambda r, rows=rows: rows[r]["city"] + rows[r]["motorway"])

print(f"The thriftiest that reach {LEAST_TOP_SPEED} km/h, and 100 km/h in {MOST_LAUNCH_TIME:g} s:")
print(f"one gear of {best['One gear']:g}, and two with a second of {best['Two gears']:g}.")
one, two = (results[title][ratio] for title, ratio in best.items())
for name in cycles:
    print(f"The second gear changes the {name}'s Wh/km by {two[name] / one[name] - 1:+.1%}")

labels = {
    "city": "City [Wh/km]",
    "motorway": "Motorway [Wh/km]",
    "launch": "0 to 100 km/h [s]",
    "top": "Top speed [km/h]",
}
figure = Figure(figsize=(9, 6), layout="constrained")
for axes, (name, label) in zip(figure.subplots(2, 2).flat, labels.items(), strict=True):
    for title, line, colour in (("One gear", "-", "#0072b2"), ("Two gears", ".--", "#d55e00")):
        rows = results[title]
        axes.plot(RATIOS, [x[name] for x in rows.values()], line, color=colour, label=title)
        axes.plot(best[title], rows[best[title]][name], "o", color=colour, mfc="none", ms=11)
    axes.set(xlabel="Ratio of the top gear", ylabel=label)
    axes.spines[["top", "right"]].set_visible(False)
figure.axes[0].legend(frameon=False, title="Rings: the best that meet the demands")
Path("results").mkdir(exist_ok=True)
figure.savefig("results/second_gear.png", dpi=130)
