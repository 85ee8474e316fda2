"""The eight-speed and our controller, joined by a flange to a car that OpenModelica exports.

It needs OpenModelica's compiler, omc, on the PATH.
"""

import shutil
import subprocess
from pathlib import Path

import numpy as np

from powershift_fmu import Block, build, cosimulate

FOLDER = Path("fmus/modelica_car")
FLANGE = """
[flanges]
road = { shaft = "output", inertia = 20 }  # roughly 1800 kg * (0.34 m / 3.1)^2
"""
PEDALS = {  # over the time in s
    "throttle": ([0, 1, 1.3, 16, 16.3], [0, 0, 0.4, 0.4, 0]),
    "brake": ([0, 0.7, 1, 18, 18.3], [0.2, 0.2, 0, 0, 0.25]),
}


def gearbox_file():
    file = FOLDER / "gearbox.toml"
    if not file.exists():
        subprocess.run(["powershift", "new", "eight-speed", file], check=True)
        file.write_text(file.read_text(encoding="utf-8") + FLANGE, encoding="utf-8")
    return file


def exported_car():
    shutil.copy(Path(__file__).with_name("Car.mo"), FOLDER)
    script = 'loadFile("Car.mo"); buildModelFMU(Car, platforms={"static"}); getErrorString();'
    (FOLDER / "export.mos").write_text(script, encoding="utf-8")
    subprocess.run(["omc", "export.mos"], cwd=FOLDER, check=True)
    return FOLDER / "Car.fmu"


def press_the_pedals(time, _step, _inputs):
    return {pedal: np.interp(time, *table) for pedal, table in PEDALS.items()}


fmus = build(FOLDER, model=gearbox_file())
run = cosimulate(
    {
        "driver": Block(press_the_pedals, {}, dict.fromkeys(PEDALS, "1"), {"brake": 0.2}),
        "controller": fmus["EightSpeedController.fmu"],
        "gearbox": fmus["EightSpeed.fmu"],
        "car": exported_car(),
    },
    connections=[
        ("car.speed", "gearbox.road.speed"),
        ("gearbox.road.torque", "car.torque"),
        ("car.M1", "gearbox.engine.torque"),
        ("gearbox.engine.speed", "car.w1"),
        ("gearbox.engine.speed", "controller.w1"),
        ("gearbox.output.speed", "controller.w2"),
        ("car.road_torque", "controller.road_torque"),
        ("car.most_torque", "controller.most_torque"),
    ],
    step=0.01,
    stop=30,
)

kmh, gear = 3.6 * run["car.vehicle_speed"], run["gearbox.gear"]
slip = run["car.speed"] - run["gearbox.output.speed"]
print(f"{kmh.max():.0f} km/h in gear {gear.max()}, and {kmh[-1]:.0f} at the end")
print(f"The flange gave way by {abs(slip).max():.2f} rad/s at most")
shown = ["car.vehicle_speed", "gearbox.engine.speed", "gearbox.road.torque", "gearbox.gear"]
run.plot("results/modelica_car.png", signals=shown)
