"""The gearbox as the car around it sees it."""

from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from ..model.control.controller import ControllerNames, controller_model
from ..model.control.table import ShiftTable
from .driveline import kinematics
from .driveline.chart import static_torques
from .driveline.converter_table import at_speed_ratio
from .driveline.design import FRICTION, gear_name, gear_number
from .shift_table import Gearing
from .transmission import Transmission

USUAL_STEP = 1.5  # stands in for a second gear that is not there

_controller = lru_cache(maxsize=32)(controller_model)  # the same object, so that its C is kept too


class SteadyState(NamedTuple):
    gear: int
    w1: float
    w2: float
    M1: float = 0.0


class Plant:
    def __init__(self, transmission: Transmission) -> None:
        self.transmission, self.signal = transmission, transmission.variable
        self._gearing = gearing = Gearing(transmission.assembly)
        self._design, self.clutches = gearing.design, gearing.elements
        self.table: ShiftTable = gearing.table()
        self.controller = _controller(self.table, self._controller_names())
        # The gearbox's own names for the load's w1, w2, phi1, phi2, M1 and M2.
        self.names = {
            f"{symbol}{n}": self.signal(shaft, key)
            for n, shaft in ((1, gearing.input), (2, gearing.output))
            for symbol, key in (("w", "speed"), ("phi", "angle"), ("M", "torque"))
        }
        self.input_shaft = self.signal(gearing.front[-1], "speed")  # behind a converter or a damper
        self.ratios = {gear_number(gear): facts.ratio for gear, facts in gearing.facts.items()}

        # The parameters of which the load and the controller have copies.
        J1, J2 = (gearing.inertia(shaft, None) for shaft in (gearing.input, gearing.output))
        lacks_Mout = all(v.name != "Mout" for v in transmission.model.outputs)
        self.for_load = {"J1": J1, "J2": J2, "turns_backwards": float(self.ratios[1] < 0)}
        self.for_load["lacks_Mout"] = float(lacks_Mout)
        Ra, *higher = (abs(gearing.facts[gear].ratio) for gear in gearing.sized)
        Rb = higher[0] if higher else Ra / USUAL_STEP
        self.for_controller = {"J1": gearing.J1, "J2": J2, "Ra": Ra, "Rb": Rb} | {
            self.signal(part.name, "lag"): part["lag"] for part in self._design.of(*FRICTION)
        }

    def _controller_names(self) -> ControllerNames:
        elements, model = tuple(self.clutches), self.transmission.model
        if self.transmission.is_the_papers:  # it needs no sensor, and has the paper's symbols
            keys = [(element, key) for element in elements for key in ("command", "lag")]
            renamed = tuple((".".join(key), self.signal(*key)) for key in keys)
            return ControllerNames("ShiftController", elements, (), (), None, renamed)
        behind = tuple(self._gearing.front[1:][-1:])
        name = f"{model.name}Controller"
        return ControllerNames(name, elements, elements, behind, model.identity ^ 1, ())

    def has_a_freewheel(self, gear: int) -> bool:
        elements = self._design.gears[gear_name(gear)]
        return not set(elements).isdisjoint(self._design.names("freewheels"))

    def lost_torque(self, gear: int, w2: float, Mout: float) -> float:
        """Return what the teeth and the oil take in a steady state, as a torque at the output."""
        design, facts = self._design, self._gearing.facts[gear_name(gear)]
        teeth = 1 / facts.efficiency - 1 if Mout * w2 > 0 else facts.efficiency - 1
        speeds = self._gearing.closed(facts.elements)
        viscous = [(part["drag"], kinematics.slip(part)) for part in design.of(*FRICTION)]
        viscous += [(part["damping"], {part.name: Fraction(1)}) for part in design.of("shafts")]
        oil = sum(
            d * (speeds.ratio(row, self._gearing.output) or 0) ** 2 for d, row in viscous if d
        )
        return Mout * teeth + oil * w2

    def pump_speed(self, turbine: float, torque: float) -> float:
        """Return the engine's speed at which an open converter delivers this torque."""
        if self._gearing.converter is None or torque <= 0:
            return turbine
        low, high = turbine, turbine + 1e4
        for _ in range(60):
            pump = 0.5 * (low + high)
            capacity, ratio = at_speed_ratio(self._gearing.converter, turbine / pump)
            low, high = (low, pump) if capacity * ratio * pump**2 > torque else (pump, high)
        return high

    def require_a_launch(self) -> None:
        self._gearing.require_a_launch()

    @cached_property
    def startable(self) -> Transmission:
        """The same gearbox, with a start speed for each way in which it can turn."""
        return self.transmission.started_by(self._gearing.assembly.speeds.free)

    def start_values(self, motion: SteadyState) -> dict[str, float]:
        """Return the start speed of every shaft, and the start twist of each loaded spring."""
        gearing, design, gear = self._gearing, self._design, gear_name(motion.gear)
        geared = gearing.assembly.speeds
        # What slips is the converter or else the launch clutch, and the rest is rigid.
        _, parts = kinematics.closed(design, geared, design.gears[gear])
        torques, _ = static_torques(design, parts, {})
        slipping = gearing.converter.name if gearing.converter else gearing.launcher(gear)
        rigid = [kinematics.slip(part) for part in parts if part.name != slipping]
        given = {gearing.output: motion.w2, gearing.input: motion.w1}
        speeds = geared.requiring(*rigid).values({k: Fraction(x) for k, x in given.items()})
        values = {self.signal(shaft, "start_speed"): float(x) for shaft, x in speeds.items()}
        for part in (part for part in parts if part.table == "springs" and part["stiffness"]):
            torque = float(torques[part.name]) * motion.M1
            gap = 0.5 * part["backlash"] * ((torque > 0) - (torque < 0))
            values[self.signal(part.name, "start_twist")] = torque / part["stiffness"] + gap
        return values
