"""A loader's direction clutches over ten loading cycles, and its drop gear's load spectrum."""

from importlib.resources import files
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from powershift_fmu import drive

BLUE, ORANGE = "#0072b2", "#d55e00"
CLUTCHES = {"forward": BLUE, "reverse": ORANGE}
CYCLES = 10
# What the lining can take in one engagement. These are made up: use your supplier's.
MOST_HEAT, MOST_POWER = 60e4, 70e4  # J/m2 and W/m2
FACE = np.pi / 4 * (0.22**2 - 0.16**2)  # m2, of one side of a plate
TORQUE_CLASS = 250  # N.m

# `powershift new wheel-loader` writes this cycle out, beside the template.
CYCLE = files("powershift_fmu") / "design" / "templates" / "wheel-loader-cycle.csv"
_comment, header, *rows = CYCLE.read_text().splitlines()
one = np.loadtxt(rows, delimiter=",")
period = np.array([one[-1, 0], 0, 0, 0])
cycle = np.vstack([one[:1], *(one[1:] + n * period for n in range(CYCLES))])
run = drive(dict(zip(header.split(","), cycle.T, strict=True)), model="wheel-loader", native=True)
time = run["time"]

figure = Figure(figsize=(10, 6.5), layout="constrained")
axes = figure.subplot_mosaic([["temperature"] * 2, ["engagements", "spectrum"]])
for clutch, colour in CLUTCHES.items():
    engagements = [x for x in run.engagements if x.element == clutch]
    heat, power = np.array([(x.heat, x.peak_power) for x in engagements]).T
    area = max(heat.max() / MOST_HEAT, power.max() / MOST_POWER)
    celsius = run[f"{clutch}.temperature"] - 273.15
    print(
        f"{clutch}: {heat.sum() / CYCLES / 1000:.0f} kJ a cycle; up to {heat.max() / 1000:.0f} kJ, "
        f"{power.max() / 1000:.0f} kW and {celsius.max():.0f} degC. For that heat it needs "
        f"{1e4 * area:.0f} cm2 of lining. Plates: {np.ceil(area / (2 * FACE)):.0f}."
    )
    axes["temperature"].plot(time, celsius, color=colour, label=clutch)
    axes["engagements"].plot(heat / 1000, power / 1000, "o", color=colour, alpha=0.5)

# A tooth is loaded once in each turn, on one flank or the other as the torque's sign says.
torque, turns = run["drop.load"][1:], np.abs(run["ranges.speed"][1:]) * np.diff(time) / (2 * np.pi)
levels = np.arange(0, np.abs(torque).max() + TORQUE_CLASS, TORQUE_CLASS)
for flank, sign, colour in (("Forward", 1, BLUE), ("Reverse", -1, ORANGE)):
    beyond = np.array([turns[sign * torque > level].sum() for level in levels]) * 3600 / time[-1]
    is_reached = beyond > 0
    label = f"{flank} flank"
    axes["spectrum"].plot(beyond[is_reached], levels[is_reached], ".-", color=colour, label=label)
    print(f"{label}: {beyond[0]:.0f} turns an hour, at up to {(sign * torque).max():.0f} N.m.")
print(*run.problems or ["No problem was found."])

axes["temperature"].set(title="The direction clutches", xlabel="Time [s]", ylabel="Plates [°C]")
axes["engagements"].set(title="Each engagement", xlabel="Heat [kJ]", ylabel="Peak power [kW]")
axes["spectrum"].set(title="The drop gear's load spectrum", xscale="log", ylabel="Torque [N·m]")
axes["spectrum"].set_xlabel("Turns an hour above that torque")
axes["temperature"].margins(y=0.15)
for name in ("temperature", "spectrum"):
    axes[name].legend(frameon=False, loc="upper right", ncols=2)
axes["spectrum"].margins(y=0.15)
for panel in axes.values():
    panel.grid(color="#e4e4e4")
Path("results").mkdir(exist_ok=True)
figure.savefig("results/size_a_loader.png", dpi=130)
