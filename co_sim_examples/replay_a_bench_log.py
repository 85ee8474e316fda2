"""Replays a bench log with a dynamometer, and fits a clutch's gain and kiss point to it.

The log is synthetic: a formula and noise stand in for a measurement, so the truth is known.
"""

from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from powershift_fmu import simulate

TRUE_GAIN, TRUE_KISS = 46.0, 1.45  # N.m/bar, bar
INERTIA, RPM = 0.1, np.pi / 30

PISTON = {"gain": "40 N.m/bar", "kiss_pressure": "1.2 bar", "fill_time": "10 ms"}  # as drawn

# A dynamometer turns the shaft against a brake, and its torque is logged with the pressure.
BENCH = {
    "name": "ClutchBench",
    "description": "A wet clutch that slips against the housing, driven by a dynamometer",
    "shafts": {"drum": {"inertia": INERTIA}},
    "brakes": {"C": {"shaft": "drum", **PISTON}},
    "dynamometers": {"bench": {"shaft": "drum"}},
}

time = np.arange(801) / 100
pressure = np.interp(time, [0, 0.5, 1.5, 4, 5, 7.5, 8], [0, 2, 2, 5, 5, 0.5, 0.5])
speed = 600 + 50 * time  # rpm
torque = TRUE_GAIN * np.maximum(pressure - TRUE_KISS, 0) + INERTIA * 50 * RPM
torque += np.random.default_rng(1).normal(0, 2, len(time))
log = Path("results/synthetic_bench_log.csv")
log.parent.mkdir(exist_ok=True)
rows = np.column_stack([1000 * time, speed, pressure, torque])
np.savetxt(log, rows, "%.3f", ",", header="time [ms],n [rpm],p [bar],M [Nm]", comments="")


def replay(gain, kiss):
    """The log's speed and pressure drive the model, and its torque is what the model must match."""
    settings = {"C.gain": f"{gain} N.m/bar", "C.kiss_pressure": f"{kiss} bar"}
    inputs = {"bench.speed": "n", "C.pressure": "p"}
    run = simulate(log, settings, model=BENCH, column=inputs, step=0.005)
    return run, run.compare(log, column={"bench.torque": "M"})


guess = [40.0, 1.2]
fit = least_squares(lambda x: replay(*x)[1].residuals["bench.torque"], guess, ftol=1e-4)
for label, values in (("First guess", guess), ("Fit", fit.x)):
    run, comparison = replay(*values)
    rms = comparison["bench.torque"].rms
    print(f"{label}: {values[0]:.1f} N.m/bar from {values[1]:.2f} bar, off by {rms:.1f} N.m rms")
print(
    f"The log is synthetic, made with {TRUE_GAIN} N.m/bar from {TRUE_KISS} bar and 2 N.m of noise"
)

comparison.plot("results/replay_a_bench_log.png")
run.report("results/replay_a_bench_log.html", compare=comparison)
