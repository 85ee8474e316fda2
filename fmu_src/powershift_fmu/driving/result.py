"""The result of a drive cycle, and the figures that sum it up."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from ..cosimulation.names import variable_of
from ..cosimulation.result import CosimResult
from ..design.driveline.resolution import warn_if_inexact
from ..design.transmission import Transmission
from ..results.result import Result, Signals
from .rig import Rig
from .shift_quality import shifts_of
from .verdict import off_target, problems

if TYPE_CHECKING:
    from ..results.plots import Figure


class DriveResult(Result):
    """The outputs of the three FMUs and of the driver under their own names, and "acceleration".

    shifts           each one's time, from_gear, gear, duration, completed, heat, flare,
                     torque_hole and peak_jerk
    on_target        the share of the time within 2 mph and 1 s of the cycle
    problems         in plain words: overheating, oscillation, a lack of power, a stall
    engine_work      J, while the engine or the motor drives
    coupling_energy  J created by the coupling, for "M1" and "M2"
    wiring           the output that fed each input, or None
    stall_time       when the engine died, or None
    consumption      of an electric car, Wh/km from the battery; else None
    """

    def __init__(self, run: CosimResult, rig: Rig) -> None:
        self._car = car = rig.car
        super().__init__(*_by_own_names(run, rig))
        time, names = run["time"], car.plant.names

        self.wiring = run.wiring
        self.coupling_energy = {variable_of(n): x for n, x in run.coupling_energy.items()}
        work = self["M1"][1:] * np.diff(self[names["phi1"]])
        self.engine_work = float(np.sum(np.maximum(work, 0.0)))
        self.stall_time = None
        for engine in car.load.parameters.engines:
            stalled = self[names["w1"]] <= engine.stall_speed
            self.stall_time = next(map(float, time[stalled]), None)
        self._travelled = float(np.abs(self["vehicle_speed"][1:]) @ np.diff(time))
        drawn = self.get("battery_energy")
        self.consumption = (
            None
            if drawn is None or not self._travelled
            else float(drawn[-1] / 3.6 / self._travelled)
        )
        self.shifts = shifts_of(self, car.plant)
        self.on_target = float(np.mean(off_target(self) == 0))
        self.problems = problems(self, car, self.stall_time)
        warn_if_inexact(self, car.plant.transmission, car.plant.transmission.parameters)

    def _overview(self) -> "Figure":
        from .figure import drive_figure

        plant = self._car.plant
        heats = {clutch: self[plant.signal(clutch, "heat")] for clutch in plant.clutches}
        return drive_figure(self, self[plant.names["w1"]], heats, sorted(plant.ratios))


def _by_own_names(run: CosimResult, rig: Rig) -> tuple[Signals, dict[str, str]]:
    """Return the signals and their units: the released ones first, and in their released order."""
    signals: Signals = {}
    units: dict[str, str] = {}
    unit_of, newest = run.units, rig.newest_outputs

    def take(names: Iterable[str]) -> None:
        for full in names:
            name = variable_of(full) or full
            name = full if name in signals else name  # two parts of a user's may share a name
            signals[name], units[name] = run[full], unit_of[full]

    def repeat_torques(names: Mapping[str, str]) -> None:
        for usual, own in names.items():
            signals[own], units[own] = signals[usual], "N.m"

    take(name for name in run if name not in newest)
    change = np.diff(signals["vehicle_speed"]) / np.diff(run["time"])
    signals["acceleration"], units["acceleration"] = np.append(0.0, change), "m/s2"
    repeat_torques({torque: rig.car.plant.names[torque] for torque in ("M1", "M2")})
    take(name for name in run if name in newest)
    repeat_torques({n: own for n, own in rig.car.load.names.items() if n.endswith(".torque")})
    return signals, units


def signal_names(transmission: Transmission) -> list[str]:
    """Return the signals that a drive with our own parts will have."""
    rig = Rig.of(transmission, None, None, None, parallel=False, native=False)
    own, names = (
        [name for _, outputs in rig.ports.values() for name in outputs],
        rig.car.plant.names,
    )
    return [*own, "acceleration", names["M1"], names["M2"], *rig.car.load.names.values()]
