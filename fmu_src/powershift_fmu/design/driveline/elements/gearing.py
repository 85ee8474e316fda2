"""Meshes, planetary sets and differentials. The build eliminates them; only losses are rows."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ....model.driveline.differentials import LimitedSlip, LimitedSlipState
from ....model.driveline.loss_maps import LossMapState
from ....model.driveline.losses import LossState, LossyGear
from ....model.driveline.worms import Worm, WormState
from ....model.kit import curves
from ....model.kit.errors import PowershiftError
from ....tables.maps import Axis, Map, read_map
from ....tables.timeline import Floats
from ....units import in_si
from ..keys import Keys, named, parameters_of, read_flag, read_ratio

if TYPE_CHECKING:
    from ..design import Part
    from ..plan import Plan

LOSS_AXES = (
    Axis("speed", "rad/s", ("input speed",)),
    Axis("torque", "N.m", ("input torque",)),
    Axis("loss", "N.m", ("torque loss", "loss", "lost torque")),
)


def _read_teeth(key: str, value: Any, _folder: Path) -> int:
    count = in_si(value, "1", key)
    if not (1 <= count <= 1e6 and count.is_integer()):
        raise PowershiftError(f"{key} = {value!r} must be a whole number above 0")
    return int(count)


def _read_loss_map(key: str, source: Any, folder: Path) -> Map:
    with named(key):
        losses = read_map(source, folder, *LOSS_AXES)
        if losses.x[0] < 0:
            raise PowershiftError("its speeds must be 0 or more; they serve both directions")
        for row, column in np.argwhere(np.less(losses.values, 0) & losses.measured)[:1]:
            raise PowershiftError(
                f"it would create energy {losses.place(row, column)}, where it is below 0: a "
                "loss is positive, also while the torque is negative"
            )
    return losses


def _check_mesh(values: dict[str, Any]) -> None:
    if values["ratio"] == 0:
        raise PowershiftError(f"a ratio of 0 would stop {values['a']}: use a brake for that")
    for key in Worm._fields:
        if key in values and "loss_map" in values:
            raise PowershiftError(f"loss_map gives the whole loss: leave {key} out")
    if "back_efficiency" in values:
        values.setdefault("efficiency", Worm().efficiency)


def _check_differential(values: dict[str, Any]) -> None:
    if not values.keys().isdisjoint(LimitedSlip._fields):
        values.update(LimitedSlip()._asdict() | values)


def _check_set(values: dict[str, Any]) -> None:
    if values["sun_teeth"] >= values["ring_teeth"]:
        raise PowershiftError("ring_teeth must be more than sun_teeth; are they swapped?")


TABLES = {
    "meshes": Keys(
        "mesh",
        shafts=("a", "b"),
        required=("ratio",),
        fixed={"ratio": read_ratio, "loss_map": _read_loss_map},
        parameters=parameters_of(Worm),
        where_given=Worm._fields,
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
    "differentials": Keys(
        "differential",
        shafts=("case", "left", "right"),
        parameters=parameters_of(LimitedSlip),
        where_given=LimitedSlip._fields,
        check=_check_differential,
    ),
}


def lay_out(plan: "Plan") -> None:
    def having(key: str) -> list["Part"]:
        return [part for part in plan.design.of(*TABLES) if key in part.values]

    limited, worms, mapped = having("bias_ratio"), having("back_efficiency"), having("loss_map")
    lossy = [part for part in having("efficiency") if part not in worms]
    plan.declare(limited, LimitedSlip, LimitedSlipState)
    plan.declare(lossy, LossyGear, LossState)
    plan.declare(worms, Worm, WormState)
    plan.declare(mapped, LossMapState)
    kinds = {"differentials": limited, "losses": lossy, "worms": worms, "loss_maps": mapped}
    plan.rows |= {kind: list(map(plan.rolling, parts)) for kind, parts in kinds.items()}
    plan.fields["reactions"] = plan.reactions([*limited, *lossy, *worms, *mapped])
    plan.fields["loss_maps"] = tuple(_stored(plan, part["loss_map"]) for part in mapped)


def _stored(plan: "Plan", losses: Map) -> curves.Map:
    """A map of driving alone serves for coasting too. No filled hole may be negative."""
    torques, rows = list(losses.y), np.maximum(losses.values, 0.0).tolist()
    if torques[0] >= 0:
        mirrored = [k for k in reversed(range(len(torques))) if torques[k] > 0]
        torques, rows = (
            [-torques[k] for k in mirrored] + torques,
            [rows[k] for k in mirrored] + rows,
        )
    return plan.tables.map(losses.x, torques, rows)


def is_covered(losses: Map, speed: Floats, torque: Floats) -> NDArray[np.bool_]:
    """Tell at which of a run's points the map has data. A mesh at rest needs none."""
    forwards = np.abs(torque) if losses.y[0] >= 0 else np.sign(speed) * torque
    return np.asarray(losses.covers(np.abs(speed), forwards) | (speed == 0))
