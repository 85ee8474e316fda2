from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....model.driveline.layout import Link
from ....model.driveline.shafts import Port, Shaft, ShaftState, StartSpeed
from ....units import number
from ..keys import HOUSING, Keys, parameters_of, read_flag

if TYPE_CHECKING:
    from ..plan import Plan


def _read_inertia(key: str, value: Any, _folder: Path) -> float:
    return number(parameters_of(Shaft)["inertia"].named(key), value)


TABLES = {
    "shafts": Keys(
        "shaft",
        fixed={"port": read_flag, "inertia_in_car": _read_inertia},
        parameters=parameters_of(Shaft, StartSpeed),
        where_given=("start_speed",),
    )
}


def lay_out(plan: "Plan") -> None:
    shafts, ports = plan.design.of("shafts"), plan.design.ports
    started = [part for part in shafts if "start_speed" in part.values]
    plan.declare(shafts, Shaft, ShaftState)
    plan.declare((part for part in shafts if part.name in ports), Port)
    plan.declare(started, StartSpeed)
    plan.fields["ports"] = tuple(plan.index[port] for port in ports)
    housing = plan.index[HOUSING]
    plan.rows["start_speeds"] = [Link(plan.index[x.name], housing, 1.0) for x in started]
