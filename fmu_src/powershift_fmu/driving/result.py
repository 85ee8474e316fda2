"""The result of a drive cycle, and the figures that sum it up."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..cosimulation.result import CosimResult
from ..fmi.powertrain import MODELS
from ..model.car.shift_controller_variables import IN_GEAR, LAUNCH
from ..results.result import Result, units_of

if TYPE_CHECKING:
    from ..results.plots import Figure

# The tolerance of the US EPA's dynamometer tests: 2 mph around the target's range over ±1 s.
BAND_SPEED, BAND_TIME = 0.89408, 1.0


class Shift(NamedTuple):
    time: float
    gear: int  # the one that it leads to
    duration: float
    completed: bool  # False if the clutches opened, or the run ended, first


class DriveResult(Result):
    """The outputs of the three FMUs and of the driver, under their bare names.

    shifts           from the controller's decision until the new clutch is fully closed
    on_target        the share of the time within 2 mph and 1 s of the cycle
    engine_work      J, while the engine drives
    coupling_energy  J created by the coupling, for "M1" and "M2"
    stall_time       when the engine died, or None
    """

    def __init__(self, run: CosimResult, stall_speed: float) -> None:
        units = units_of(v for model in MODELS for v in model.inputs + model.outputs)
        signals = {name.rpartition(".")[2]: run[name] for name in run}
        super().__init__(signals, units | {"target_speed": "m/s"})
        time = self["time"]
        self.coupling_energy = {n.rpartition(".")[2]: x for n, x in run.coupling_energy.items()}
        self.engine_work = float(np.sum(np.maximum(self["M1"][1:] * np.diff(self["phi1"]), 0.0)))
        self.stall_time = next(map(float, time[self["w1"] <= stall_speed]), None)
        self.shifts = self._shifts()
        self.on_target = self._on_target()

    def _shifts(self) -> list[Shift]:
        time, phase, gear = self["time"], self["phase"], self["target_gear"]
        settled = np.append(np.flatnonzero(np.isin(phase, (IN_GEAR, LAUNCH))), len(time) - 1)
        shifts = []
        for before in np.flatnonzero((np.diff(gear) != 0) & (phase[1:] != LAUNCH)):
            end = settled[np.searchsorted(settled, before + 1)]
            duration, completed = float(time[end] - time[before]), bool(phase[end] == IN_GEAR)
            shifts.append(Shift(float(time[before]), int(gear[before + 1]), duration, completed))
        return shifts

    def _on_target(self) -> float:
        from scipy.ndimage import maximum_filter1d, minimum_filter1d  # slow to import

        time, target, speed = self["time"], self["target_speed"], self["vehicle_speed"]
        window = 2 * min(round(BAND_TIME / (time[1] - time[0])), len(time)) + 1
        low = minimum_filter1d(target, window, mode="nearest") - BAND_SPEED
        high = maximum_filter1d(target, window, mode="nearest") + BAND_SPEED
        return float(np.mean((low <= speed) & (speed <= high)))

    def _overview(self) -> "Figure":
        from .figure import drive_figure

        return drive_figure(self)
