"""Friction clutches and brakes, commanded by a torque or by a pressure."""

import warnings
from itertools import pairwise
from math import inf, isfinite, sqrt
from pathlib import Path
from typing import Any

from ....model.driveline.clutches import Actuator, Clutch, ClutchState
from ....model.driveline.layout import NONE, Cylinder, Lining
from ....model.driveline.pistons import BAR, Piston, PistonState, ReturnSpring, Supply, Valve
from ....model.kit.errors import PowershiftError
from ....tables.maps import Axis, Curve, read_curve
from ....units import in_si
from ..keys import Keys, known, listed, named, parameters_of, read_ratio
from ..part import Limit, Part, TorquePanel, Trace
from ..plan import Plan
from ..symbols import Gap, Shape, Stroke

ROLES = ("launch", "lockup", "disconnect", "shift", "synchroniser", "inertia_brake")
TEMPERATURE, FACTOR = Axis("temperature", "K"), Axis("factor", "1")
COLDEST = 150.0  # K; a temperature below it was meant in degC
LEAST_PRESSURE, MOST_GAIN = 1000.0, 1.0  # Pa and N.m/Pa; beyond them, bar was meant
FILLING = 2 * BAR  # above the kiss pressure, for the fill time that `inspect` gives

_HYDRAULIC = parameters_of(Piston) | parameters_of(ReturnSpring) | parameters_of(Supply)
_NEEDED = ("gain", "kiss_pressure", "fill_time")


def _read_role(key: str, value: Any, _folder: Path) -> str:
    return known(value, ROLES, key)


def _read_friction(key: str, rows: Any, _folder: Path) -> list[tuple[float, float]]:
    if not all(isinstance(row, list | tuple) and len(row) == 2 for row in listed(key, rows)):
        raise PowershiftError("friction must be a list of [slip, factor] pairs")
    points = [(in_si(x, "rad/s", "friction's slip"), in_si(y, "1", "its factor")) for x, y in rows]
    slips = [slip for slip, _ in points]
    if slips[0] < 0 or not isfinite(sum(slips)) or any(a >= b for a, b in pairwise(slips)):
        raise PowershiftError(
            "friction's slips must rise from 0 or more; they serve both directions"
        )
    if not all(0 <= factor < inf for _, factor in points):
        raise PowershiftError("friction's factors must be finite, and 0 or more")
    return points


def _read_factors(key: str, source: Any, folder: Path) -> Curve:
    """Read factors over a temperature."""
    with named(key), warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* is taken in K")  # refused below
        curve = read_curve(source, folder, TEMPERATURE, FACTOR)
        if (coldest := curve.x[0]) < COLDEST:
            raise PowershiftError(f'a bare temperature is in K: write "{coldest:g} degC"')
        for point, factor in enumerate(curve.y):
            if factor <= 0:
                raise PowershiftError(f"the factor {curve.place(point)} must be above 0")
    return curve


def _check(values: dict[str, Any]) -> None:
    given = [key for key in (*_HYDRAULIC, "fill_temperature") if key in values]
    if given and (lacking := [key for key in _NEEDED if key not in values]):
        raise PowershiftError(f"{given[0]} makes it hydraulic, so add {' and '.join(lacking)}")
    if values.get("preload_pressure", 0) > values.get("kiss_pressure", 0):
        raise PowershiftError("preload_pressure must not exceed kiss_pressure; are they swapped?")
    if values.get("max_pressure", inf) <= values.get("kiss_pressure", 0):
        raise PowershiftError(
            f"max_pressure = {values['max_pressure'] / BAR:g} bar must exceed kiss_pressure, or "
            "the plates never touch; a bare number is in Pa"
        )


class ClutchPart(Part):
    table = "clutches"
    noun = "clutch"
    keys = Keys(
        shafts=("a", "b"),
        fixed={
            "ratio": read_ratio,
            "friction": _read_friction,
            "role": _read_role,
            "friction_temperature": _read_factors,
            "fill_temperature": _read_factors,
        },
        list_depths={"friction": 2, "friction_temperature": 2, "fill_temperature": 2},
        parameters=parameters_of(Clutch) | _HYDRAULIC,
        where_given=tuple(_HYDRAULIC),
        check=_check,
        misplaced={
            **dict.fromkeys(
                ("capacity", "command", "torque"), "the capacity is the input {name}.command"
            ),
            "pressure": "with gain, kiss_pressure and fill_time, it is the input {name}.pressure",
        },
    )
    limit = Limit("clutches, brakes, freewheels and dogs", 64)
    inputs = ("command", "pressure")
    starts = ("start_stroke",)
    is_locking = True
    is_friction = True
    colour = "#0072b2"
    torque_panel = TorquePanel.CLUTCH
    traces = (Trace("pressure", "Commanded pressure"), Trace("stroke", "Piston stroke"))

    def __getitem__(self, key: str) -> Any:
        if key == "preload_pressure" and key not in self.values:
            return self["kiss_pressure"]
        return super().__getitem__(key)

    def symbol(self, downwards: bool) -> list[Shape]:
        plates = (Stroke([-0.17, 0.17], [y, y], 2.6) for y in (-0.07, 0.07))
        return [Gap(0.07), *plates]

    def caption(self) -> list[str]:
        return super().caption() + (["hydraulic"] if self.is_hydraulic else [])

    def note(self, oil_temperature: float) -> str:
        if not self.is_hydraulic:
            return ""
        fill_time, kiss = self.fill_time_at(oil_temperature), self["kiss_pressure"]
        at_first = FILLING + kiss - self["preload_pressure"]
        duration = 2 * fill_time / (sqrt(at_first / BAR) + sqrt(FILLING / BAR))
        text = (
            f"hydraulic, with {self['gain'] * BAR:.4g} N.m/bar above {kiss / BAR:.4g} bar. At "
            f"{(kiss + FILLING) / BAR:.4g} bar and {oil_temperature - 273.15:.4g} degC it fills in "
            f"{1000 * duration:.0f} ms"
        )
        if most := self.values.get("max_pressure"):
            capacity = self["gain"] * (most - kiss)
            text += f". Its limit of {most / BAR:.4g} bar gives {capacity:.4g} N.m"
        return text

    def example_inputs(self, closed_to: float | None) -> dict[str, float]:
        if closed_to is None:
            return {}
        if self.is_hydraulic:
            return {"pressure": self["kiss_pressure"] + closed_to / self["gain"]}
        return {"command": closed_to}


class BrakePart(ClutchPart):
    table = "brakes"
    noun = "brake"
    keys = ClutchPart.keys._replace(shafts=("shaft",))
    colour = "#d55e00"


KINDS = (ClutchPart, BrakePart)


def lay_out(plan: Plan) -> None:
    parts = plan.of(*KINDS)
    commanded = [part for part in parts if not part.is_hydraulic]
    hydraulic = [part for part in parts if part.is_hydraulic]
    sprung = [part for part in parts if "preload_pressure" in part.values]
    limited = [part for part in parts if "max_pressure" in part.values]
    for part in hydraulic:
        for doubt in _doubts(part):
            plan.note(part, doubt)
    plan.declare(parts, Clutch, ClutchState)
    plan.declare(commanded, Actuator)
    plan.declare(hydraulic, Piston, Valve, PistonState)
    plan.declare(sprung, ReturnSpring)
    plan.declare(limited, Supply)
    plan.rows["clutches"] = list(map(plan.link, parts))
    plan.fields["commands"] = tuple(_place(part, commanded) for part in parts)
    plan.fields["linings"] = tuple(
        Lining(plan.curve(part, "friction"), plan.curve(part, "friction_temperature"))
        for part in parts
    )
    plan.fields["pistons"] = tuple(
        Cylinder(
            name=part.name,
            clutch=parts.index(part),
            spring=_place(part, sprung),
            fill=plan.curve(part, "fill_temperature"),
            supply=_place(part, limited),
        )
        for part in hydraulic
    )


def _doubts(part: Part) -> list[str]:
    pressures = (key for key in ("kiss_pressure", "preload_pressure") if key in part.values)
    doubted = [(key, "Pa", "bar") for key in pressures if 0 < part[key] < LEAST_PRESSURE]
    doubted += [("gain", "N.m/Pa", "N.m/bar")] * (part["gain"] > MOST_GAIN)
    return [
        f'{key} = {part[key]:g} is taken in {si}; if you mean {unit}, write "{part[key]:g} {unit}"'
        for key, si, unit in doubted
    ]


def _place(part: Part, parts: list[Part]) -> int:
    return parts.index(part) if part in parts else NONE
