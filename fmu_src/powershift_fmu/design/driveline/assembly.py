"""Turns a design into a model that can be stepped, and checks it as a whole."""

import json
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from zlib import crc32

from ...model.driveline.layout import Converter, Curve, Engagement, Layout, Link, Point
from ...model.driveline.step import PartNames, driveline_model
from ...model.kit.errors import PowershiftError
from ...model.kit.model import Model
from . import kinematics
from .converter_table import curves, doubts
from .design import FRICTION, GEARING, HOUSING, LOCKING, TABLES, Design, Part, gear_number
from .kinematics import Speeds
from .reading import TOP_PARAMETERS

_model = lru_cache(maxsize=32)(driveline_model)  # the same object, so that its C is kept too


@dataclass(frozen=True)
class Assembly:
    design: Design
    speeds: Speeds  # with every clutch open
    model: Model
    notes: list[str]


def assemble(design: Design) -> Assembly:
    speeds, notes = kinematics.geared(design), list[str]()
    for gear in design.gears:
        _check_gear(design, speeds, gear)
    started = [part for part in design.of("shafts") if "start_speed" in part.values]
    values = dict(design.values) | {
        f"{part.name}.{key}": value
        for part in design.parts.values()
        for key, value in part.values.items()
        if key in TABLES[part.table].parameters
    }
    groups = [design.of(*FRICTION), *map(design.of, ("freewheels", "springs", "converters"))]
    clutches, freewheels, springs, converters, lossy, starts = (
        tuple(part.name for part in parts) for parts in (*groups, design.lossy, started)
    )
    names = PartNames(
        design.name, design.description, _fingerprint(design), clutches, freewheels, springs,
        converters, lossy, starts, tuple(values.items()),
    )  # fmt: skip
    model = _model(_layout(design, speeds, started, notes), names)
    try:
        model.start(model.configured({}), [0.0] * len(model.inputs))
    except PowershiftError as error:
        raise design.error("shafts", str(error)) from None
    return Assembly(design, speeds, model, notes)


def _check_gear(design: Design, speeds: Speeds, gear: str) -> None:
    assert design.input
    assert design.output
    engaged, _ = kinematics.closed(design, speeds, design.gears[gear])
    closing = f"closing {', '.join(design.gears[gear]) or 'nothing'}"
    if not kinematics.turns(design, engaged):
        stopped = " and ".join(
            end for end in (design.input, design.output) if not engaged.solved[end]
        )
        problem = f"{closing} is a tie-up, which stops {stopped}: take an element out"
    elif engaged.ratio({design.input: Fraction(1)}, design.output) is None:
        problem = f"{closing} is a neutral, which leaves {design.output} free: add an element"
    else:
        return
    raise design.error(f"gears.{gear}", problem)


def _fingerprint(design: Design) -> int:
    """Part of the saved state's format. It follows the file's meaning, not its spelling."""

    def meaning(part: Part) -> list[object]:
        # A parameter at its default says nothing, unless naming it is what makes it one.
        # A role is for the controller alone.
        usual = TABLES[part.table].parameters
        plain = {k: v.start for k, v in usual.items() if k not in ("start_speed", "efficiency")}
        return [
            part.table,
            part.name,
            sorted(x for x in part.values.items() if x not in plain.items() and x[0] != "role"),
        ]

    parts = list(map(meaning, design.of(*TABLES)))
    values = sorted((k, x) for k, x in design.values.items() if x != TOP_PARAMETERS[k].start)
    top = design.name, design.input, design.output, design.start_gear, values
    return crc32(json.dumps([top, parts, design.gears], default=str).encode())


def _layout(design: Design, speeds: Speeds, started: list[Part], notes: list[str]) -> Layout:
    index = {shaft: i for i, shaft in enumerate([*design.shafts, HOUSING])}
    points = [Point(0.0, 1.0, 1.0)]  # the friction of a clutch that has no table

    def link(a: str, b: str, ratio: Fraction | int = 1) -> Link:
        return Link(index[a], index[b], float(ratio))

    def link_of(part: Part) -> Link:
        a, b = part.shafts
        return link(a, b, part.values.get("ratio", 1))

    def curve(more: list[Point]) -> Curve:
        points.extend(more)
        return Curve(len(points) - len(more), len(points) - 1) if more else Curve(0, 0)

    def closes(gear: str | None) -> tuple[bool, ...]:
        return tuple(part.name in design.gears.get(gear or "", ()) for part in design.of(*LOCKING))

    friction = tuple(
        curve([Point(slip, factor, 1.0) for slip, factor in part.values.get("friction", ())])
        for part in design.of(*FRICTION)
    )
    converters = []
    for part in design.of("converters"):
        try:
            drive, coast, done = curves(part)
        except PowershiftError as error:
            raise design.error(f"converters.{part.name}", str(error)) from None
        done += doubts(part, design.states_units(part))
        notes += [f"{design.source}, converters.{part.name}: {note}" for note in done]
        ends = link_of(part)
        converters.append(Converter(ends.a, ends.b, curve(drive), curve(coast)))

    gearing = design.of(*GEARING)
    each_shaft = [{shaft: Fraction(1)} for shaft in design.shafts if design.lossy]
    teeth = kinematics.balancing([kinematics.slip(part) for part in gearing], each_shaft)
    return Layout(
        shafts=tuple(design.shafts),
        motions=tuple(
            tuple(float(speeds.solved[shaft].get(leader, 0)) for shaft in design.shafts)
            for leader in speeds.free
        ),
        leaders=tuple(index[leader] for leader in speeds.free),
        ports=tuple(index[port] for port in design.ports),
        rigid=(
            *map(link_of, design.of(*LOCKING)),
            *(link(*kinematics.rolling_ends(part)) for part in design.lossy),
            *(link(part.name, HOUSING) for part in started),
        ),
        friction=friction,
        springs=tuple(map(link_of, design.of("springs"))),
        converters=tuple(converters),
        reactions=tuple(
            tuple(float(torques[gearing.index(part)]) for torques in teeth) for part in design.lossy
        ),
        points=tuple(points),
        gears=tuple(Engagement(gear_number(gear), closes(gear)) for gear in design.gears),
        start_gear=closes(design.start_gear),
    )
