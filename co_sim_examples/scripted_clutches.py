"""The gearbox and the engine/vehicle FMU, with clutch capacities from a timetable."""

import numpy as np

from powershift_fmu import Block, build, cosimulate

TIME = [0.0, 0.3, 1.0, 5.0, 5.5, 7.0, 7.3, 8.0, 8.2]
KCA = [0, 0, 130, 130, 300, 300, 0, 0, 0]
KCB = [0, 0, 0, 0, 0, 0, 190, 190, 300]


def timetable(time, step, _inputs):
    middle = time + step / 2
    return {"Kca": np.interp(middle, TIME, KCA), "Kcb": np.interp(middle, TIME, KCB)}


fmus = build("fmus")
# Inputs and outputs of the same name are connected. The torques' sources step first.
run = cosimulate(
    {
        "clutches": Block(timetable, inputs={}, outputs={"Kca": "N.m", "Kcb": "N.m"}),
        "car": fmus["EngineVehicle.fmu"],
        "gearbox": fmus["Powershift.fmu"],
    },
    {"gearbox.w2_start": 0, "car.throttle": 0.55, "car.coupling_delay": 0},
    step=0.01,
    stop=10,
    shafts=[("car.M1", "gearbox.w1"), ("car.M2", "gearbox.w2")],
)

print(f"{3.6 * run['car.vehicle_speed'][-1]:.0f} km/h in gear {run['gearbox.gear'][-1]}")
for shaft, energy in run.coupling_energy.items():
    print(f"The coupling made {energy:+.0f} J through {shaft}")
signals = ["gearbox.w1", "gearbox.w2", "gearbox.Mca", "gearbox.Mcb", "car.vehicle_speed"]
run.plot("results/scripted_clutches.png", signals=signals)
