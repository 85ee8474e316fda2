"""One power-on upshift with real clutches, with clutch a let go too late, too early and in time."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from powershift_fmu import simulate

RPM = np.pi / 30
CAR = {"J1": 0.15, "J2": 25.0, "w1_start": 3000 * RPM, "w2_start": 1000 * RPM}  # J2 is the vehicle
CLUTCH = {"peak": 1.15, "friction_slope": -0.0005, "drag": 0.005, "lag": 0.03}
PARAMETERS = CAR | {f"{name}_{clutch}": x for name, x in CLUTCH.items() for clutch in "ab"}
RELEASE_DELAYS = {"Tie-up": 0.25, "Flare": -0.1, "Well timed": 0.0}  # s


def upshift(delay):
    def inputs(time):
        return {
            "M1": 150,
            "M2": -60,
            "Kca": np.interp(time - delay, [0.3, 0.5], [200, 0]),
            "Kcb": np.interp(time, [0.3, 0.5, 0.55], [0, 160, 220]),
        }

    return simulate(inputs, PARAMETERS, step=0.001, stop=1.4)


figure = Figure(figsize=(10, 6.5), layout="constrained")
columns = figure.subplots(3, 3, sharex=True, sharey="row").T
for (title, delay), (torque, speed, heat) in zip(RELEASE_DELAYS.items(), columns, strict=True):
    run = upshift(delay)
    time = run["time"]
    torque.plot(time[1:], run["Mout"][1:], "k")
    torque.set(title=title, ylim=(0, 520))
    speed.plot(time, 3 * run["w2"] / RPM, ":", color="#0072b2", label="first gear")
    speed.plot(time, 2 * run["w2"] / RPM, ":", color="#d55e00", label="second gear")
    speed.plot(time, run["w1"] / RPM, "k")
    heat.plot(time, run["heat_a"] / 1000, color="#0072b2", label="clutch a")
    heat.plot(time, run["heat_b"] / 1000, color="#d55e00", label="clutch b")
    heat.set_xlabel("Time [s]")
    print(
        f"{title}: least torque {run['Mout'][1:].min():.0f} N.m, "
        f"flare {max(run['slip_a'].max(), 0) / RPM:.0f} rpm, "
        f"heat {(run['heat_a'][-1] + run['heat_b'][-1]) / 1000:.1f} kJ"
    )

labels = "Delivered torque [N·m]", "Input speed [rpm]", "Heat [kJ]"
for axes, label in zip(columns[0], labels, strict=True):
    axes.set_ylabel(label)
for axes in columns[2][1:]:
    axes.legend(frameon=False, loc="upper left")
for axes in figure.axes:
    axes.grid(color="#e4e4e4")
Path("results").mkdir(exist_ok=True)
figure.savefig("results/upshift_three_ways.png", dpi=130)
