"""The gearbox as the car around it sees it."""

from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple
from zlib import crc32

from ...model.control.actuator_variables import Fill
from ...model.control.model import ControllerNames, controller_model
from ...model.control.table import ShiftTable
from ...model.control.variator import speed_ratio_at
from ...model.control.variator_variables import VariatorLimits
from ...warning import warn
from ..driveline import kinematics
from ..driveline.chart import efficiency_of, static_torques
from ..driveline.design import Design, gear_name, gear_number
from ..driveline.elements import FRICTION, SWITCHED
from ..driveline.elements.converter_table import pump_driving
from ..gearbox.gearing import Gearing, gearing_of
from ..gearbox.motor_shafts import shafts_of
from ..gearbox.roles import LOCKUP
from ..gearbox.transmission import Transmission
from .calibration import read_calibration
from .schedule import read_schedule
from .shift_table import shift_table

USUAL_STEP = 1.5  # stands in for a second gear that is not there

_controller = lru_cache(maxsize=32)(controller_model)  # the same object, so that its C is kept too


class SteadyState(NamedTuple):
    gear: int
    w1: float
    w2: float
    M1: float = 0.0
    variator_ratio: float | None = None  # if it is not that of a launch


class Plant:
    def __init__(self, transmission: Transmission) -> None:
        self.transmission, self.signal = transmission, transmission.variable
        self.motors = shafts_of(transmission)
        has_only_an_engine = not (self.motors or transmission.car_settings.is_electric)
        variators = transmission.design.names("variators")
        is_held = any(self.signal(x, "request") in transmission.held_inputs for x in variators)
        self.gearing = gearing = gearing_of(
            transmission.assembly, tuple(self.motors.values()), has_only_an_engine and not is_held
        )
        if variators and not (is_held or gearing.variator):
            self._warn_of_an_idle_variator(variators[0])
        self._design, self.clutches = gearing.design, gearing.elements
        self._warn_of_a_hidden_converter()
        self.schedule = read_schedule(transmission.car_settings, gearing)
        table = shift_table(gearing.shared, self.schedule)
        self.calibration = read_calibration(transmission.car_settings, gearing, table)
        self.table: ShiftTable = table._replace(calibrations=self.calibration.table)
        self.controller = _controller(self.table, self._controller_names())
        # The gearbox's names for the load's w1, w2, phi1, phi2, M1 and M2.
        self.names = {
            f"{symbol}{n}": self.signal(shaft, key)
            for n, shaft in ((1, gearing.input), (2, gearing.output))
            for symbol, key in (("w", "speed"), ("phi", "angle"), ("M", "torque"))
        }
        self.input_shaft = self.signal(gearing.gearbox_input, "speed")
        self.ratios = {gear_number(gear): facts.ratio for gear, facts in gearing.facts.items()}

        # The parameters of which the load and the controller have copies.
        J1, J2 = gearing.free_inertias
        lacks_Mout = all(v.name != "Mout" for v in transmission.model.outputs)
        self.for_load = {"J1": J1, "J2": J2, "turns_backwards": float(self.ratios[1] < 0)}
        self.for_load["lacks_Mout"] = float(lacks_Mout)
        Ra, *higher = (abs(ratio) for gear, ratio in self.ratios.items() if gear > 0)
        Rb = higher[0] if higher else Ra / USUAL_STEP
        self.lags = {self.signal(x.name, "lag"): x["lag"] for x in self._design.of(*FRICTION)}
        self.for_controller = {"J1": gearing.J1, "J2": J2, "Ra": Ra, "Rb": Rb} | self.lags
        if gearing.variator:
            part = self._design.parts[gearing.variator.name]
            self.for_controller |= {f"{part.name}.{x}": part[x] for x in VariatorLimits._fields}

    def _warn_of_an_idle_variator(self, name: str) -> None:
        reason = self.gearing.variator_problem or "the car has an electric motor"
        warn(
            f"our controller does not work the variator {name}, because {reason}: set "
            f"{name}.request to hold its ratio, or give it from a controller of your own"
        )

    def _warn_of_a_hidden_converter(self) -> None:
        converters = self._design.names("converters")
        if converters and self.gearing.converter is None:
            warn(
                f"{converters[0]} is not joined to the input directly or by springs, so our "
                "controller takes it as rigid, and never locks it up"
            )

    def _controller_names(self) -> ControllerNames:
        elements, model = tuple(self.clutches), self.transmission.model
        has_battery = self.transmission.car_settings.has_a_battery
        sources = tuple(self.motors), ("battery",) if self.motors and has_battery else ()
        behind = tuple(self.gearing.front[1:][-1:])
        name = f"{model.name}Controller"
        identity = model.identity ^ 1 ^ crc32(" ".join([*sources[0], *sources[1]]).encode())
        usual = ControllerNames(name, elements, True, behind, *sources, identity, ())
        names = self.transmission.controller_names(usual)
        if self.gearing.variator:
            names = names._replace(variators=(self.gearing.variator.name,))
        if points := self.calibration.point_names:
            identity = crc32(" ".join(points).encode(), names.fingerprint or 0)
            return names._replace(fingerprint=identity, shift_points=points)
        return names

    @property
    def fills(self) -> dict[str, float]:
        """What a controller is told of each piston, unless the user tells it something else."""
        values, oil = dict[str, float](), self.transmission.parameters["oil_temperature"]
        for part in (part for part in self._design.of(*FRICTION) if part.is_hydraulic):
            values |= {f"{part.name}.{key}": part[key] for key in Fill._fields}
            values[f"{part.name}.fill_time"] = part.fill_time_at(oil)
        return values

    def has_a_freewheel(self, gear: int) -> bool:
        elements = self._design.gears[gear_name(gear)]
        return not set(elements).isdisjoint(self._design.names("freewheels"))

    def lost_torque(
        self, gear: int, w2: float, Mout: float, variator_ratio: float | None = None
    ) -> float:
        """Return what the teeth and the oil take in a steady state, as a torque at the output."""
        design, facts = (
            _design_at(self.gearing, variator_ratio),
            self.gearing.facts[gear_name(gear)],
        )
        speeds = self.gearing.closed(facts.elements)
        if variator_ratio is not None:
            speeds, parts = kinematics.closed(design, self.gearing.assembly.speeds, facts.elements)
            facts = facts._replace(efficiency=efficiency_of(design, speeds, parts))
        teeth = 1 / facts.efficiency - 1 if Mout * w2 > 0 else facts.efficiency - 1
        viscous = [(part["drag"], kinematics.slip(part)) for part in design.of(*FRICTION)]
        viscous += [(part["damping"], {part.name: Fraction(1)}) for part in design.of("shafts")]
        oil = sum(d * (speeds.ratio(row, self.gearing.output) or 0) ** 2 for d, row in viscous if d)
        return Mout * teeth + oil * w2

    def pump_speed(self, turbine: float, torque: float) -> float:
        """Return the engine's speed at which an open converter delivers this torque."""
        if self.gearing.converter is None or torque <= 0:
            return turbine
        low, high, curve = turbine, turbine + 1e4, pump_driving(self.gearing.converter)
        for _ in range(60):
            pump = 0.5 * (low + high)
            capacity, ratio = curve(turbine / pump)
            low, high = (low, pump) if capacity * ratio * pump**2 > torque else (pump, high)
        return high

    def idle_load(self, motion: SteadyState, idle_speed: float) -> float:
        """Return the torque that a converter takes from an idling engine."""
        if self.gearing.converter is None or not 0 < motion.w1 <= idle_speed:
            return 0.0
        speed_ratio = self.ratios[motion.gear] * motion.w2 / motion.w1
        return pump_driving(self.gearing.converter)(speed_ratio)[0] * motion.w1**2

    @cached_property
    def startable(self) -> Transmission:
        """The same gearbox, with a start speed for each way in which it can turn."""
        gearing = self.gearing
        variator = gearing.variator.name if gearing.variator else None
        return self.transmission.started_by(
            gearing.assembly.speeds.free, gearing.disconnect, variator
        )

    def start_values(self, motion: SteadyState) -> dict[str, float]:
        """Return how each shaft, spring, piston and dog starts, be that a parameter or not."""
        gearing, design, gear = self.gearing, self._design, gear_name(motion.gear)
        speeds, in_springs = _steady_state(
            gearing.shared, gear, motion.w1, motion.w2, motion.variator_ratio
        )
        values = {self.signal(shaft, "start_speed"): x for shaft, x in speeds.items()}
        closed = set(design.gears[gear])
        ratio = self.ratios[motion.gear]
        if variator := gearing.variator:
            start = _design_at(gearing, motion.variator_ratio).parts[variator.name]["start_ratio"]
            values[self.signal(variator.name, "start_ratio")] = start
            ratio = 1 / speed_ratio_at(variator.paths[gear], start) if gearing.converter else ratio
        if gearing.converter and motion.w1 == ratio * motion.w2:
            closed.add(gearing.having(LOCKUP) or "")
        closed.add(gearing.disconnect or "")  # it is kept filled
        for part in design.of(*SWITCHED):
            (key,) = part.starts
            values[self.signal(part.name, key)] = float(part.name in closed)
        for name, share in in_springs.items():
            part, torque = design.parts[name], share * motion.M1
            gap = 0.5 * part["backlash"] * ((torque > 0) - (torque < 0))
            values[self.signal(part.name, "start_twist")] = torque / part["stiffness"] + gap
        return values


def _design_at(gearing: Gearing, variator_ratio: float | None) -> Design:
    if gearing.variator is None or variator_ratio is None:
        return gearing.design
    return gearing.variator.set_to(gearing.design, variator_ratio)


@lru_cache(maxsize=32)
def _steady_state(
    gearing: Gearing, gear: str, w1: float, w2: float, variator_ratio: float | None
) -> tuple[dict[str, float], dict[str, float]]:
    """Return each shaft's speed, and each loaded spring's torque for 1 N.m at the input."""
    design, geared = _design_at(gearing, variator_ratio), gearing.assembly.speeds
    _, parts = kinematics.closed(design, geared, design.gears[gear])
    springs = [part.name for part in parts if part.table == "springs" and part["stiffness"]]
    torques = static_torques(design, parts, {})[0] if springs else {}
    # A disconnect clutch, the converter or the launch clutch slips, and the rest is rigid.
    slipping = gearing.converter.name if gearing.converter else gearing.launcher(gear)
    slipping = gearing.disconnect or slipping
    if gearing.variator and gearing.variator.has_neutral:  # its ratio is that of these speeds
        slipping = gearing.variator.name
    rigid = [kinematics.slip(part) for part in parts if part.name != slipping]
    given = {gearing.output: Fraction(w2), gearing.input: Fraction(w1)}
    speeds = geared.requiring(*rigid).values(given)
    return {s: float(x) for s, x in speeds.items()}, {s: float(torques[s]) for s in springs}
