"""A drive's signals, with the figures and the verdict that follow from them."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from ...design.car import Car
from ...design.gearbox.resolution import warn_if_inexact
from ...results.display import WATT_HOUR
from ...results.engagements import Engagement, engagements_of
from ...results.recording import Signals
from ...results.result import Result
from ...tables.timeline import Floats
from . import sources
from .capacity import warn_of_high_pressures
from .energy import DriveEnergy, drive_energy
from .shift_quality import dot, shifts_of
from .tracking import EPA_BAND, share_on_target
from .verdict import problems

WH_PER_KM = WATT_HOUR / 1000  # J/m
SHORTEST_TRIP = 10.0  # m in the selector's direction; less gives no consumption


class JudgedDrive(Result):
    """It knows the car, and nothing of how the signals were made, or of how they are drawn."""

    _cycle_title = ""
    _has_a_target = True  # a cycle of pedals has none
    _is_whole = True  # a sweep keeps only some signals

    def __init__(
        self,
        signals: Signals,
        units: Mapping[str, str],
        car: Car,
        ignition: Floats,
        has_our_load: bool,
    ) -> None:
        super().__init__(signals, units)
        self._car, self._has_our_load = car, has_our_load
        self.coupling_energy: dict[str, float] = {}
        self._true_signals: dict[str, str] = {}  # for the column of each disturbance
        work = self["M1"][1:] * np.diff(self[car.plant.names["phi1"]])
        self.engine_work = float(np.sum(np.maximum(work, 0.0)))
        self.stall_time = sources.stall_time(self, car, ignition)
        self._travelled = dot(np.abs(self["vehicle_speed"][1:]), np.diff(self["time"]))
        self._sum_up_the_consumption()
        self.outside_maps = sources.time_outside_maps(self, car) if self._has_our_load else {}
        self.shifts = shifts_of(self, car.plant, car.control.idle_speed)
        self.on_target = share_on_target(self, EPA_BAND)
        self.problems = problems(self, car, self.shifts, self.stall_time)
        warn_of_high_pressures(self, car.plant)
        warn_if_inexact(self, car.plant.transmission, car.plant.transmission.parameters)

    def _sum_up_the_consumption(self) -> None:
        self.consumption: float | None = None
        self.fuel_consumption: float | None = None
        self.raw_fuel_consumption: float | None = None
        onwards = np.maximum(self["vehicle_speed"] * self["direction"], 0.0)
        if dot(onwards[1:], np.diff(self["time"])) < SHORTEST_TRIP:
            return
        load, kilometres, drawn = self._car.load, self._travelled / 1000, 0.0
        if "battery_energy" in self:
            drawn = float(self["battery_energy"][-1])
            self.consumption = drawn / WH_PER_KM / self._travelled
        if sources.counts_fuel(self, load):
            fuel, for_each_kg = float(self["fuel"][-1]), 100 * sources.litres(load, 1) / kilometres
            self.raw_fuel_consumption = for_each_kg * fuel
            if abs(correction := sources.fuel_for(drawn)) <= fuel:
                self.fuel_consumption = for_each_kg * (fuel + correction)

    @property
    def _has_the_generic_fuel_map(self) -> bool:
        return self._has_our_load and not self._car.load.map_of("")

    @cached_property
    def engagements(self) -> list[Engagement] | None:
        """None in a sweep."""
        return engagements_of(self, self._car.plant.transmission) if self._is_whole else None

    @cached_property
    def energy(self) -> DriveEnergy | None:
        """None if a part of the user's does not tell where its energy goes, and in a sweep."""
        gearbox = self._car.plant.transmission.model
        tells_all = self._has_our_load and all(v.name in self for v in gearbox.outputs)
        return drive_energy(self, self._car) if tells_all and self._is_whole else None
