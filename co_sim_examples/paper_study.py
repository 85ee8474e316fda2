"""Every figure of the paper's study, and the error against the step. Writes results/study_*.png."""

from pathlib import Path
from time import perf_counter

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from powershift_fmu import PAPER_INPUTS, simulate, simulate_continuous

RPM = np.pi / 30
BLUE, RED = "#0072b2", "#d55e00"
STEPS = [0.05, 0.04, 0.03, 0.02, 0.01, 0.005, 0.0025]
TABLE = np.genfromtxt(PAPER_INPUTS, delimiter=",", names=True)


def new_figure(rows=1, columns=1, size=(8, 4.2), **sharing):
    figure = Figure(figsize=size, layout="constrained")
    panels = figure.subplots(rows, columns, **sharing)
    for axes in figure.axes:
        axes.grid(color="#e4e4e4")
    return figure, panels


def save(figure, name):
    path = Path("results", f"study_{name}.png")
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=130)
    print(f"Wrote {path}")


def input_torques():
    figure, axes = new_figure()
    axes.plot(TABLE["time"], TABLE["M1"], color=BLUE, label="$M_1$")
    axes.plot(TABLE["time"], TABLE["M2"], color=RED, label="$M_2$")
    axes.set(title="Input torques", xlabel="Time [s]", ylabel="Torque [N·m]")
    axes.legend()
    save(figure, "inputs")


def speeds_and_torques(run, name, title):
    figure, (speeds, torques) = new_figure(2, size=(10, 7.5), sharex=True)
    time, dots = run["time"], {"marker": ".", "markersize": 4, "linewidth": 0.8}
    for clutch, ratio, colour in (("a", 3, BLUE), ("b", 2, RED)):
        label = rf"$\omega_1/R_{clutch}$"
        speeds.plot(time, run["w1"] / ratio / RPM, color=colour, label=label, **dots)
        torques.plot(time, run[f"Mc{clutch}"], color=colour, label=f"$M_{{c{clutch}}}$", **dots)
        capacity, label = run[f"Kc{clutch}"], rf"$\pm K_{{c{clutch}}}$"
        torques.fill_between(time, -capacity, capacity, color=colour, alpha=0.12, lw=0, label=label)
    speeds.plot(time, run["w2"] / RPM, "k", label=r"$\omega_2$", **dots | {"markersize": 2})
    speeds.set(title=title, ylabel="Speed [rpm]")
    torques.set(xlabel="Time [s]", ylabel="Torque [N·m]")
    speeds.legend()
    torques.legend(ncols=2, loc="upper left")
    save(figure, name)


def execution_frequency(run):
    figure, axes = new_figure()
    axes.semilogy(run["time"][1:], 1 / np.diff(run["time"]), "k.-", lw=0.8, label="continuous")
    axes.axhline(50, color=BLUE, label="discrete, 20 ms")
    axes.set(title="Execution frequency", xlabel="Time [s]", ylabel="Steps per second [Hz]")
    axes.legend()
    save(figure, "frequency")


def zoom_on_the_upshift():
    exact = simulate_continuous(TABLE, max_step=0.001)
    figure, panels = new_figure(1, 2, size=(11, 5), sharey=True)
    titles = {"end": "Inputs at the step's end, as in the paper", "mean": "Inputs as their mean"}
    colours = colormaps["plasma"](np.linspace(0.85, 0.1, len(STEPS)))
    for axes, (sample, title) in zip(panels, titles.items(), strict=True):
        runs = [simulate(TABLE, step=step, sample=sample) for step in STEPS]
        labels = [f"{1000 * step:g} ms" for step in STEPS]
        for run, colour, label in zip(runs, colours, labels, strict=True):
            axes.plot(run["time"], run["w2"] / RPM, ".-", color=colour, lw=0.8, ms=4, label=label)
            axes.plot(run["time"], run["w1"] / 2 / RPM, ".--", color=colour, lw=0.8, ms=4)
        axes.plot(exact["time"], exact["w2"] / RPM, "k", label="continuous")
        axes.plot(exact["time"], exact["w1"] / 2 / RPM, "k--")
        axes.set(title=title, xlabel="Time [s]", xlim=(1.48, 1.68), ylim=(500, 860))
    panels[0].set_ylabel(r"$\omega_2$ (solid) and $\omega_1/R_b$ (dashed) [rpm]")
    panels[1].legend()
    save(figure, "zoom")


def step_times():
    def microseconds(function, **options):
        start = perf_counter()
        steps = len(function(TABLE, **options)["time"]) - 1
        return 1e6 * (perf_counter() - start) / steps

    times = {"CT": [microseconds(simulate_continuous) for _ in range(20)]}
    for step in STEPS:
        times[f"{1000 * step:g} ms"] = [microseconds(simulate, step=step) for _ in range(20)]
    figure, axes = new_figure()
    axes.boxplot(times.values(), tick_labels=list(times))
    axes.set(title="Mean time of a step in 20 runs, set-up included", ylabel="µs", yscale="log")
    save(figure, "step_times")


def error_against_step():
    steps = [*STEPS, 0.001, 0.0005]
    exact = [simulate_continuous(TABLE, step=step)["w1"] for step in steps]
    figure, axes = new_figure()
    print("Largest error of w1 [rad/s] at", ", ".join(f"{1000 * step:g}" for step in steps), "ms")
    for sample, marker in (("start", "s"), ("end", "^"), ("mean", "o")):
        runs = [simulate(TABLE, step=step, sample=sample)["w1"] for step in steps]
        errors = [np.abs(run - reference).max() for run, reference in zip(runs, exact, strict=True)]
        order = np.polyfit(np.log(steps), np.log(errors), 1)[0]
        print(f"  {sample:5}", *(f"{error:8.3g}" for error in errors), f" order {order:.2f}")
        axes.loglog(
            1000 * np.array(steps), errors, marker=marker, label=f"{sample}: order {order:.2f}"
        )
    axes.set(title="Error against the continuous model", xlabel="Step [ms]")
    axes.set_ylabel(r"Largest error of $\omega_1$ [rad/s]")
    axes.legend()
    save(figure, "error")


continuous = simulate_continuous(TABLE)
input_torques()
speeds_and_torques(simulate(TABLE, sample="end"), "discrete", "Discrete time, 20 ms")
speeds_and_torques(continuous, "continuous", "Continuous time, RK45")
execution_frequency(continuous)
zoom_on_the_upshift()
step_times()
error_against_step()
