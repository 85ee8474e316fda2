"""The result of a drive: the parts' outputs, judged, with a page to show them."""

from collections.abc import Iterable, Mapping

import numpy as np

from ..cosimulation.names import variable_of
from ..cosimulation.result import CosimResult
from ..design.car import GEARBOX
from ..design.driveline.elements import LOCKING
from ..design.powertrain.port_loads import spare_ports
from ..results.page import Page
from ..results.recording import Signals
from .judging.heat import converter_signals
from .judging.judged_drive import JudgedDrive
from .judging.tie_up import geared_elements
from .running.rig import Rig
from .showing.page import DrivePage


class DriveResult(JudgedDrive):
    """The outputs of the three FMUs and of the driver under their bare names, and "acceleration".

    shifts           each one's time, from_gear, gear, duration, completed, heat, flare,
                     torque_hole, peak_jerk, peak_power and limit
    engagements      each slip of a clutch: element, time, duration, heat, peak_power, peak_slip
                     and temperature_rise
    on_target        the share of the time within 2 mph and 1 s of the cycle; 1 with pedals
    problems         in plain words: a stall, a tie-up, overheating, a lack of power and more
    engine_work      J, while the engine or the motor drives
    coupling_energy  J created by the coupling, for "M1" and "M2"
    wiring           the output that fed each input, or None
    stall_time       when the engine died, or None
    consumption      of a car with a motor, Wh/km from the battery; else None
    fuel_consumption of a car with an engine, L/100 km; else None. A hybrid's is corrected for the
                     change of charge, and raw_fuel_consumption is not. It is None if the correction
                     outweighs the fuel, and all three are if the car hardly moved
    outside_maps     the seconds spent outside each map, by the name of its setting
    energy           J, `supplied` and `spent` by name, and the `remainder`
    """

    def __init__(self, run: CosimResult, rig: Rig) -> None:
        load = rig.car.load
        switch = run.wiring.get(f"{load.model.name}.ignition")
        held = np.full(len(run["time"]), load.values.get("ignition", 1))
        ignition, has_our_load = run[switch] if switch else held, not rig.load.user_part
        super().__init__(*_by_bare_names(run, rig), rig.car, ignition, has_our_load)
        self.wiring = run.wiring
        self._true_signals = {
            x.settings.title: x.source if x.source in self else variable_of(x.source)
            for x in rig.disturbances
        }
        self.coupling_energy = {variable_of(n): x for n, x in run.coupling_energy.items()}

    def _keep_only(self, names: list[str]) -> None:
        """Copies let go of the block in which all were recorded. Runs may share their time."""
        kept = {name: self[name] if name == "time" else self[name].copy() for name in names}
        self.clear()
        self.update(kept)
        self._is_whole = False

    def _page(self) -> Page:
        return DrivePage(self) if self._is_whole else super()._page()


def _by_bare_names(run: CosimResult, rig: Rig) -> tuple[Signals, dict[str, str]]:
    """Return the signals and their units: the released ones first, and in their released order."""
    signals: Signals = {}
    units: dict[str, str] = {}
    unit_of, newest = run.units, rig.newest_outputs
    passed_on = {x.output: x.settings.title for x in rig.disturbances}

    def take(names: Iterable[str]) -> None:
        for full in names:
            name = variable_of(full) or full
            name = full if name in signals else name  # two parts of a user's may share a name
            signals[name], units[name] = run[full], unit_of[full]

    def repeat_torques(names: Mapping[str, str]) -> None:
        for usual, alias in names.items():
            signals[alias], units[alias] = signals[usual], "N.m"

    take(name for name in run if name not in newest and name not in passed_on)
    change = np.diff(signals["vehicle_speed"]) / np.diff(run["time"])
    signals["acceleration"], units["acceleration"] = np.append(0.0, change), "m/s2"
    repeat_torques({torque: rig.car.plant.names[torque] for torque in ("M1", "M2")})
    latest = newest & _outputs_since(rig, 4)  # after release 1.2.0
    take(name for name in run if name in newest and name not in latest)
    repeat_torques(rig.car.load.port_torques)
    take(name for name in run if name in latest)
    for full, title in passed_on.items():
        name = full if title in signals else title  # a user's part may be named "disturbances"
        signals[name], units[name] = run[full], unit_of[full]
    return signals, units


def _outputs_since(rig: Rig, version: int) -> set[str]:
    parts = rig.powertrain.parts.values()
    outputs = ((part.name, v) for part in parts for v in part.model.outputs)
    return {f"{name}.{v.name}" for name, v in outputs if v.quantity.since >= version}


def signals_of(rig: Rig) -> list[str]:
    outputs = [name for part in rig.powertrain.parts.values() for name in part.outputs]
    torques = [rig.car.plant.names[torque] for torque in ("M1", "M2")]
    passed_on = [disturbance.settings.title for disturbance in rig.disturbances]
    return ["time", *outputs, "acceleration", *torques, *rig.car.load.names.values(), *passed_on]


def judged_signals(rig: Rig) -> set[str]:
    """Return the outputs that the shifts, the problems, the consumption and the warnings need."""
    car, plant, design = rig.car, rig.car.plant, rig.car.plant.transmission.design
    names = {"gear", "unfinished_steps", plant.input_shaft, *car.load.names.values()}
    names |= {plant.names[usual] for usual in ("w1", "w2", "phi1")}
    for key in ("heat", "temperature", "capacity", "pressure"):
        names |= {plant.signal(clutch, key) for clutch in plant.clutches}
    names |= {plant.signal(element, "torque") for element in geared_elements(plant.gearing)}
    names.update(converter_signals(plant))
    if design.of("springs"):
        names |= {f"{name}.locked" for name in design.names(*LOCKING)}
    names |= {name for part in design.parts.values() for name in part.signals_for_warnings()}
    names |= {variable_of(disturbance.output) for disturbance in rig.disturbances}
    names |= {plant.signal(port, key) for port in spare_ports(car) for key in ("torque", "speed")}
    parts = rig.powertrain.parts
    others = {name for part in parts.values() if part.name != GEARBOX for name in part.outputs}
    return names | others.difference(parts[GEARBOX].inputs) | {"M1", "M2", *car.load.names}
