"""What `powershift inspect` prints."""

import json
from collections.abc import Mapping

from ..design.driveline.assembly import Assembly
from ..design.driveline.chart import GearFacts, gear_facts, tie_ups, variator_ranges
from ..design.driveline.elements import LOCKING
from ..design.driveline.elements.converter_table import STALL_SPEED, stall
from ..design.driveline.linear import linear_model, modes
from ..design.driveline.part import Part
from ..model.kit.clutch import OIL_TEMPERATURE
from ..model.kit.declaration import RPM
from .terminal import say, show_table

COLUMNS = 8  # of elements in one table, so that it fits a terminal


def chart_json(assembly: Assembly, more: Mapping[str, object]) -> str:
    design, found = assembly.design, tie_ups(assembly)
    frequencies, damping = modes(linear_model(assembly))
    content = {
        "name": design.name,
        "input": design.input,
        "output": design.output,
        "gears": {gear: facts._asdict() for gear, facts in gear_facts(assembly).items()},
        "all_open": {"frequencies": frequencies, "damping": damping},
        "stall_torques": {part.name: stall(part) for part in design.of("converters")},
        "variator_ranges": {x.name: variator_ranges(assembly, x) for x in design.of("variators")},
        "tie_ups": found.combinations,
        "tie_ups_complete_up_to": found.complete_up_to,
    }
    return json.dumps({**content, **more}, indent=2)


def show_chart(assembly: Assembly) -> None:
    design, gears = assembly.design, gear_facts(assembly)
    say(f"{design.name}: {design.description}")
    say(f"{len(design.shafts)} shafts, with {len(assembly.speeds.free)} independent speeds\n")
    if gears:
        rows = (
            (gear, " ".join(f.elements), f"{f.ratio:.4f}", _cell(f.step, ""), f"{f.efficiency:.4f}")
            for gear, f in gears.items()
        )
        show_table(("Gear", "Elements", "Ratio", "Step", "Efficiency"), rows)
    if gears and (elements := design.names(*LOCKING)):
        say(f"Torque of each closed element, for 1 N.m at {design.input}:")
        _show_elements(elements, {gear: facts.torques for gear, facts in gears.items()})
        say(f"Slip of each open element, for 1 rad/s at {design.input}:")
        _show_elements(elements, {gear: facts.slips for gear, facts in gears.items()})
    if not gears:
        _show_speeds(assembly)
    for part in design.of("converters"):
        pump, turbine = stall(part)
        say(
            f"{part.name} at stall, with its pump at {STALL_SPEED / RPM:.0f} rpm: the pump takes "
            f"{pump:.4g} N.m, and the turbine gives {turbine:.4g} N.m\n"
        )
    for part in design.of("variators"):
        _show_range(assembly, part)
    oil = design.values.get("oil_temperature", OIL_TEMPERATURE)
    if lines := [f"{x.name}: {text}" for x in design.parts.values() if (text := x.note(oil))]:
        say("\n".join(lines) + "\n")
    if design.of("springs"):
        _show_modes(assembly, gears)
    found = tie_ups(assembly)
    scope = f" of up to {found.complete_up_to} elements" if found.complete_up_to else ""
    say(f"Tie-ups{scope}: {', '.join('+'.join(each) for each in found.combinations) or 'none'}")


def _cell(value: float | None, absent: str) -> str:
    return absent if value is None else f"{value:.3f}"


def _show_elements(names: list[str], rows: Mapping[str, Mapping[str, float | None]]) -> None:
    for first in range(0, len(names), COLUMNS):
        some = names[first : first + COLUMNS]
        cells = (
            [gear, *(_cell(row[n], "free") if n in row else "" for n in some)]
            for gear, row in rows.items()
        )
        show_table(("Gear", *some), cells)


def _show_speeds(assembly: Assembly) -> None:
    for shaft, terms in assembly.speeds.solved.items():
        if shaft not in terms:
            total = " + ".join(
                f"{float(factor):.5g} * {leader}" for leader, factor in terms.items()
            )
            say(f"{shaft} = {total.replace('+ -', '- ')}")
    say("")


def _show_range(assembly: Assembly, variator: Part) -> None:
    design = assembly.design
    if ranges := variator_ranges(assembly, variator):
        say(f"Speed of {design.output} for 1 rad/s at {design.input}, by {variator.name}'s ratio:")
        ends = (f"At {variator[end]:g}" for end in ("min_ratio", "max_ratio"))
        rows = ([gear or "-", *(_cell(x, "free") for x in row)] for gear, row in ranges.items())
        show_table(("Gear", *ends), rows)


def _show_modes(assembly: Assembly, gears: Mapping[str, GearFacts]) -> None:
    def described(frequencies: list[float], damping: list[float]) -> str:
        pairs = zip(frequencies, damping, strict=True)
        return ", ".join(f"{f:.4g} Hz ({d:.1%})" for f, d in pairs) or "none"

    rows = [(gear, described(facts.frequencies, facts.damping)) for gear, facts in gears.items()]
    rows.append(("all open", described(*modes(linear_model(assembly)))))
    show_table(("Gear", "Natural frequencies, and their damping"), rows)
