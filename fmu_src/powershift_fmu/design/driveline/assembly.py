"""Turns a design into a model that can be stepped, and checks it as a whole."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from zlib import crc32

from ...model.driveline.step import PartNames, driveline_model
from ...model.kit.errors import PowershiftError
from ...model.kit.model import Model
from ...tables.maps import Curve, Map
from . import kinematics
from .design import Design
from .elements import TABLES
from .kinematics import Speeds
from .layout import lay_out
from .part import Part
from .reading import TOP_PARAMETERS

_model = lru_cache(maxsize=32)(driveline_model)  # the same object, so that its C is kept too


# Keys that leave the gearbox itself as it is.
FOR_THE_CAR = ("role", "inertia_in_car", "rate_in_car", "max_torque_in_car")


@dataclass(frozen=True)
class Assembly:
    design: Design
    speeds: Speeds  # with every clutch open
    model: Model
    notes: list[str]


def assemble(design: Design) -> Assembly:
    speeds = kinematics.geared(design)
    for gear in design.gears:
        _check_gear(design, speeds, gear)
    layout, plan = lay_out(design, speeds)
    values = dict(design.values) | {
        f"{part.name}.{key}": value
        for part in design.parts.values()
        for key, value in part.values.items()
        if key in TABLES[part.table].parameters
    }
    parts, starts = tuple(plan.names.items()), tuple(values.items())
    names = PartNames(design.name, design.description, _fingerprint(design), parts, starts)
    model = _model(layout, names)
    try:
        model.start(model.configured({}), [0.0] * len(model.inputs))
    except PowershiftError as error:
        raise design.error("shafts", str(error)) from None
    return Assembly(design, speeds, model, plan.notes)


def notes_on(assembly: Assembly, changes: Mapping[str, float]) -> list[str]:
    """Check other values of its parameters, and return the notes on the parts that they are for."""
    design = assembly.design.with_values(changes)
    changed = {name.partition(".")[0] for name in changes}
    others = design.parts.keys() - changed - set(design.shafts)
    speeds = kinematics.geared(design) if changed & set(design.shafts) else assembly.speeds
    return lay_out(design.without_parts(others), speeds)[1].notes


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
        keys = TABLES[part.table]
        plain = {k: v.start for k, v in keys.parameters.items() if k not in keys.where_given}
        return [
            part.table,
            part.name,
            sorted(
                x for x in part.values.items() if x not in plain.items() and x[0] not in FOR_THE_CAR
            ),
        ]

    parts = list(map(meaning, design.of(*TABLES)))
    values = sorted((k, x) for k, x in design.values.items() if x != TOP_PARAMETERS[k].start)
    top = design.name, design.input, design.output, design.start_gear, values
    return crc32(json.dumps([top, parts, design.gears], default=_spelled).encode())


def _spelled(value: object) -> object:
    return value.inline() if isinstance(value, Curve | Map) else str(value)
