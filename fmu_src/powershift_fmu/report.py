"""What the commands show in a terminal."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from rich import box
from rich.console import Console
from rich.progress import Progress as ProgressBar
from rich.table import Table

from .model.declaration import RPM
from .simulation.drive_result import DriveResult
from .simulation.result import GearboxResult
from .simulation.timeline import Progress

MAX_ROWS = 60


def say(text: str | Table) -> None:
    Console(markup=False, highlight=False, emoji=False).print(text, soft_wrap=isinstance(text, str))


@contextmanager
def progress_bar(activity: str) -> Iterator[Progress]:
    console = Console(stderr=True)
    with ProgressBar(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(activity, total=1.0)
        yield lambda done: bar.update(task, completed=done)


def show_written(*paths: Path | None) -> None:
    for path in filter(None, paths):
        say(f"Wrote {path}")


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table, rows = Table(*headings, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False), list(rows)
    for row in rows[:MAX_ROWS]:
        table.add_row(*row)
    say(table)
    say(f"and {len(rows) - MAX_ROWS} more\n" if len(rows) > MAX_ROWS else "")


def show_gearbox_run(run: GearboxResult) -> None:
    if run.events:
        events = ((f"{e.time:.3f}", e.description, str(e.gear)) for e in run.events)
        show_table(("Time [s]", "Event", "Gear"), events)
    end = {name: signal[-1] for name, signal in run.items()}
    say(
        f"At {end['time']:.12g} s: w1 = {end['w1']:.6g} rad/s, w2 = {end['w2']:.6g} rad/s, "
        f"heat_a = {end['heat_a']:.6g} J, heat_b = {end['heat_b']:.6g} J"
    )


def show_drive(run: DriveResult) -> None:
    if run.shifts:
        names = {1: "2 -> 1", 2: "1 -> 2"}
        shifts = (
            (
                f"{s.time:.2f}",
                names[s.gear],
                f"{s.duration:.2f}" + ("" if s.completed else " (cut)"),
            )
            for s in run.shifts
        )
        show_table(("Time [s]", "Shift", "Duration [s]"), shifts)
    error = 3.6 * (run["vehicle_speed"] - run["target_speed"])
    grade = run["grade"]
    road = f"grades from {grade.min():.1%} to {grade.max():.1%}" if grade.any() else "a level road"
    say(f"Distance        {run['distance'][-1]:.0f} m on {road}, with {len(run.shifts)} shifts")
    say(
        f"Tracking error  {np.sqrt(np.mean(error**2)):.2f} km/h rms, {np.abs(error).max():.2f} "
        f"km/h at most; within 2 mph and 1 s for {run.on_target:.1%} of the time"
    )
    for clutch in "ab":
        line = f"Clutch {clutch}        {run[f'heat_{clutch}'][-1] / 1000:.1f} kJ of heat"
        if f"temperature_{clutch}" in run:
            line += f", peak temperature {run[f'temperature_{clutch}'].max() - 273.15:.1f} degC"
        say(line)
    say(
        f"Engine          {run['w1'].min() / RPM:.0f} to {run['w1'].max() / RPM:.0f} rpm, "
        f"{run.engine_work / 1000:.1f} kJ of work"
        + ("" if run.stall_time is None else f"; STALLED at {run.stall_time:.2f} s")
    )
    created = run.coupling_energy
    line = (
        f"Coupling energy {created['M1']:+.0f} J at the engine, {created['M2']:+.0f} J at the shaft"
    )
    if run.engine_work >= 1.0:
        line += f": {sum(map(abs, created.values())) / run.engine_work:.3%} of the engine's work"
    say(line)
