"""Meshes, planetary sets and differentials. The build eliminates them; only losses are rows."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....model.driveline.losses import LossState, LossyGear
from ....model.kit.errors import PowershiftError
from ....units import in_si
from ..keys import Keys, parameters_of, read_flag, read_ratio

if TYPE_CHECKING:
    from ..plan import Plan


def _read_teeth(key: str, value: Any, _folder: Path) -> int:
    count = in_si(value, "1", key)
    if not (1 <= count <= 1e6 and count.is_integer()):
        raise PowershiftError(f"{key} = {value!r} must be a whole number above 0")
    return int(count)


def _check_mesh(values: dict[str, Any]) -> None:
    if values["ratio"] == 0:
        raise PowershiftError(f"a ratio of 0 would stop {values['a']}: use a brake for that")


def _check_set(values: dict[str, Any]) -> None:
    if values["sun_teeth"] >= values["ring_teeth"]:
        raise PowershiftError("ring_teeth must be more than sun_teeth; are they swapped?")


TABLES = {
    "meshes": Keys(
        "mesh",
        shafts=("a", "b"),
        required=("ratio",),
        fixed={"ratio": read_ratio},
        parameters=parameters_of(LossyGear),
        where_given=("efficiency",),
        check=_check_mesh,
    ),
    "planetary": Keys(
        "planetary",
        shafts=("sun", "carrier", "ring"),
        required=("sun_teeth", "ring_teeth"),
        fixed={"sun_teeth": _read_teeth, "ring_teeth": _read_teeth, "double_pinion": read_flag},
        parameters=parameters_of(LossyGear),
        where_given=("efficiency",),
        check=_check_set,
    ),
    "differentials": Keys("differential", shafts=("case", "left", "right")),
}


def lay_out(plan: "Plan") -> None:
    lossy = plan.design.lossy
    plan.declare(lossy, LossyGear, LossState)
    plan.rows["losses"] = list(map(plan.rolling, lossy))
    plan.fields["reactions"] = plan.reactions(lossy)
