"""Jerk against heat over an upshift's ramp time and overlap, and the best trade-offs."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.ndimage import gaussian_filter1d

from powershift_fmu import sweep

STEP, METRES_PER_RADIAN = 0.002, 0.13
CAR = {"J1": 0.15, "J2": 25, "w1_start": "3000 rpm", "w2_start": "1000 rpm"}  # J2 is the vehicle
ramps, overlaps = np.meshgrid(np.linspace(0.1, 0.7, 31), np.linspace(-0.15, 0.25, 33))


def upshift(ramp, overlap):
    """Clutch b ramps up from 0.3 s, and clutch a ramps down `overlap` later."""
    time = np.arange(0, 2.51, 0.01)
    return {
        "time": time,
        "M1": 150,
        "M2": -60,
        "Kca": np.interp(time - overlap, [0.3, 0.3 + ramp], [200, 0]),
        "Kcb": np.interp(time, [0.3, 0.3 + ramp], [0, 165]),
    }


tables = [upshift(*pair) for pair in zip(ramps.flat, overlaps.flat, strict=True)]
runs = sweep(tables, CAR, step=STEP, signals=["w2", "heat_a", "heat_b"])
acceleration = np.diff(runs["w2"]) * METRES_PER_RADIAN / STEP
jerk = np.abs(gaussian_filter1d(acceleration, 0.05 / STEP, order=1)).max(axis=1) / STEP
heat = (runs["heat_a"][:, -1] + runs["heat_b"][:, -1]) / 1000

# A best trade-off has less jerk than every run with less heat.
by_heat = np.argsort(heat)
best = by_heat[np.diff(np.minimum.accumulate(jerk[by_heat]), prepend=np.inf) < -0.01]
for name, k in (("Least heat", best[0]), ("Least jerk", best[-1])):
    print(
        f"{name}: ramp {ramps.flat[k]:.2f} s, overlap {overlaps.flat[k]:.2f} s, "
        f"{jerk[k]:.1f} m/s3, {heat[k]:.1f} kJ"
    )

figure = Figure(figsize=(12, 3.8), layout="constrained")
*maps, front = figure.subplots(1, 3)
for axes, values, label in zip(maps, (jerk, heat), ("Peak jerk [m/s³]", "Heat [kJ]"), strict=True):
    figure.colorbar(axes.contourf(ramps, overlaps, values.reshape(ramps.shape), 12))
    axes.plot(ramps.flat[best], overlaps.flat[best], "o", color="#d55e00", markeredgecolor="w")
    axes.set(title=label, xlabel="Ramp time [s]", ylabel="Overlap [s]")
front.plot(heat, jerk, ".", color="#b0b0b0", markersize=3)
front.plot(heat[best], jerk[best], "o-", color="#d55e00", markersize=4, label="best trade-offs")
front.set(title=f"{len(heat)} upshifts", xlabel="Heat [kJ]", ylabel="Peak jerk [m/s³]")
front.legend(frameon=False)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/shift_map.png", dpi=110)
