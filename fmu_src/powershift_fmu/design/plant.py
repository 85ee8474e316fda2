"""The gearbox as the car around it sees it: the paper's, or any driveline."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ..model.control.controller import ControllerNames, controller_model
from ..model.control.table import ShiftTable
from ..model.control.two_gears import SHIFT_CONTROLLER
from ..model.kit.model import Model
from ..model.powershift.gearbox import GEARBOX
from ..model.powershift.real_clutch import viscous_power
from .driveline import kinematics
from .driveline.chart import static_torques
from .driveline.converter_table import at_speed_ratio
from .driveline.design import gear_name
from .shift_table import Gearing
from .transmission import Transmission

USUAL_STEP = 1.5  # stands in for a second gear that is not there

_controller = lru_cache(maxsize=32)(controller_model)


class SteadyState(NamedTuple):
    """A steady state of the gearbox."""

    gear: int
    w1: float
    w2: float
    M1: float = 0.0


class Plant(ABC):
    transmission: Transmission
    controller: Model
    names: Mapping[str, str]  # its own for w1, w2, phi1, phi2, M1 and M2
    input_shaft: str  # the speed behind a converter or a damper
    clutches: list[str]
    ratios: dict[int, float]  # by the gear's number
    for_load: dict[str, float]  # parameters that these have copies of
    for_controller: dict[str, float]

    @staticmethod
    def of(transmission: Transmission) -> "Plant":
        return (
            DrivelinePlant(transmission)
            if not transmission.is_the_papers
            else PaperPlant(transmission)
        )

    @property
    def table(self) -> ShiftTable:
        return self.controller.layout  # type: ignore[no-any-return]

    def has_a_freewheel(self, gear: int) -> bool:
        return False

    @abstractmethod
    def signal(self, clutch: str, variable: str) -> str: ...

    @abstractmethod
    def lost_torque(self, gear: int, w2: float, Mout: float) -> float:
        """Return what the gearbox takes in a steady state, as a torque at its output."""

    @abstractmethod
    def started(self, motion: SteadyState) -> tuple[Transmission, dict[str, float]]:
        """Return a gearbox that does not depend on the motion, and the values that start it so."""

    def pump_speed(self, turbine: float, torque: float) -> float:
        """Return the engine's speed at which an open converter delivers this torque."""
        return turbine

    def require_a_launch(self) -> None:  # noqa: B027 (the paper's gearbox always can)
        pass


class PaperPlant(Plant):
    def __init__(self, transmission: Transmission) -> None:
        p = transmission.parameters
        self.transmission, self.controller, self._p = (
            transmission,
            SHIFT_CONTROLLER,
            GEARBOX.configured(p),
        )
        self.names = {name: name for name in ("w1", "w2", "phi1", "phi2", "M1", "M2")}
        self.input_shaft, self.clutches, self.ratios = "w1", ["a", "b"], {1: p["Ra"], 2: p["Rb"]}
        self.for_load = {name: p[name] for name in ("J1", "J2")}
        self.for_controller = self.for_load | {n: p[n] for n in ("Ra", "Rb", "lag_a", "lag_b")}

    def signal(self, clutch: str, variable: str) -> str:
        return f"{variable}_{clutch}"

    def lost_torque(self, gear: int, w2: float, Mout: float) -> float:
        return viscous_power(self._p, self.ratios[gear] * w2, w2) / w2

    def started(self, motion: SteadyState) -> tuple[Transmission, dict[str, float]]:
        return self.transmission, {"w1_start": motion.w1, "w2_start": motion.w2}


class DrivelinePlant(Plant):
    def __init__(self, transmission: Transmission) -> None:
        assert transmission.assembly
        self.transmission, self._design = transmission, transmission.assembly.design
        self._gearing = gearing = Gearing(transmission.assembly)
        elements, table = tuple(gearing.elements), gearing.table()
        name, identity = f"{self._design.name}Controller", transmission.model.identity ^ 1
        behind = tuple(gearing.front[1:][-1:])
        self.controller = _controller(
            table, ControllerNames(name, elements, elements, behind, identity)
        )
        self.names = {
            f"{symbol}{n}": f"{shaft}.{variable}"
            for n, shaft in ((1, gearing.input), (2, gearing.output))
            for symbol, variable in (("w", "speed"), ("phi", "angle"), ("M", "torque"))
        }
        self.input_shaft, self.clutches = f"{gearing.front[-1]}.speed", gearing.elements
        self.ratios = {gear.number: gear.ratio for gear in table.gears}
        first, *higher = (abs(gear.ratio) for gear in table.gears[table.first :])
        J1, J2 = (gearing.inertia(shaft, None) for shaft in (gearing.input, gearing.output))
        backwards = float(self.ratios[1] < 0)
        self.for_load = {"J1": J1, "J2": J2, "turns_backwards": backwards, "lacks_Mout": 1.0}
        self.for_controller = {"J1": gearing.J1, "J2": J2, "Ra": first}
        self.for_controller["Rb"] = higher[0] if higher else first / USUAL_STEP
        self.for_controller |= {f"{n}.lag": self._design.parts[n]["lag"] for n in elements}

    def has_a_freewheel(self, gear: int) -> bool:
        elements = self._gearing.facts[gear_name(gear)].elements
        return not set(elements).isdisjoint(self._design.names("freewheels"))

    def signal(self, clutch: str, variable: str) -> str:
        return f"{clutch}.{variable}"

    def lost_torque(self, gear: int, w2: float, Mout: float) -> float:
        efficiency = self._gearing.facts[gear_name(gear)].efficiency
        return Mout * (1 / efficiency - 1 if Mout * w2 > 0 else efficiency - 1)

    def pump_speed(self, turbine: float, torque: float) -> float:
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

    def started(self, motion: SteadyState) -> tuple[Transmission, dict[str, float]]:
        gearing, design, gear = self._gearing, self._design, gear_name(motion.gear)
        geared = gearing.assembly.speeds
        # What slips is the converter or else the launch clutch, and the rest is rigid.
        _, parts = kinematics.closed(design, geared, gearing.facts[gear].elements)
        torques, _ = static_torques(design, parts, {})
        slipping = gearing.converter.name if gearing.converter else gearing.launcher(gear)
        rigid = [kinematics.slip(part) for part in parts if part.name != slipping]
        given = {gearing.output: motion.w2, gearing.input: motion.w1}
        speeds = geared.requiring(*rigid).values({k: Fraction(x) for k, x in given.items()})
        values = {f"{shaft}.start_speed": float(speeds[shaft]) for shaft in geared.free}
        for part in (part for part in parts if part.table == "springs" and part["stiffness"]):
            torque = float(torques[part.name]) * motion.M1
            gap = 0.5 * part["backlash"] * ((torque > 0) - (torque < 0))
            values[f"{part.name}.start_twist"] = torque / part["stiffness"] + gap
        return self.transmission.started_by(list(geared.free)), values
