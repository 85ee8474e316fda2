"""The whole gearbox: the clutch solution, and the angles, heat and temperatures that follow."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from ..kit.arithmetic import ROUND_OFF
from ..kit.clutch import lagged
from ..kit.errors import PowershiftError
from ..kit.model import PureModel
from .paper import paper_step
from .real_clutch import Equivalent, equivalent, friction_step
from .variables import GearboxInputs, GearboxParameters, GearboxState


@dataclass(frozen=True, slots=True)
class Prepared:
    Ts: float
    gears: Equivalent
    ideal_clutches: bool
    any_lag: bool
    memory_a: float  # of the actuator
    memory_b: float
    warming_a: float  # K for each watt in one implicit step
    warming_b: float


def same(x: float, y: float) -> bool:
    return abs(x - y) <= ROUND_OFF * abs(x)


def check(p: GearboxParameters) -> None:
    if same(p.Ra, p.Rb):
        raise PowershiftError(f"Ra = {p.Ra!r} and Rb = {p.Rb!r} must differ")


def prepare(p: GearboxParameters, Ts: float) -> Prepared:
    slopes = abs(p.friction_slope_a) + abs(p.friction_slope_b)
    losses = p.drag_a + p.drag_b + p.damping1 + p.damping2
    return Prepared(
        Ts=Ts,
        gears=equivalent(p, Ts),
        ideal_clutches=p.peak_a == 1.0 and p.peak_b == 1.0 and slopes + losses == 0.0,
        any_lag=p.lag_a + p.lag_b > 0.0,
        memory_a=p.lag_a / (p.lag_a + Ts),
        memory_b=p.lag_b / (p.lag_b + Ts),
        warming_a=Ts / (p.heat_capacity_a + Ts * p.cooling_a),
        warming_b=Ts / (p.heat_capacity_b + Ts * p.cooling_b),
    )


def start(p: GearboxParameters, _inputs: Sequence[float] = ()) -> GearboxState:
    w1, w2 = p.w1_start, p.w2_start
    return GearboxState(
        w1=w1, w2=w2, phi1=0.0, phi2=0.0, Mca=0.0, Mcb=0.0, Mout=0.0,
        slip_a=0.0 if same(w1, p.Ra * w2) else w1 - p.Ra * w2,
        slip_b=0.0 if same(w1, p.Rb * w2) else w1 - p.Rb * w2,
        locked_a=False, locked_b=False, gear=0,
        loss_power_a=0.0, loss_power_b=0.0, heat_a=0.0, heat_b=0.0, capacity_a=0.0, capacity_b=0.0,
        temperature_a=p.oil_temperature, temperature_b=p.oil_temperature, started=False,
    )  # fmt: skip


def step(
    p: GearboxParameters, c: Prepared, s: GearboxState, inputs: Sequence[float]
) -> GearboxState:
    M1, M2, Kca, Kcb = inputs
    Kca = Kca if Kca > 0.0 else 0.0
    Kcb = Kcb if Kcb > 0.0 else 0.0
    if c.any_lag and s.started:
        Kca = lagged(Kca, s.capacity_a, c.memory_a)
        Kcb = lagged(Kcb, s.capacity_b, c.memory_b)

    w1, w2, Mca, Mcb, locked_a, locked_b = (
        paper_step(c.gears.ideal, s.w1, s.w2, M1, M2, Kca, Kcb)
        if c.ideal_clutches
        else friction_step(p, c.gears, s, M1, M2, Kca, Kcb)
    )
    Mout = p.Ra * Mca + p.Rb * Mcb
    slip_a = w1 - p.Ra * w2
    slip_b = w1 - p.Rb * w2
    gear = locked_a + 2 * locked_b

    # Torques are constant over a step, so the mean speeds close the energy balance exactly.
    phi1 = s.phi1 + c.Ts * 0.5 * (s.w1 + w1)
    phi2 = s.phi2 + c.Ts * 0.5 * (s.w2 + w2)
    power_a = Mca * 0.5 * (s.slip_a + slip_a)
    power_b = Mcb * 0.5 * (s.slip_b + slip_b)
    # Where the slip ends or reverses, the mean slip can oppose the torque; friction never cools.
    power_a = power_a if power_a > 0.0 else 0.0
    power_b = power_b if power_b > 0.0 else 0.0
    heat_a = s.heat_a + c.Ts * power_a
    heat_b = s.heat_b + c.Ts * power_b

    net_a = power_a - p.cooling_a * (s.temperature_a - p.oil_temperature)
    net_b = power_b - p.cooling_b * (s.temperature_b - p.oil_temperature)
    temperature_a = s.temperature_a + net_a * c.warming_a
    temperature_b = s.temperature_b + net_b * c.warming_b

    return GearboxState(
        w1, w2, phi1, phi2, Mca, Mcb, Mout, slip_a, slip_b, locked_a, locked_b, gear,
        power_a, power_b, heat_a, heat_b, Kca, Kcb, temperature_a, temperature_b, True,
    )  # fmt: skip


GEARBOX = PureModel(
    name="Powershift",
    description="Two-speed powershift whose friction clutches lock exactly at a fixed step",
    parameter_type=GearboxParameters,
    input_type=GearboxInputs,
    state_type=GearboxState,
    check_stage=check,
    prepare_stage=prepare,
    start_stage=start,
    step_stage=step,
    recipe=(__name__, "GEARBOX", ()),
    starts_from_inputs=False,
    default_step=0.02,
    default_stop=6.0,
)

# The part of the interface that the paper's ideal clutch needs.
IDEAL_PARAMETERS = tuple(takewhile(lambda v: v.name != "peak_a", GEARBOX.parameters))
IDEAL_OUTPUTS = tuple(takewhile(lambda v: v.name != "capacity_a", GEARBOX.outputs))
