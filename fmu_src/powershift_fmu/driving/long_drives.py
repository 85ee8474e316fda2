"""What a drive records when only some of it is wanted, and whether that fits in memory."""

from collections.abc import Collection

from ..cosimulation.names import variable_of
from ..cosimulation.tape import ALL_ROWS, ONLY_THE_ENDS, Strides, rows_kept
from ..design.car import Car
from ..design.driveline.part import TorquePanel
from ..design.gearbox.roles import LOCKUP
from ..files import PathLike
from ..memory import has_room, in_gib, no_room
from ..results.result import Result
from ..results.writers.selection import Selection, SignalList, kept_names
from ..tables.timeline import Progress, no_progress
from .result import DriveResult, judged_signals, signals_of
from .running.rig import Rig
from .running.route import Course

WORKING_COLUMNS = 17  # floats for each row that the driver, the judging and the plot hold at once
# Outputs of the load and of the controller that neither the verdict nor the summary reads.
UNREAD = ("gear_ratio", "torque_trim", "torque_share", "most_torque", "road_torque", "fuel_rate")


class ThinnedDrive(DriveResult):
    """For a file, a plot and a summary, which are those of the whole drive.

    A signal that they need in full has all rows. Any other has those for the file, or its ends.
    """

    def save(
        self, path: PathLike, *, signals: SignalList | None = None, every: int = 1,
        progress: Progress = no_progress,
    ) -> None:  # fmt: skip
        """`signals` and `every` must be those that it was recorded for."""
        columns = {name: self[name] for name in kept_names(self, signals)}
        whole = {name: x for name, x in columns.items() if len(x) == len(self["time"])}
        chosen = Selection.of(whole, None, every)
        columns |= {name: chosen.column(name) for name in whole}
        Result(columns, self._units).save(path, progress=progress)


def for_a_verdict(rig: Rig, asked: Collection[str]) -> Strides:
    return dict.fromkeys(judged_signals(rig).difference(UNREAD) | _as_outputs(asked), ALL_ROWS)


def for_a_summary(rig: Rig, asked: Collection[str], every: int) -> Strides:
    """The energy account needs the first and the last value of most outputs."""
    ends = dict.fromkeys(signals_of(rig), ONLY_THE_ENDS)
    thinned = dict.fromkeys(_as_outputs(asked), every)
    return {**ends, **thinned, **for_a_verdict(rig, _shown_signals(rig.car))}


def _shown_signals(car: Car) -> set[str]:
    """Return those that the energy account and the plot need in full, beside the verdict's."""
    plant, design = car.plant, car.plant.transmission.design
    names = {plant.signal(port, "angle") for port in design.ports}
    for shaft in (part.name for part in design.of("shafts") if part["damping"]):
        names |= {plant.signal(shaft, "speed"), plant.signal(shaft, "angle")}
    for spring in design.names("springs"):
        names |= {plant.signal(spring, "torque"), plant.signal(spring, "twist")}
    for part in design.parts.values():
        if part.torque_panel is TorquePanel.OUTSIDE and part.main_shaft:
            names |= {plant.signal(part.name, "torque"), plant.signal(part.main_shaft, "angle")}
    if lockup := plant.gearing.having(LOCKUP):
        names.add(plant.signal(lockup, "locked"))
    return names


def _as_outputs(names: Collection[str]) -> set[str]:
    """A signal has its part's name too if another part has an output of its name."""
    return {*names, *map(variable_of, names)}


def require_room_for(rig: Rig, course: Course, strides: Strides | None) -> None:
    """With no strides it records all, as it does anyway where the loop is not compiled."""
    needed = memory_for(rig, course, strides if rig.is_compiled else None)
    if has_room(needed):
        return
    least = memory_for(rig, course, for_a_summary(rig, (), ALL_ROWS))
    advice = "take a longer step, or drive the cycle in parts"
    if needed > least:
        advice += (
            f". Or keep few signals, which takes {in_gib(least)}: in `sweep_drives`, or "
            "with `cosim --native --signals` and no --report, --compare or FMU of yours"
        )
    raise no_room(needed, f"the signals of {len(course.timeline.lengths):,} steps", advice)


def memory_for(rig: Rig, course: Course, strides: Strides | None) -> int:
    """Return the bytes that the drive adds at its peak."""
    steps, recorded = len(course.timeline.lengths), 0
    for part in rig.powertrain.parts.values():
        for name, output in part.outputs.items():
            if stride := ALL_ROWS if strides is None else strides.get(name):
                size = 1 if output.kind is bool and rig.is_compiled else 8
                recorded += size * rows_kept(steps, stride)
    scheduled = len(course.table.columns)
    return recorded + 8 * steps * (scheduled + len(rig.disturbances) + WORKING_COLUMNS)
