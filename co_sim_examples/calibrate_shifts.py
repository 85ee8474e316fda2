"""Calibrate a hydraulic six-speed's upshifts for the worst case of its clutches' tolerances.

Each shift is to be as quick as it can be within a limit on its jerk. The tables are printed for the
gearbox's file, and judged on other gearboxes than those that the optimizer saw.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import minimize

from powershift_fmu import shift_matrix

MODEL = Path(__file__).with_name("six-speed.toml")
SHIFTS, PEDALS = ("1-2", "2-3", "3-4", "4-5", "5-6"), (0.25, 0.8)
MOST_JERK = np.array([4.0, 12.0])  # m/s3, at each pedal
BAR = 1e5
GAINS = {"A": 90 / BAR, "B": 60 / BAR, "C": 60 / BAR, "D": 200 / BAR, "E": 70 / BAR}  # N.m/Pa
FILL_TIMES = {"A": 0.2, "B": 0.2, "C": 0.2, "D": 0.25, "E": 0.2}  # s
GAIN_TOLERANCE, FILL_TOLERANCE = 0.15, 0.2

# The least values, those to start from, and the most. `table_of` says what they are.
LEAST = np.array([1.6 * BAR, 0.08, 0.1, 0.15, 0.15])
START = np.array([2.2 * BAR, 0.18, 0.2, 0.45, 0.45])
MOST = np.array([4.0 * BAR, 0.3, 0.45, 0.9, 0.9])
TRIALS = 25  # for each shift
MARGIN = 0.9  # of the allowed jerk, for the gearboxes between the corners
PENALTY = 5.0  # s, for twice the allowed jerk


def table_of(shares):
    """The optimizer sees each value as a share of its range."""
    values = (LEAST + shares * (MOST - LEAST)).round(3).tolist()
    pressure, fill_time, torque_phase_time, *inertia_phase_times = values
    return {
        "torque": [80, 300],
        "fill_pressure": round(pressure),
        "fill_time": fill_time,
        "torque_phase_time": torque_phase_time,
        "inertia_phase_time": inertia_phase_times,
    }


def gearboxes(gain_errors, fill_errors):
    """The errors go from -1 to 1. They have a row for each clutch, and a column for each box."""
    boxes = {}
    for clutch, gain, fill in zip(GAINS, gain_errors, fill_errors, strict=True):
        boxes[f"actual.{clutch}.gain"] = GAINS[clutch] * (1 + GAIN_TOLERANCE * gain)
        boxes[f"actual.{clutch}.fill_time"] = FILL_TIMES[clutch] * (1 + FILL_TOLERANCE * fill)
    return boxes


def figures(shift, boxes, table):
    """Return the jerk, the duration and the heat: each by gearbox, and then by pedal."""
    count = len(boxes["actual.A.gain"])
    settings = {f"shifts.{shift}.{key}": [value] * count for key, value in table.items()}
    rows = shift_matrix(boxes | settings, model=MODEL, pedals=PEDALS, shifts=[shift])
    values = [(row.peak_jerk, row.duration, row.heat / 1000) for row in rows]
    return np.transpose(values).reshape(3, count, len(PEDALS))


def calibrated(shift, boxes):
    def cost(shares):
        jerk, duration, _ = figures(shift, boxes, table_of(shares)).max(axis=1)
        return duration.sum() + PENALTY * np.maximum(jerk / (MARGIN * MOST_JERK) - 1, 0).sum()

    start, bounds = (START - LEAST) / (MOST - LEAST), [(0, 1)] * len(START)
    options = {"maxfev": TRIALS, "initial_tr_radius": 0.2}
    return table_of(minimize(cost, start, method="COBYQA", bounds=bounds, options=options).x)


alike = np.ones((len(GAINS), 1))
corners = gearboxes(alike * [1, 1, -1, -1], alike * [1, -1, 1, -1])
unseen = gearboxes(*np.random.default_rng(1).uniform(-1, 1, (2, len(GAINS), 20)))
before, after = [], []
for shift in SHIFTS:
    table = calibrated(shift, corners)
    before.append(figures(shift, unseen, {}))
    after.append(figures(shift, unseen, table))
    print(f"[shifts.{shift}]", *(f"{key} = {value}" for key, value in table.items()), "", sep="\n")

figure = Figure(figsize=(11, 6), layout="constrained")
panels = figure.subplots(len(PEDALS), 3, sharex=True)
places = np.arange(len(SHIFTS))
for title, found, offset, colour in (
    ("Before", np.array(before), -0.15, "#9a9a9a"),
    ("After", np.array(after), 0.15, "#0072b2"),
):
    jerk, duration, heat = found.swapaxes(0, 1)
    print(
        f"# {title}: {duration.mean():.2f} s and {heat.mean():.1f} kJ on average; "
        f"{np.sum(jerk > MOST_JERK)} of {jerk.size} shifts are too rough"
    )
    for (pedal, k), axes in np.ndenumerate(panels):
        lines = axes.plot(places + offset, found[:, k, :, pedal], "_", color=colour)
        lines[0].set_label(title)
for row, pedal, most in zip(panels, PEDALS, MOST_JERK, strict=True):
    row[0].axhline(most, color="#d55e00", linewidth=1, label="Allowed")
    for axes, label in zip(row, ("Peak jerk [m/s³]", "Duration [s]", "Heat [kJ]"), strict=True):
        axes.set(title=f"{pedal:.0%} pedal", ylabel=label, ylim=(0, None))
        axes.set_xticks(places, SHIFTS)
figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside right", frameon=False)
figure.suptitle("20 gearboxes that the optimizer did not see")
Path("results").mkdir(exist_ok=True)
figure.savefig("results/calibrate_shifts.png", dpi=110)
