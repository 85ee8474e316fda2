"""The result of a drive cycle, and the figures that sum it up."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..cosimulation.names import variable_of
from ..cosimulation.result import CosimResult
from ..design.car import GEARBOX
from ..design.driveline.design import LOCKING
from ..design.driveline.resolution import warn_if_inexact
from ..design.transmission import Transmission
from ..model.kit.errors import PowershiftError
from ..results.result import Result, Signals
from . import sources
from .energy import DriveEnergy, drive_energy
from .rig import Rig
from .shift_quality import dot, shifts_of
from .verdict import off_target, problems

if TYPE_CHECKING:
    from ..results.plots import Figure
    from ..results.report.page import Page


class DriveResult(Result):
    """The outputs of the three FMUs and of the driver under their own names, and "acceleration".

    shifts           each one's time, from_gear, gear, duration, completed, heat, flare,
                     torque_hole and peak_jerk
    on_target        the share of the time within 2 mph and 1 s of the cycle; 1 with pedals
    problems         in plain words: overheating, oscillation, a lack of power, a stall
    engine_work      J, while the engine or the motor drives
    coupling_energy  J created by the coupling, for "M1" and "M2"
    wiring           the output that fed each input, or None
    stall_time       when the engine died, or None
    consumption      of a car with a motor, Wh/km from the battery; else None
    fuel_consumption of a car with an engine, L/100 km; else None. A hybrid's is corrected for the
                     change of charge, and raw_fuel_consumption is not
    outside_maps     the seconds spent outside each map, by the name of its setting
    energy           J, `supplied` and `spent` by name, and the `remainder`
    """

    _has_a_target = True  # a cycle of pedals has none

    def __init__(self, run: CosimResult, rig: Rig) -> None:
        self._car = car = rig.car
        self._has_our_load = car.load.model.name not in rig.own
        self._is_whole = True
        super().__init__(*_by_own_names(run, rig))
        time, names = run["time"], car.plant.names

        self.wiring = run.wiring
        self.coupling_energy = {variable_of(n): x for n, x in run.coupling_energy.items()}
        work = self["M1"][1:] * np.diff(self[names["phi1"]])
        self.engine_work = float(np.sum(np.maximum(work, 0.0)))
        switch = run.wiring.get(f"{car.load.model.name}.ignition")
        ignition = run[switch] if switch else np.full(len(time), car.load.values.get("ignition", 1))
        self.stall_time = sources.stall_time(self, car, ignition)
        self._travelled = dot(np.abs(self["vehicle_speed"][1:]), np.diff(time))
        self._sum_up_the_consumption()
        self.outside_maps = sources.time_outside_maps(self, car) if self._has_our_load else {}
        self.shifts = shifts_of(self, car.plant, car.control.idle_speed)
        side = off_target(self)
        self.on_target = float(np.mean(side == 0))
        self.problems = sources.battery_problems(self)
        self.problems += problems(self, car, self.shifts, self.stall_time, side)
        warn_if_inexact(self, car.plant.transmission, car.plant.transmission.parameters)

    def _sum_up_the_consumption(self) -> None:
        self.consumption: float | None = None
        self.fuel_consumption: float | None = None
        self.raw_fuel_consumption: float | None = None
        if not self._travelled:
            return
        load, kilometres, drawn = self._car.load, self._travelled / 1000, 0.0
        if "battery_energy" in self:
            drawn = float(self["battery_energy"][-1])
            self.consumption = drawn / 3.6 / self._travelled
        if sources.counts_fuel(self, load):
            fuel, for_each_kg = float(self["fuel"][-1]), 100 * sources.litres(load, 1) / kilometres
            self.raw_fuel_consumption = for_each_kg * fuel
            self.fuel_consumption = for_each_kg * (fuel + sources.fuel_for(drawn))

    def _keep_only(self, names: list[str]) -> None:
        """Copies let go of the block in which all were recorded. Runs may share their time."""
        kept = {name: self[name] if name == "time" else self[name].copy() for name in names}
        self.clear()
        self.update(kept)
        self._is_whole = False

    @property
    def _has_the_generic_fuel_map(self) -> bool:
        return self._has_our_load and not self._car.load.map_of("")

    def _operating_points(self) -> dict[str, sources.Worked]:
        """A user's load has no maps that we know of."""
        return sources.operating_points(self, self._car) if self._has_our_load else {}

    @cached_property
    def energy(self) -> DriveEnergy | None:
        """None if a part of the user's does not tell where its energy goes, and in a sweep."""
        gearbox = self._car.plant.transmission.model
        tells_all = self._has_our_load and all(v.name in self for v in gearbox.outputs)
        return drive_energy(self, self._car) if tells_all and self._is_whole else None

    def _page(self) -> "Page":
        from .report import drive_page

        return drive_page(self) if self._is_whole else super()._page()

    def _overview(self) -> "Figure":
        from ..results.map_figure import OperatingPoints
        from .figure import drive_figure

        if not self._is_whole:
            if len(self) == 1:
                raise PowershiftError("there is nothing to plot: give the sweep some signals")
            return super()._overview()
        load, worked = self._car.load, self._operating_points()
        points = {name: OperatingPoints(*x) for name, x in worked.items() if load.map_of(name)}
        return drive_figure(self, self._car, points, self._has_a_target)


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
    return signals_of(Rig.of(transmission))[1:]


def signals_of(rig: Rig) -> list[str]:
    own, names = [n for _, outputs in rig.ports.values() for n in outputs], rig.car.plant.names
    return ["time", *own, "acceleration", names["M1"], names["M2"], *rig.car.load.names.values()]


def judged_signals(rig: Rig) -> set[str]:
    """Return the outputs that the shifts, the problems, the consumption and the warnings need."""
    car, plant, design = rig.car, rig.car.plant, rig.car.plant.transmission.design
    names = {"gear", "unfinished_steps", plant.input_shaft, *car.load.names.values()}
    names |= {plant.names[usual] for usual in ("w1", "w2", "phi1")}
    for key in ("heat", "temperature", "capacity"):
        names |= {plant.signal(clutch, key) for clutch in plant.clutches}
    if design.of("springs"):
        names |= {f"{name}.locked" for name in design.names(*LOCKING)}
    for mesh in (part for part in design.of("meshes") if "loss_map" in part.values):
        names |= {f"{mesh['a']}.speed", f"{mesh.name}.load"}
    others = {n for part, (_, outputs) in rig.ports.items() if part != GEARBOX for n in outputs}
    return names | others.difference(rig.ports[GEARBOX][0]) | {"M1", "M2", *car.load.names}
