import numpy as np

from ....model.driveline.layout import Link
from ....model.driveline.shafts import Port, Shaft, ShaftState, StartSpeed
from ..keys import HOUSING, Keys, in_a_car, parameters_of, read_flag
from ..part import Limit, Part, Run
from ..plan import Plan


class ShaftPart(Part):
    table = "shafts"
    noun = "shaft"
    keys = Keys(
        fixed={"port": read_flag, **in_a_car(Shaft, "inertia")},
        parameters=parameters_of(Shaft, StartSpeed),
        where_given=("start_speed",),
    )
    limit = Limit("shafts", 96)
    inputs = ("torque",)
    starts = ("start_speed",)

    def kinetic_gain(self, run: Run) -> float:
        first, last = run.signal(self.name, "speed")[[0, -1]].tolist()
        return float(0.5 * run.parameter(self.name, "inertia") * (last - first) * (last + first))

    def damping_loss(self, run: Run, summed: float | None) -> float | None:
        damping = run.parameters.get(run.variable(self.name, "damping"))
        if not damping:
            return None
        if summed is not None:
            return summed
        speed, angle = run.signal(self.name, "speed"), run.signal(self.name, "angle")
        return float(damping * speed[1:] @ np.diff(angle))


KINDS = (ShaftPart,)


def lay_out(plan: Plan) -> None:
    shafts, ports = plan.of(ShaftPart), plan.ports
    started = [part for part in shafts if "start_speed" in part.values]
    plan.declare(shafts, Shaft, ShaftState)
    plan.declare((part for part in shafts if part.name in ports), Port)
    plan.declare(started, StartSpeed)
    plan.fields["ports"] = tuple(plan.index[port] for port in ports)
    housing = plan.index[HOUSING]
    plan.rows["start_speeds"] = [Link(plan.index[x.name], housing, 1.0) for x in started]
