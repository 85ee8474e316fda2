"""A tip-in from coasting: the backlash closes with a clunk, and the car shuffles."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from powershift_fmu import Driveline, simulate

# In first gear, with all speeds and the car's inertia at the wheels.
DRIVELINE = {
    "name": "TipIn",
    "input": "engine",
    "output": "car",
    "shafts": {
        "engine": {"inertia": 0.15, "start_speed": "1500 rpm"},
        "axle": {"inertia": 0.5},
        "car": {"inertia": 140, "start_speed": "125 rpm"},
    },
    "meshes": {"first": {"a": "engine", "b": "axle", "ratio": 12}},
    "springs": {"shafts": {"a": "axle", "b": "car", "stiffness": 10000, "damping": 80}},
}
CASES = {"no backlash": (0, 0.02), "4° of backlash": (4, 0.02), "4°, and a slow pedal": (4, 0.3)}

poles = np.linalg.eigvals(Driveline(DRIVELINE).linear().A)
print(f"Shuffle at {np.abs(poles).max() / (2 * np.pi):.2f} Hz")

figure = Figure(figsize=(8, 5.5), layout="constrained")
twist, torque = figure.subplots(2, sharex=True)
for label, (gap, rise) in CASES.items():
    inputs = {
        "time": [0, 0.2, 0.2 + rise, 2],
        "engine.torque": [-15, -15, 80, 80],
        "car.torque": -40,
    }
    coasting = {"shafts.backlash": f"{gap} deg", "shafts.start_twist": -0.015 - np.radians(gap / 2)}
    run = simulate(inputs, coasting, model=DRIVELINE, step=0.001)
    print(f"{label}: peak {run['shafts.torque'].max():.0f} N.m")
    twist.plot(run["time"], np.degrees(run["shafts.twist"]), label=label)
    torque.plot(run["time"][1:], run["shafts.torque"][1:])
twist.axhspan(-2, 2, color="#ececec", label="the gap")
twist.set_ylabel("Twist [°]")
torque.set(xlabel="Time [s]", ylabel="Half shafts' torque [N·m]")
figure.legend(frameon=False, loc="outside upper center", ncols=4)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/tip_in.png", dpi=130)
