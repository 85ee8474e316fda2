"""Meshes, planetary sets and differentials. The build eliminates them; only losses are rows."""

from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....model.driveline.differentials import LimitedSlip, LimitedSlipState
from ....model.driveline.loss_maps import LossMapState
from ....model.driveline.losses import LossState, LossyGear
from ....model.driveline.sensors import SensorState
from ....model.driveline.worms import Worm, WormState
from ....model.kit import curves
from ....model.kit.declaration import RPM
from ....model.kit.errors import PowershiftError
from ....tables.maps import Axis, Map, read_map
from ....tables.timeline import Floats
from ....units import in_si
from ..keys import Keys, named, parameters_of, read_flag, read_ratio
from ..part import Limit, Part, Run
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
        negative = np.argwhere(np.less(losses.values, 0) & losses.measured)
        if len(negative):
            row, column = negative[0]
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


class GearingPart(Part):
    limit = Limit("meshes, sets and differentials", 128)
    is_gearing = True

    @property
    def has_efficiency(self) -> bool:
        return "efficiency" in self.values

    @property
    def has_unlike_ends(self) -> bool:
        return True


class MeshPart(GearingPart):
    table = "meshes"
    noun = "mesh"
    keys = Keys(
        shafts=("a", "b"),
        required=("ratio",),
        fixed={"ratio": read_ratio, "loss_map": _read_loss_map, "torque_sensor": read_flag},
        parameters=parameters_of(Worm),
        where_given=Worm._fields,
        check=_check_mesh,
    )

    def caption(self) -> list[str]:
        ratio = f"a = {float(self['ratio']):.4g} b"
        return [ratio, "loss map"] if "loss_map" in self.values else [ratio]

    def note(self, oil_temperature: float) -> str:
        if "back_efficiency" in self.values:
            forward, backward = self["efficiency"], self["back_efficiency"]
            back = f"{backward:g} back" if backward else "it locks itself"
            return f"an efficiency of {forward:g} from {self['a']} to {self['b']}, and {back}"
        if losses := self.values.get("loss_map"):
            return (
                f"a loss map from {losses.x[0] / RPM:.5g} to {losses.x[-1] / RPM:.5g} rpm and from "
                f"{losses.y[0]:.5g} to {losses.y[-1]:.5g} N.m, which a gear's efficiency leaves out"
            )
        return ""

    def warnings(self, run: Run) -> list[str]:
        if "loss_map" not in self.values:
            return []
        if not (run.has(self["a"], "speed") and run.has(self.name, "load")):
            return []
        speed, load = run.signal(self["a"], "speed"), run.signal(self.name, "load")
        outside = run.duration(~_is_covered(self["loss_map"], speed[:-1], load[1:]))
        if not outside:
            return []
        return [
            f"{self.name} spent {outside:.3g} s outside its loss_map, where the loss at the "
            "map's edge was used"
        ]

    def signals_for_warnings(self) -> list[str]:
        return [f"{self['a']}.speed", f"{self.name}.load"] if "loss_map" in self.values else []


class PlanetaryPart(GearingPart):
    table = "planetary"
    noun = "planetary"
    keys = Keys(
        shafts=("sun", "carrier", "ring"),
        required=("sun_teeth", "ring_teeth"),
        fixed={
            "sun_teeth": _read_teeth,
            "ring_teeth": _read_teeth,
            "double_pinion": read_flag,
            "torque_sensor": read_flag,
        },
        parameters=parameters_of(LossyGear),
        where_given=("efficiency",),
        check=_check_set,
    )

    def slip(self) -> Mapping[str, Fraction | int]:
        sun, carrier, ring = self.shafts
        basic = Fraction(self["ring_teeth"], self["sun_teeth"])
        basic = basic if self.values.get("double_pinion") else -basic
        return {sun: 1, ring: -basic, carrier: basic - 1}

    @property
    def rolling_ends(self) -> tuple[str, str]:
        return self["sun"], self["carrier"]

    def caption(self) -> list[str]:
        double = ", double" if self.values.get("double_pinion") else ""
        return [f"{self['sun_teeth']} / {self['ring_teeth']}{double}"]


class DifferentialPart(GearingPart):
    table = "differentials"
    noun = "differential"
    keys = Keys(
        shafts=("case", "left", "right"),
        parameters=parameters_of(LimitedSlip),
        where_given=LimitedSlip._fields,
        check=_check_differential,
    )

    def slip(self) -> Mapping[str, Fraction | int]:
        case, left, right = self.shafts
        return {case: 1, left: Fraction(-1, 2), right: Fraction(-1, 2)}

    @property
    def rolling_ends(self) -> tuple[str, str]:
        return self["left"], self["right"]

    def caption(self) -> list[str]:
        return ["limited slip"] if "bias_ratio" in self.values else []

    def note(self, oil_temperature: float) -> str:
        if "bias_ratio" not in self.values:
            return ""
        return (
            f"limited slip, with a bias ratio of {self['bias_ratio']:g} and a preload of "
            f"{self['preload']:g} N.m"
        )


KINDS = (MeshPart, PlanetaryPart, DifferentialPart)


def lay_out(plan: Plan) -> None:
    def having(key: str) -> list[Part]:
        return [part for part in plan.of(*KINDS) if key in part.values]

    limited, worms, mapped = having("bias_ratio"), having("back_efficiency"), having("loss_map")
    lossy = [part for part in having("efficiency") if part not in worms]
    plan.declare(limited, LimitedSlip, LimitedSlipState)
    plan.declare(lossy, LossyGear, LossState)
    plan.declare(worms, Worm, WormState)
    plan.declare(mapped, LossMapState)
    # A loss map has that output already.
    sensed = [x for x in having("torque_sensor") if x["torque_sensor"] and x not in mapped]
    plan.declare(sensed, SensorState)
    plan.gears_with_sensors += sensed
    kinds = {"differentials": limited, "losses": lossy, "worms": worms, "loss_maps": mapped}
    plan.rows |= {kind: list(map(plan.rolling, parts)) for kind, parts in kinds.items()}
    plan.gears_with_friction += [*limited, *lossy, *worms, *mapped]
    plan.fields["loss_maps"] = tuple(_stored(plan, part["loss_map"]) for part in mapped)


def _stored(plan: Plan, losses: Map) -> curves.Map:
    """A map of driving alone serves for coasting too. No filled hole may be negative."""
    torques, rows = list(losses.y), np.maximum(losses.values, 0.0).tolist()
    if torques[0] >= 0:
        mirrored = [k for k in reversed(range(len(torques))) if torques[k] > 0]
        torques, rows = (
            [-torques[k] for k in mirrored] + torques,
            [rows[k] for k in mirrored] + rows,
        )
    return plan.tables.map(losses.x, torques, rows)


def _is_covered(losses: Map, speed: Floats, torque: Floats) -> NDArray[np.bool_]:
    """Tell at which of a run's points the map has data. A mesh at rest needs none."""
    forwards = np.abs(torque) if losses.y[0] >= 0 else np.sign(speed) * torque
    return np.asarray(losses.covers(np.abs(speed), forwards) | (speed == 0))
