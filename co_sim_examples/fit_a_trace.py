"""Fits an inertia and a friction level to a noisy trace of a launch, with their uncertainty."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import curve_fit

from powershift_fmu import simulate

RPM = np.pi / 30
TRUE = {"J1": 0.14, "friction": 0.85}  # the friction is a factor on the nominal capacity


def launch(time, J1, friction):
    inputs = {"time": [0, 0.3, 1.5], "M1": 60, "M2": -20, "Kcb": 0}
    inputs["Kca"] = friction * np.array([0, 0, 200])
    run = simulate(inputs, {"J1": J1, "J2": 4, "w2_start": 0}, step=0.002)
    return np.interp(time, run["time"], run["w1"]) / RPM


# In place of a measurement: the model itself, with 25 rpm of noise.
time = np.arange(0, 1.5, 0.01)
measured = launch(time, **TRUE) + np.random.default_rng(1).normal(0, 25, len(time))

guess = [0.1, 1.0]
fitted, covariance = curve_fit(launch, time, measured, guess, bounds=(0.01, 2))
for name, value, error in zip(TRUE, fitted, np.sqrt(np.diag(covariance)), strict=True):
    print(f"{name} = {value:.4f} +- {error:.4f}; true {TRUE[name]}")

figure = Figure(figsize=(7, 5), layout="constrained")
trace, residual = figure.subplots(2, sharex=True, height_ratios=(3, 1))
trace.plot(time, measured, ".", color="#909090", label="measured")
trace.plot(time, launch(time, *guess), ":", color="#0072b2", label="first guess")
trace.plot(time, launch(time, *fitted), color="#d55e00", label="fit")
trace.set_ylabel("Input speed [rpm]")
trace.legend(frameon=False)
residual.plot(time, measured - launch(time, *fitted), ".", color="#909090")
residual.set(xlabel="Time [s]", ylabel="Residual [rpm]")
Path("results").mkdir(exist_ok=True)
figure.savefig("results/fit_a_trace.png", dpi=130)
