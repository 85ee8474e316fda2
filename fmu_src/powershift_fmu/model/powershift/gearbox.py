"""The whole gearbox: the clutch solution, and the angles, heat and temperatures that follow."""

from dataclasses import dataclass
from itertools import takewhile

from ..kit.arithmetic import ROUND_OFF
from ..kit.clutch import lagged
from ..kit.errors import PowershiftError
from ..kit.model import Model, NoTables
from .paper import Constants, paper_step
from .real_clutch import Equivalent, equivalent, friction_step
from .variables import GearboxInputs, GearboxParameters, State

UNPREPARED = Equivalent(0.0, Constants(*[0.0] * 12))


@dataclass(slots=True)
class Work:
    Ts: float = 0.0
    gears: Equivalent = UNPREPARED
    ideal_clutches: bool = False
    any_lag: bool = False
    memory_a: float = 0.0  # lag / (lag + Ts) of the actuator
    memory_b: float = 0.0
    warming_a: float = 0.0  # K for each watt in one implicit step
    warming_b: float = 0.0


def same(x: float, y: float) -> bool:
    return abs(x - y) <= ROUND_OFF * abs(x)


def check(_layout: NoTables, p: GearboxParameters, _c: Work) -> None:
    if same(p.Ra, p.Rb):
        raise PowershiftError(f"Ra = {p.Ra!r} and Rb = {p.Rb!r} must differ")


def prepare(_layout: NoTables, p: GearboxParameters, Ts: float, c: Work) -> None:
    slopes = abs(p.friction_slope_a) + abs(p.friction_slope_b)
    losses = p.drag_a + p.drag_b + p.damping1 + p.damping2
    c.Ts = Ts
    c.gears = equivalent(p, Ts)
    c.ideal_clutches = p.peak_a == 1.0 and p.peak_b == 1.0 and slopes + losses == 0.0
    c.any_lag = p.lag_a + p.lag_b > 0.0
    c.memory_a = p.lag_a / (p.lag_a + Ts)
    c.memory_b = p.lag_b / (p.lag_b + Ts)
    c.warming_a = Ts / (p.heat_capacity_a + Ts * p.cooling_a)
    c.warming_b = Ts / (p.heat_capacity_b + Ts * p.cooling_b)


def start(_layout: NoTables, p: GearboxParameters, _c: Work, s: State, _u: GearboxInputs) -> None:
    s.w1, s.w2 = p.w1_start, p.w2_start
    s.slip_a = 0.0 if same(s.w1, p.Ra * s.w2) else s.w1 - p.Ra * s.w2
    s.slip_b = 0.0 if same(s.w1, p.Rb * s.w2) else s.w1 - p.Rb * s.w2
    s.temperature_a, s.temperature_b = p.oil_temperature, p.oil_temperature


def step(_layout: NoTables, p: GearboxParameters, c: Work, s: State, u: GearboxInputs) -> None:
    Kca = u.Kca if u.Kca > 0.0 else 0.0
    Kcb = u.Kcb if u.Kcb > 0.0 else 0.0
    if c.any_lag and s.started:
        Kca = lagged(Kca, s.capacity_a, c.memory_a)
        Kcb = lagged(Kcb, s.capacity_b, c.memory_b)

    w1, w2, Mca, Mcb, locked_a, locked_b = (
        paper_step(c.gears.ideal, s.w1, s.w2, u.M1, u.M2, Kca, Kcb)
        if c.ideal_clutches
        else friction_step(p, c.gears, s, u.M1, u.M2, Kca, Kcb)
    )
    slip_a = w1 - p.Ra * w2
    slip_b = w1 - p.Rb * w2

    # Torques are constant over a step, so the mean speeds close the energy balance exactly.
    s.phi1 += c.Ts * 0.5 * (s.w1 + w1)
    s.phi2 += c.Ts * 0.5 * (s.w2 + w2)
    power_a = Mca * 0.5 * (s.slip_a + slip_a)
    power_b = Mcb * 0.5 * (s.slip_b + slip_b)
    # Where a slip ends or reverses, its mean can oppose the torque. Friction never cools, and
    # neither clutch gets more heat than the step lost.
    lost = power_a + power_b
    power_a = max(0.0, min(power_a, lost))
    power_b = max(0.0, min(power_b, lost))
    s.heat_a += c.Ts * power_a
    s.heat_b += c.Ts * power_b
    s.temperature_a += (power_a - p.cooling_a * (s.temperature_a - p.oil_temperature)) * c.warming_a
    s.temperature_b += (power_b - p.cooling_b * (s.temperature_b - p.oil_temperature)) * c.warming_b

    s.w1, s.w2 = w1, w2
    s.Mca, s.Mcb, s.Mout = Mca, Mcb, p.Ra * Mca + p.Rb * Mcb
    s.slip_a, s.slip_b = slip_a, slip_b
    s.locked_a, s.locked_b, s.gear = locked_a, locked_b, locked_a + 2 * locked_b
    s.loss_power_a, s.loss_power_b = power_a, power_b
    s.capacity_a, s.capacity_b = Kca, Kcb
    s.started = True


GEARBOX = Model(
    name="Powershift",
    description="Two-speed powershift whose friction clutches lock exactly at a fixed step",
    family="Powershift",
    recipe=(__name__, "GEARBOX", ()),
    starts_from_inputs=False,
    default_step=0.02,
    default_stop=6.0,
    parameter_type=GearboxParameters,
    input_type=GearboxInputs,
    state_type=State,
    new_work=Work,
    check_stage=check,
    prepare_stage=prepare,
    start_stage=start,
    step_stage=step,
)

# The part of the interface that the paper's ideal clutch needs.
IDEAL_PARAMETERS = tuple(takewhile(lambda v: v.name != "peak_a", GEARBOX.parameters))
IDEAL_OUTPUTS = tuple(takewhile(lambda v: v.name != "capacity_a", GEARBOX.outputs))
