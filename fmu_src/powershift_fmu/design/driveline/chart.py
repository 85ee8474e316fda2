"""The shift chart: what each gear does, and which elements tie the gearbox up."""

from fractions import Fraction
from typing import NamedTuple

from . import kinematics
from .assembly import Assembly
from .design import Design, gear_name, gear_number
from .elements import GEARING, LOCKING, SWITCHED, TABLES
from .kinematics import Factors, Speeds
from .linear import linear_model, modes
from .part import Part

MOST_COMBINATIONS = 3000  # that the search for tie-ups tries


class GearFacts(NamedTuple):
    """Springs, converters and variators count as rigid, but springs give the frequencies."""

    elements: tuple[str, ...]
    ratio: float  # input speed over output speed
    step: float | None  # the ratio of the gear below, over this one's
    efficiency: float  # of the gear teeth, while the input drives
    torques: dict[str, float]  # of the closed elements, for each N.m at the input, with no losses
    slips: dict[str, float | None]  # of the open ones, for each rad/s at the input; None if free
    frequencies: list[float]  # Hz
    damping: list[float]  # of each, as a share of the critical one


class TieUps(NamedTuple):
    combinations: list[tuple[str, ...]]  # each is as small as can be
    complete_up_to: int | None  # this many elements; None if there are no others at all


def gear_facts(assembly: Assembly) -> dict[str, GearFacts]:
    design, facts, ratios = assembly.design, {}, {}
    for gear, elements in design.gears.items():
        speeds, parts = kinematics.closed(design, assembly.speeds, elements)
        ratios[gear] = speeds.ratio({str(design.input): Fraction(1)}, str(design.output)) or 0
        opened = (part for part in design.of(*LOCKING) if part.name not in elements)
        slips = {p.name: speeds.ratio(kinematics.slip(p), str(design.input)) for p in opened}
        torques, _ = static_torques(design, parts, {})
        facts[gear] = GearFacts(
            elements,
            float(ratios[gear]),
            None,
            efficiency_of(design, speeds, parts),
            {name: float(torques[name]) for name in elements},
            {name: None if slip is None else float(slip) for name, slip in slips.items()},
            *modes(linear_model(assembly, gear)),
        )
    for gear in facts:
        below = gear_name(gear_number(gear) + (1 if gear.startswith("R") else -1))
        if below in ratios:
            facts[gear] = facts[gear]._replace(step=float(ratios[below] / ratios[gear]))
    return facts


def static_torques(
    design: Design, closed: list[Part], friction: dict[str, Fraction]
) -> tuple[dict[str, Fraction], Fraction]:
    """Return each part's torque, and the output's, for 1 N.m at the input."""
    order = [part.name for part in design.of(*TABLES)]  # as in a step
    parts = design.of(*GEARING) + sorted(closed, key=lambda part: order.index(part.name))
    rows: list[Factors] = [
        kinematics.with_friction(part, friction[part.name])
        if part.name in friction
        else kinematics.slip(part)
        for part in parts
    ]
    rows.append({str(design.output): Fraction(1)})
    *torques, output = kinematics.balancing(rows, [{str(design.input): Fraction(1)}])[0]
    return dict(zip((part.name for part in parts), torques, strict=True)), output


def efficiency_of(design: Design, speeds: Speeds, closed: list[Part]) -> float:
    """Return that of the gear teeth and the variators, while the input drives."""
    ratio = speeds.ratio({str(design.input): Fraction(1)}, str(design.output)) or 0
    return float(_output_torque(design, speeds, closed) / ratio)


def _output_torque(design: Design, speeds: Speeds, closed: list[Part]) -> Fraction:
    """Each gear's friction depends on which way its power flows, so repeat until that stays."""
    friction: dict[str, Fraction] = {}
    lossy = [part for part in design.of(*GEARING) + closed if part.has_efficiency]
    for _ in range(2 + 2 * len(lossy)):
        torques, output = static_torques(design, closed, friction)
        before, friction = friction, {}
        for part in lossy:
            rolling = speeds.ratio(kinematics.rolling(part), str(design.input)) or 0
            efficiency = Fraction(repr(part["efficiency"]))
            back = Fraction(repr(part.values.get("back_efficiency", part["efficiency"])))
            if power := torques[part.name] * rolling:
                friction[part.name] = 1 / efficiency - 1 if power > 0 else back - 1
        if friction == before:
            break
    return output


def variator_ranges(assembly: Assembly, variator: Part) -> dict[str, list[float | None]]:
    """Return for each gear the output's speed for 1 rad/s at the input, at both ends of the range.

    With no shift table, the one gear "" closes nothing. None is a speed that is not decided.
    """
    design = assembly.design.without_parts([variator.name])

    def output_speed(elements: tuple[str, ...], at_an_end: Part) -> float | None:
        speeds, _ = kinematics.closed(design, assembly.speeds, elements)
        speeds = speeds.requiring(kinematics.slip(at_an_end))
        speed = speeds.ratio({str(design.output): Fraction(1)}, str(design.input))
        return None if speed is None else float(speed)

    gears = (design.gears or {"": ()}) if design.input and design.output else {}
    ends = sorted(variator.at_other_ratios(), key=lambda part: part["ratio"])
    return {gear: [output_speed(closed, end) for end in ends] for gear, closed in gears.items()}


def tie_ups(assembly: Assembly) -> TieUps:
    """Return the sets of clutches, brakes and dogs that stop the input or the output."""
    design, found = assembly.design, list[tuple[str, ...]]()
    names = design.names(*SWITCHED)
    level = {tuple[str, ...](): kinematics.closed(design, assembly.speeds, ())[0]}
    tried = 0
    for size in range(len(names)):
        grown = [(old, n) for old in level for n in names[names.index(old[-1]) + 1 if old else 0 :]]
        if (tried := tried + len(grown)) > MOST_COMBINATIONS:
            return TieUps(found, size)
        larger = {}
        for old, name in grown:
            combination = (*old, name)
            if not any(set(known) <= set(combination) for known in found):
                speeds = level[old].requiring(kinematics.slip(design.parts[name]))
                if not kinematics.turns(design, speeds):
                    found.append(combination)
                elif speeds is not level[old]:
                    larger[combination] = speeds
        level = larger
    return TieUps(found, None)
