"""How a variator sets the ratio of each gear, and whether our controller can work it."""

from dataclasses import dataclass, replace
from fractions import Fraction

from ...model.control.table import VariatorPath
from ...model.control.variator import ratio_for, speed_ratio_at
from ..driveline import kinematics
from ..driveline.assembly import Assembly
from ..driveline.design import Design
from ..driveline.part import Part

# A geared neutral has no lowest ratio. Its gear stands for this share of its top speed.
NOMINAL_SPEED = 0.2
NEUTRAL_WITHIN = 1e-9  # of the speed ratio, for a range that ends at a standstill


class Unworkable(Exception):
    """Says what keeps our controller from working a variator."""


@dataclass(frozen=True)
class Variator:
    name: str
    paths: dict[str, VariatorPath]  # of each gear
    ends: tuple[float, float]  # of its own ratio

    def speed_ratios(self, gear: str, way: float) -> tuple[float, float]:
        """Return the range of the output's speed over the input's, times the sign `way`."""
        low, high = sorted(way * speed_ratio_at(self.paths[gear], end) for end in self.ends)
        return low, high

    def reaches_neutral(self, gear: str) -> bool:
        low, high = self.speed_ratios(gear, 1.0)
        return low < NEUTRAL_WITHIN and high > -NEUTRAL_WITHIN

    @property
    def has_neutral(self) -> bool:
        return self.reaches_neutral("1")

    @property
    def reverses(self) -> bool:
        """Whether its range goes on beyond the neutral."""
        low, high = self.speed_ratios("1", 1.0)
        return low < -NEUTRAL_WITHIN and high > NEUTRAL_WITHIN

    @property
    def nominal_ratio(self) -> float:
        """Its ratio in a launch. The faster side of a geared neutral is forwards."""
        path = self.paths["1"]
        if not self.has_neutral:
            return min(self.ends, key=lambda end: abs(speed_ratio_at(path, end)))
        low, high = self.speed_ratios("1", 1.0)
        return ratio_for(path, NOMINAL_SPEED * max(high, low, key=abs))

    def set_to(self, design: Design, ratio: float) -> Design:
        return design.with_part(self.name, start_ratio=min(max(ratio, self.ends[0]), self.ends[1]))

    def at_launch(self, assembly: Assembly) -> Assembly:
        return replace(assembly, design=self.set_to(assembly.design, self.nominal_ratio))


def variator_of(assembly: Assembly) -> Variator:
    """For a driveline that has gears, and a variator or more."""
    design = assembly.design
    part, *others = design.of("variators")
    if others:
        raise Unworkable("there is more than one variator")
    paths = {gear: _path(assembly, part, gear) for gear in design.gears}
    variator = Variator(part.name, paths, (part["min_ratio"], part["max_ratio"]))
    if any(map(variator.reaches_neutral, paths)):
        if len(paths) > 1:
            raise Unworkable("it has both a geared neutral and several gears")
        if design.of("converters"):
            raise Unworkable("it has both a geared neutral and a converter")
    return variator


def _path(assembly: Assembly, part: Part, gear: str) -> VariatorPath:
    """Without the variator, the input and the output turn freely, and they decide its shafts."""
    design = assembly.design.without_parts([part.name])
    speeds, _ = kinematics.closed(design, assembly.speeds, design.gears[gear])
    ends = str(design.input), str(design.output)
    held = speeds.requiring(*({end: Fraction(1)} for end in ends))
    shafts = part["a"], part["b"]
    if len(speeds.free) - len(held.free) != 2 or any(held.solved.get(x, 1) for x in shafts):
        raise Unworkable(f"it does not set the ratio of gear {gear}")
    per_input, per_output = (
        speeds.values({standing: Fraction(0), turning: Fraction(1)})
        for turning, standing in (ends, ends[::-1])
    )
    path = VariatorPath(*(float(per[x]) for x in shafts for per in (per_input, per_output)))
    if path.a_per_input * path.b_per_output == path.a_per_output * path.b_per_input:
        raise Unworkable(f"it does not set the ratio of gear {gear}")
    low, high = (
        path.a_per_output - part[end] * path.b_per_output for end in ("min_ratio", "max_ratio")
    )
    if low * high <= 0:
        raise Unworkable(f"a ratio within its range stops the input in gear {gear}")
    return path
