"""One upshift whose oncoming hydraulic clutch is filled too little, rightly and too much."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from powershift_fmu import simulate

RPM, BAR = np.pi / 30, 1e5
CAR = {
    "input.start_speed": "3000 rpm",
    "output.start_speed": "1000 rpm",
    "output.inertia": 25,  # with the vehicle
    "start_gear": 1,
    "oil_temperature": "20 degC",
}
KISS, GAIN = 1.2, 40  # bar and N.m/bar, as in the template
PULSE_STARTS, PULSE_PRESSURE = 0.13, 5  # s, bar
PULSES = {"Too little: a flare": 0.02, "Right": 0.115, "Too much: a jolt": 0.18}  # s


def upshift(pulse):
    def inputs(time):
        low = KISS + np.interp(time, [0.34, 0.44], [150, 0]) / GAIN if time < 0.44 else 0
        high = KISS + np.interp(time, [0.34, 0.44, 0.5], [0, 110, 150]) / GAIN
        if time < PULSE_STARTS + pulse:
            high = PULSE_PRESSURE if time >= PULSE_STARTS else 0
        return {
            "input.torque": 100,
            "output.torque": -60,
            "low.pressure": low * BAR,
            "high.pressure": high * BAR,
        }

    return simulate(inputs, CAR, model="hydraulic-two-speed", step=0.001, stop=1.0)


figure = Figure(figsize=(10, 7.5), layout="constrained")
columns = figure.subplots(4, 3, sharex=True, sharey="row").T
for (title, pulse), (pressure, stroke, torque, speed) in zip(PULSES.items(), columns, strict=True):
    run = upshift(pulse)
    time, delivered = run["time"][1:], (3 * run["low.torque"] + 2 * run["high.torque"])[1:]
    pressure.set_title(title)
    for clutch, colour in (("low", "#0072b2"), ("high", "#d55e00")):
        pressure.plot(time, run[f"{clutch}.pressure"][1:] / BAR, color=colour, label=clutch)
        stroke.plot(time, run[f"{clutch}.stroke"][1:], color=colour)
    torque.plot(time, delivered, "k")
    speed.plot(run["time"], 3 * run["output.speed"] / RPM, ":", color="#0072b2")
    speed.plot(run["time"], 2 * run["output.speed"] / RPM, ":", color="#d55e00")
    speed.plot(run["time"], run["input.speed"] / RPM, "k")
    speed.set_xlabel("Time [s]")
    jolt = np.ptp(delivered[time < 0.34])  # before the handover, nothing should be felt
    print(f"{title}: flare {max(run['low.slip'].max(), 0) / RPM:.0f} rpm, jolt {jolt:.0f} N.m")

labels = "Command [bar]", "Piston stroke", "Delivered torque [N·m]", "Input speed [rpm]"
for axes, label in zip(columns[0], labels, strict=True):
    axes.set_ylabel(label)
columns[2][0].legend(frameon=False, loc="center right")
for axes in figure.axes:
    axes.grid(color="#e4e4e4")
Path("results").mkdir(exist_ok=True)
figure.savefig("results/upshift_fills.png", dpi=130)
