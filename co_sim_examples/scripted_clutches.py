"""The gearbox and the engine/vehicle FMU, with the clutches on a timetable."""

import numpy as np

from powershift_fmu import Block, build, cosimulate

# Rolling in first gear; an upshift at 3 s, and a downshift at 6 s.
TIME = [0.0, 3.0, 3.25, 3.8, 4.0, 6.0, 6.05, 6.4, 6.6]
TIMETABLE = {
    "Kca": [200, 200, 0, 0, 0, 0, 0, 0, 250],
    "Kcb": [0, 0, 180, 180, 250, 250, 105, 105, 0],
}


def follow_timetable(time, step, _inputs):
    return {name: np.interp(time + step / 2, TIME, values) for name, values in TIMETABLE.items()}


fmus = build("fmus")
# Inputs and outputs of the same name are connected. The torques' sources step first.
run = cosimulate(
    {
        "script": Block(follow_timetable, {}, {"Kca": "N.m", "Kcb": "N.m"}),
        "car": fmus["EngineVehicle.fmu"],
        "gearbox": fmus["Powershift.fmu"],
    },
    {"gearbox.w1_start": 210, "gearbox.w2_start": 70, "car.throttle": 0.6, "car.coupling_delay": 0},
    step=0.01,
    stop=8,
    shafts=[("car.M1", "gearbox.w1"), ("car.M2", "gearbox.w2")],
)

print(f"{3.6 * run['car.vehicle_speed'][-1]:.0f} km/h in gear {run['gearbox.gear'][-1]}")
for shaft, energy in run.coupling_energy.items():
    print(f"The coupling made {energy:+.0f} J through {shaft}")
signals = ["gearbox.w1", "gearbox.w2", "gearbox.Mca", "gearbox.Mcb", "car.vehicle_speed"]
run.plot("results/scripted_clutches.png", signals=signals)
