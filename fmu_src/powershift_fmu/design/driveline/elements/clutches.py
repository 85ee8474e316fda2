"""Friction clutches and brakes."""

from itertools import pairwise
from math import inf, isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....model.driveline.clutches import Actuator, Clutch, ClutchState
from ....model.kit.errors import PowershiftError
from ....units import in_si
from ..keys import Keys, known, listed, parameters_of, read_ratio

if TYPE_CHECKING:
    from ..plan import Plan

ROLES = ("launch", "lockup", "disconnect", "shift", "synchroniser")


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


_CLUTCH = Keys(
    "clutch",
    shafts=("a", "b"),
    fixed={"ratio": read_ratio, "friction": _read_friction, "role": _read_role},
    parameters=parameters_of(Clutch),
    misplaced=dict.fromkeys(
        ("capacity", "command", "torque"), "the capacity is the input {name}.command"
    ),
)
TABLES = {"clutches": _CLUTCH, "brakes": _CLUTCH._replace(noun="brake", shafts=("shaft",))}


def lay_out(plan: "Plan") -> None:
    parts = plan.design.of(*TABLES)
    plan.declare(parts, Clutch, Actuator, ClutchState)
    plan.rows["clutches"] = list(map(plan.link, parts))
    plan.fields["friction"] = tuple(plan.curve(part.values.get("friction", ())) for part in parts)
